"""The systems that a solver is most often given by mistake."""

import cmath
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rseref.arithmetic.exact import exact
from rseref.harness.conventions import conjugated, with_materials
from rseref.harness.reference import Parameters, Reference
from rseref.harness.report import Diagnosis

CONJUGATED = Diagnosis(
    "time-convention",
    "The values are the complex conjugates of the right ones: the solver takes time as "
    "exp(+i omega t), as COMSOL and Palace do. Declare that with --time plus.",
)
NOT_CONJUGATED = Diagnosis(
    "time-convention",
    "The values are right without the conjugation: the solver takes time as exp(-i omega t), as "
    "Meep and JCMsuite do. Leave out --time plus.",
)
_OTHER = {"TE": "TM", "TM": "TE"}


class OtherSystem(NamedTuple):
    diagnosis: Diagnosis
    name: str
    change: Callable[[Parameters], Parameters]


def other_systems(reference: Reference) -> Iterator[OtherSystem]:
    inputs = reference.table.parameters
    single = len(reference.tables) == 1
    if "pol" in inputs:
        other = _OTHER[inputs["pol"]] if single else "the other polarization"
        message = (
            f"The values are those of {other}. Here TM has no radial magnetic field and gives the "
            "poles of Mie's a_l; TE has no radial electric field and gives those of b_l. Exchange "
            "the labels, or eps and mu in the formula."
        )
        yield OtherSystem(
            Diagnosis("polarization-swapped", message),
            other,
            lambda p: p | {"pol": _OTHER[p["pol"]]},
        )
    for shift in (-1, 1, -2, 2) if "l" in inputs else ():
        if all(int(label["l"]) + shift >= 1 for label in reference.labels):
            yield _shifted(shift, f"l = {int(inputs['l']) + shift}" if single else f"l{shift:+d}")
    if "eps" in inputs or "layer" in inputs:
        yield from _index_mix_ups(inputs.get("eps"))
    if not reference.has_real_materials:
        message = (
            "The values are those of the conjugate material: loss and gain are exchanged. Here a "
            "lossy material has Im eps > 0, whatever --time says; under exp(+i omega t) the solver "
            "needs Im eps < 0."
        )
        yield OtherSystem(
            Diagnosis("time-convention", message),
            "the conjugate material",
            lambda p: conjugated(p, materials_only=True),
        )


def _shifted(shift: int, name: str) -> OtherSystem:
    message = (
        f"The values are those of {name}. Here l = 1 is the dipole, and the Bessel functions have "
        "the order l + 1/2. Check where the solver starts to count."
    )
    return OtherSystem(
        Diagnosis("wrong-l", message), name, lambda p: p | {"l": str(int(p["l"]) + shift)}
    )


def _index_mix_ups(eps: str | None) -> Iterator[OtherSystem]:
    def square(text: str) -> str:
        return str(exact(text) ** 2)

    def root(text: str) -> str:
        return str(exact(cmath.sqrt(complex(exact(text)))))

    for function, power, slip in (
        (square, "the square of eps", "took eps as the refractive index; give it n = sqrt(eps)"),
        (root, "the square root of eps", "took the refractive index as eps; give it eps = n^2"),
    ):
        name = (
            power
            if eps is None
            else f"eps = {complex(exact(function(eps))):.6g}".replace("+0j", "")
        )
        yield OtherSystem(
            Diagnosis(
                "index-for-permittivity", f"The values are those of {name}: the solver {slip}."
            ),
            name,
            lambda p, function=function: with_materials(p, function, str),  # type: ignore[misc]
        )
