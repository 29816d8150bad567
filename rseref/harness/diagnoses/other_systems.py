"""The systems that a solver is most often given by mistake."""

import cmath
import math
from collections.abc import Callable, Collection, Iterator
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from rseref.arithmetic.exact import exact
from rseref.errors import InputError
from rseref.harness.conventions import conjugated, with_materials
from rseref.harness.diagnoses import Diagnosis
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.reference import LABELS, Reference
from rseref.model.oscillators import Dispersion
from rseref.model.profiles import Profile
from rseref.quantities.arguments.blocks import Parameters
from rseref.units import LIGHT_SPEED

ROUND_LIGHT_SPEED = 3e8
_OTHER = {"TE": "TM", "TM": "TE"}
_TERMS_TRIED_ALONE = range(2, 4)  # in a model of so many terms, a slip may be in only one


class OtherSystem(NamedTuple):
    """`change` makes its inputs, and `undo` turns a given value into one of its states."""

    diagnosis: Diagnosis
    name: str
    change: Callable[[Parameters], Parameters]
    undo: Callable[[complex], complex] | None = None


def other_time(given: SolverValues) -> Diagnosis:
    if given.options.conjugate:
        message = (
            "The values are right without the conjugation: the solver takes time as "
            "exp(-i omega t), as Meep and JCMsuite do. Leave out"
        )
    else:
        message = (
            "The values are the complex conjugates of the right ones: the solver takes time as "
            "exp(+i omega t), as COMSOL and Palace do. Declare that with"
        )
    return Diagnosis("time-convention", f"{message} --time plus.")


def constant_index(reference: Reference) -> complex:
    """sqrt(eps mu) of a body of one constant material; otherwise 0."""
    layers = reference.sphere.system.layers if reference.sphere else ()
    if len(layers) != 1 or not layers[0].is_constant:
        return 0
    return cmath.sqrt(complex(layers[0].index_squared))


def other_systems(reference: Reference, given: SolverValues) -> Iterator[OtherSystem]:
    """Those that all the values may belong to."""
    if reference.is_dispersive:
        yield from _other_models(reference, given)
    # Where several blocks are asked for and the values claim none, none can be mistaken.
    labels = [n for n in LABELS if n in given or len({b.get(n) for b in reference.labels}) == 1]
    yield from other_blocks(reference, labels)
    layers = reference.sphere.system.layers if reference.sphere else ()
    if layers and all(layer.is_constant for layer in layers):
        yield from _index_mix_ups(layers[0].eps if len(layers) == 1 else None)
    if not reference.is_mirror_symmetric:
        message = (
            "The values are those of the conjugate material: loss and gain are exchanged. Here a "
            "lossy material has Im eps > 0, whatever the solver's convention of time; under "
            "exp(+i omega t) the solver needs Im eps < 0."
        )
        change = partial(conjugated, materials_only=True)
        yield OtherSystem(Diagnosis("time-convention", message), "the conjugate material", change)


def other_blocks(reference: Reference, labels: Collection[str]) -> Iterator[OtherSystem]:
    """The same sphere with another l or pol, as far as these are among the `labels`."""
    inputs, single = reference.table.parameters, len(reference.tables) == 1
    if "pol" in labels and inputs.get("pol") in _OTHER:
        other = _OTHER[inputs["pol"]] if single else "the other polarization"
        message = (
            f"The values are those of {other}. Here TM has no radial magnetic field and gives the "
            "poles of Mie's a_l; TE has no radial electric field and gives those of b_l. Exchange "
            "the labels, or eps and mu in the formula."
        )
        diagnosis = Diagnosis("polarization-swapped", message)
        yield OtherSystem(diagnosis, other, lambda p: p | {"pol": _OTHER[p["pol"]]})
    if "l" in labels and "l" in inputs and "l" not in reference.keys:
        for shift in (-1, 1, -2, 2):
            if all(int(label["l"]) + shift >= 1 for label in reference.labels):
                yield _shifted(
                    shift, f"l = {int(inputs['l']) + shift}" if single else f"l{shift:+d}"
                )


def _shifted(shift: int, name: str) -> OtherSystem:
    message = (
        f"The values are those of {name}. Here l = 1 is the dipole, and the Bessel functions have "
        "the order l + 1/2. Check where the solver starts to count."
    )
    return OtherSystem(
        Diagnosis("wrong-l", message), name, lambda p: p | {"l": str(int(p["l"]) + shift)}
    )


