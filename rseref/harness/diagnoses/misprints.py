"""The values that a program gives if it follows a misprinted formula of the preprint."""

from collections.abc import Iterator, Sequence
from typing import Any

from rseref.arithmetic.exact import exact
from rseref.arithmetic.floats import Floats
from rseref.harness.numbers import Number, number, square_root
from rseref.harness.reference import Parameters, Reference
from rseref.harness.report import Diagnosis
from rseref.model.system import Block
from rseref.optics import misprinted
from rseref.optics.states import amplitude_squared
from rseref.quantities.arguments import read_block

_AR = Floats(100)
_FIXES = {
    "norm": "the second line of (63), whose surface term is printed over k_n. It is over k_n^2",
    "B3": "B3 after (C4), which has an extra beta in its numerator. It is "
    "i beta / [J(nz) H'(z) - beta J'(nz) H(z)]",
    "R33": "R33 before (96), printed with l / (mu (l + 1)). The factor is l / (l + 1)",
}
_MISPRINT_OF = {"states": "norm", "fields": "norm", "green": "B3", "static": "R33"}


def misprinted_values(
    reference: Reference, name: str, rows: Sequence[int]
) -> Iterator[tuple[Diagnosis, list[Number]]]:
    """The column in these rows as the misprint that touches this quantity makes it, if any does."""
    misprint, inputs = _MISPRINT_OF.get(reference.quantity.name), dict(reference.table.parameters)
    if misprint is None or "eps" not in inputs or "medium" in inputs:
        return
    texts = {
        key: reference.texts(key) for key in (*reference.keys, reference.quantity.spectrum) if key
    }
    values = []
    with _AR.working():
        for j in rows:
            row = inputs | reference.row_labels[j] | {key: texts[key][j] for key in texts}
            # Labels are the user's; the table may have been recomputed for another l or pol.
            own = reference.tables[reference.labels.index(reference.row_labels[j])].parameters
            block = read_block(row["eps"], row["mu"], None, None, own["l"], own["pol"])[0]
            values.append(_printed(misprint, block, row, name, reference.numbers(name)[j]))
    message = f"The values follow a misprint in the preprint of the paper: {_FIXES[misprint]}."
    yield Diagnosis("misprint", message), values


def _printed(misprint: str, block: Block, row: Parameters, name: str, right: Number) -> Number:
    if misprint == "norm":
        k = _AR.number(row["kR"])
        printed = misprinted.printed_amplitude_squared(_AR, block, k)
        ratio = _converted(printed / amplitude_squared(_AR, block, k))
        return right * (ratio if name == "A2" else square_root(ratio))
    farther = max(exact(row["r"]).re, exact(row["rp"]).re)
    outside = farther > 1 or (farther == 1 and row.get("surface") == "outside")
    if misprint == "B3" and outside:
        return right * _converted(misprinted.printed_b3_factor(_AR, block, _AR.number(row["k"])))
    if misprint == "R33" and row["name"] == "R33" and not outside:
        return right + _converted(misprinted.printed_r33_excess(_AR, block, row["r"], row["rp"]))
    return right


def _converted(value: Any) -> Number:
    return number(str(value.real), str(value.imag))
