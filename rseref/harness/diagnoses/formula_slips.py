"""The values that a program gives if it follows a misprint of the preprint, or a wrong norm."""

from collections.abc import Iterator, Sequence
from typing import Any

from rseref.arithmetic.floats import Floats
from rseref.harness.diagnoses import Diagnosis
from rseref.harness.numbers import Number, number, square_root
from rseref.harness.verdict.reference import Reference
from rseref.model.system import VACUUM, Block
from rseref.model.units import read_frequency, read_length
from rseref.optics import misprinted
from rseref.optics.states import amplitude_squared
from rseref.quantities.arguments.blocks import Parameters

_AR = Floats(100)
_MISPRINTS = {
    "norm": "the second line of (63), whose surface term is printed over k_n. It is over k_n^2",
    "B3": "B3 after (C4), which has an extra beta in its numerator. It is "
    "i beta / [J(nz) H'(z) - beta J'(nz) H(z)]",
    "R33": "R33 before (96), printed with l / (mu (l + 1)). The factor is l / (l + 1)",
}
_MISPRINT_OF = {"states": "norm", "fields": "norm", "green": "B3", "static": "R33"}
_NO_DERIVATIVE = Diagnosis(
    "norm-without-derivative",
    "The values follow a norm that takes eps and mu at the state's frequency. For a dispersive "
    "material it needs their derivatives: d(k eps)/dk and d(k mu)/dk take their place.",
)


def by_wrong_formulas(
    reference: Reference, name: str, rows: Sequence[int]
) -> Iterator[tuple[Diagnosis, list[Number]]]:
    """The column in these rows as the wrong formula for this quantity makes it, if there is one."""
    formula, sphere = _MISPRINT_OF.get(reference.quantity.name), reference.sphere
    if formula is None or sphere is None or name not in reference.quantity.values:
        return
    system = sphere.system
    if system.is_dispersive and formula == "norm":
        diagnosis = _NO_DERIVATIVE
    elif system.is_homogeneous and system.medium == VACUUM and not system.is_dispersive:
        message = f"The values follow a misprint in the paper's preprint: {_MISPRINTS[formula]}."
        diagnosis = Diagnosis("misprint", message)
    else:
        return
    keys = filter(None, (*reference.keys, reference.spectrum))
    texts = {key: reference.texts(key) for key in keys}
    inputs, values = reference.row_inputs, []
    with _AR.working():
        for j in rows:
            row = {**inputs[j], **{key: column[j] for key, column in texts.items()}}
            block, right = reference.block_of(j), reference.numbers(name)[j]
            if formula == "norm":
                ratio = _norm_ratio(block, _AR.number(row["kR"]))
                values.append(right * (ratio if name == "A2" else square_root(ratio)))
            else:
                values.append(_printed(formula, block, row, sphere.radius_in_metres, right))
    yield diagnosis, values


def _norm_ratio(block: Block, k: Any) -> Number:
    if block.system.is_dispersive:
        wrong = amplitude_squared(_AR, block, k, with_derivatives=False)
    else:
        wrong = misprinted.printed_amplitude_squared(_AR, block, k)
    return _converted(wrong / amplitude_squared(_AR, block, k))


def _printed(formula: str, block: Block, row: Parameters, radius: Any, right: Number) -> Number:
    r, rp = (read_length(row[name], name).in_radii(radius) for name in ("r", "rp"))
    outside = max(r, rp) > 1 or (max(r, rp) == 1 and row.get("surface") == "outside")
    if formula == "B3" and outside:
        k = _AR.number(read_frequency(row["k"], "k").wave_number(radius))
        return right * _converted(misprinted.printed_b3_factor(_AR, block, k))
    if formula == "R33" and row["name"] == "R33" and not outside:
        return right + _converted(misprinted.printed_r33_excess(_AR, block, r, rp))
    return right


def _converted(value: Any) -> Number:
    return number(str(value.real), str(value.imag))