def _index_mix_ups(eps: Profile | None) -> Iterator[OtherSystem]:
    def square(constant: Profile) -> str:
        return str(constant.value**2)

    def root(constant: Profile) -> str:
        return str(exact(cmath.sqrt(complex(constant.value))))

    for function, name, slip in (
        (square, "the square of eps", "took eps as the refractive index; give it n = sqrt(eps)"),
        (root, "the square root of eps", "took the refractive index as eps; give it eps = n^2"),
    ):
        if eps is not None:
            name = f"eps = {complex(exact(function(eps))):.6g}".replace("+0j", "")
        message = f"The values are those of {name}: the solver {slip}."
        change = partial(with_materials, of_eps=function, of_mu=attrgetter("text"))
        yield OtherSystem(Diagnosis("index-for-permittivity", message), name, change)


def _other_models(reference: Reference, given: SolverValues) -> Iterator[OtherSystem]:
    """Slips in the parameters of a dispersive material."""
    assert reference.sphere is not None
    models = [m for m in reference.sphere.system.dispersions if isinstance(m, Dispersion)]

    def slip(code: str, name: str, advice: str, **factors: object) -> OtherSystem:
        text = partial(_model_text, **factors)  # type: ignore[arg-type]
        change = partial(with_materials, of_eps=text, of_mu=text)
        return OtherSystem(
            Diagnosis(code, f"The values are those of {name}. {advice}"), name, change
        )

    # With too large a c, each frequency of the model is a smaller kR, and each kR that the solver
    # finds is a larger frequency.
    ratio, unit = LIGHT_SPEED / ROUND_LIGHT_SPEED, given.unit
    advice = "Use c = 299792458 m/s, between the frequencies and the radius."
    system = slip("scale", "c = 3e8 m/s", advice, frequency=ratio, damping=ratio)
    is_frequency = unit.needs_radius and not (unit.wavelength or unit.mesh)
    yield system._replace(undo=lambda z: z * ratio) if is_frequency else system
    yield system if is_frequency else system._replace(undo=lambda z: z * ratio)
    if any(model.constant - 1 for model in models):
        advice = "Here the terms are added to eps_inf; the MAN toolbox multiplies them by it."
        yield slip("eps-inf-factor", "eps_inf times wp^2 in place of wp^2", advice, eps_inf=1)
        yield slip("eps-inf-factor", "wp^2 / eps_inf in place of wp^2", advice, eps_inf=-1)
    count = max(len(model.oscillators) for model in models)
    alone = [[n] for n in range(count)] if count in _TERMS_TRIED_ALONE else []
    is_damped = any(term.damping for model in models for term in model.oscillators)
    for terms in (range(count), *alone):
        where = "" if len(terms) == count else " in one term"
        advice = "Here gamma is the full width: the denominator has w^2 + i gamma w, with no 2."
        for factor, size in ((2, "twice"), (0.5, "half")) if is_damped else ():
            name = f"{size} the damping{where}"
            yield slip("damping-factor", name, advice, terms=terms, damping=factor)
        for factor, size, advice in (
            (1 / math.tau, "small", "A value in Hz stands where rad/s is meant."),
            (math.tau, "large", "A value in rad/s stands where Hz is meant."),
        ):
            kinds = {"wp or w0": ["frequency"]}
            if is_damped:
                kinds |= {"gamma": ["damping"], "every frequency": ["frequency", "damping"]}
            for what, roles in kinds.items():
                name = f"{what} 2 pi times too {size}{where}"
                yield slip(
                    "hz-for-rad-per-s", name, advice, terms=terms, **dict.fromkeys(roles, factor)
                )


def _model_text(
    model: Profile,
    frequency: float = 1,
    damping: float = 1,
    eps_inf: int = 0,
    terms: Collection[int] | None = None,
) -> str:
    """A model in doubles and in kR, with these factors on the `terms`, and a power of eps_inf."""
    if not isinstance(model, Dispersion):
        return model.text
    words, extra = [f"({model.constant})"], (float(model.constant.re) or 1) ** eps_inf
    for n, term in enumerate(model.oscillators):
        f, g = (frequency, damping) if terms is None or n in terms else (1, 1)
        strength, skew = (complex(part).real * extra for part in (term.strength, term.skew))
        strength, skew = strength * f**2, skew * f
        stiffness, width = complex(term.stiffness).real * f**2, complex(term.damping).real * g
        if not term.inertia:
            words.append(f"pole({strength / f / 2},{-stiffness / f}j)")
        elif skew:
            if (square := stiffness - width**2 / 4) <= 0:
                raise InputError("such a term has no pair of poles")
            centre = math.sqrt(square)
            weight = complex(skew / 2, (strength - skew * width / 2) / (2 * centre))
            words.append(f"pole({exact(weight)},{exact(complex(centre, -width / 2))})")
        elif stiffness:
            words.append(f"lorentz({strength / stiffness},{math.sqrt(stiffness)},{width})")
        else:
            words.append(f"({strength})*drude(1,{width})")
    return "+".join(words)
