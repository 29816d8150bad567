"""What a solver's file says of the reference: its quantity, and its rows of inputs."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

from rseref import limits
from rseref.errors import InputError, argument
from rseref.harness.numbers import complex_text, is_finite
from rseref.harness.reading.input_columns import (
    COORDINATES,
    MATERIALS,
    InputColumn,
    PlainInputs,
    input_column,
)
from rseref.harness.reading.keyed import names_values
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.values import SolverValues
from rseref.model.bodies import Sphere
from rseref.quantities.arguments.regions import REGION_PARAMETERS
from rseref.quantities.declarations import QUANTITIES, Quantity
from rseref.sheets.cells import significant_digits
from rseref.sheets.sheet import Sheet, sample, timed

_LABELS = ("l", "m", "pol", "name")
_DOUBLE_NOISE = 1e-14


def quantity_of(
    sheets: Sequence[Sheet], inputs: Mapping[str, Any], options: ReadingOptions
) -> Quantity:
    """The quantity that takes these inputs and whose values the columns name; or else `states`."""
    states = QUANTITIES["states"]
    possible = [q for q in QUANTITIES.values() if all(q.takes(name) for name in inputs)]
    has_region = bool(inputs.keys() & REGION_PARAMETERS)
    named = [
        quantity
        for quantity in possible
        if (has_region or not quantity.takes("window"))
        and any(names_values(sheet, quantity, options) for sheet in sheets)
    ]
    is_list = has_region or not inputs or (states in possible and inputs.keys() & _LABELS)
    if not (sheets or is_list):  # a function has no columns yet, so its inputs must tell
        complete = [q for q in possible if not _lacking(q, inputs) and q.name != "material"]
        if len(complete) == 1:
            return complete[0]
    if possible and not (named or is_list):
        naming = f"{argument('column', 'Qext=2')}, or give {argument('quantity')}"
        raise InputError(
            f"no column names its values, and no region like {argument('kmax')} asks for states; "
            + (f"name one, as in {naming}" if sheets else f"give {argument('quantity')}")
        )
    if not named or states in named:
        return states

    def lacking(quantity: Quantity) -> int:
        headings = [heading for sheet in sheets for heading in sheet.headings]
        columns = (input_column(heading, quantity) for heading in headings)
        present = {*inputs, *(heading.base for heading in headings), *_LABELS}
        present |= {column[0].input for column in columns if column}
        return _lacking(quantity, present)

    best = min(named, key=lacking)
    return states if lacking(best) and has_region and states in possible else best


def _lacking(quantity: Quantity, present: Collection[str]) -> int:
    return sum(option.required and option.name not in present for option in quantity.options)


def rows_of_inputs(
    given: SolverValues, quantity: Quantity, inputs: Mapping[str, Any], digits: int
) -> list[dict[str, str]]:
    """Each distinct row of the inputs that the source has and the user has not given."""
    has_body = bool(inputs.keys() & MATERIALS)
    settled = {*inputs, *(MATERIALS if has_body else ()), *(["mu"] if "layer" in inputs else ())}
    if has_body and _implies_radius(inputs):
        settled.add("radius")
    own = [column for column in given.inputs.values() if column.input not in settled]
    for column in own:
        for row, value in enumerate(given.numbers(column.name)):
            if not is_finite(value):
                raise InputError(f"{given.place(row)}: {column.name} is not a finite number")
    if any(column.gives == "index" for column in own):
        own = [column for column in own if column.gives != "eps"]

    texts: dict[str, list[str]] = {}
    # The medium bears on a relative index, and the whole body on the forms of k.
    for gives in sorted({c.gives for c in own}, key=lambda n: (n == "k", n != "medium", n)):
        rivals = [column for column in own if column.gives == gives]
        media: Sequence[Any] = texts.get("medium") or [inputs.get("medium")] * len(given)
        column = _exact_one(rivals, given, inputs, texts, digits)
        pairs = timed(zip(given.numbers(column.name), media, strict=True))
        texts[gives] = [column.text(value, digits, medium) for value, medium in pairs]
    if present := [name for name in COORDINATES if name in texts]:
        if absent := [name for name in COORDINATES if name not in present]:
            given.remarks.append(f"It has no column {' or '.join(absent)}, which is taken as 0.")
        coordinates = (texts.pop(name, ["0"] * len(given)) for name in COORDINATES)
        texts["at"] = list(map(" ".join, zip(*coordinates, strict=True)))
    for option in quantity.options:
        name = option.name
        if name not in settled and name not in texts and (name in _LABELS or option.is_axis):
            if name in given.words:
                texts[name] = given.words[name]
            elif name in given.cells:
                texts[name] = [complex_text(value, digits) for value in given.numbers(name)]
    rows = dict.fromkeys(zip(*texts.values(), strict=True))
    if "at" in texts and len(rows) > limits.MAX_POINTS:
        raise InputError(f"{len(rows)} points are past the limit of {limits.MAX_POINTS}")
    return [dict(zip(texts, row, strict=True)) for row in rows]


def _implies_radius(inputs: Mapping[str, Any]) -> bool:
    """Whether the radii of the layers have units."""
    with suppress(InputError):
        return Sphere(layers=inputs.get("layer")).radius_in_metres is not None
    return False


def _exact_one(
    rivals: Sequence[InputColumn],
    given: SolverValues,
    inputs: Mapping[str, Any],
    texts: Mapping[str, Sequence[str]],
    digits: int,
) -> InputColumn:
    """Of several columns for one input, the one from which the others were computed.

    That is the shortest with which all the others agree, to their own digits.
    """
    if len(rivals) == 1:
        return rivals[0]
    numbers = {column: given.numbers(column.name) for column in rivals}
    rounding = {column: given.half_units(column.name) for column in rivals}
    fixed = {
        n: str(inputs[n])
        for n in ("radius", "medium")
        if isinstance(inputs.get(n), str | float | int)
    }

    def gives_the_others(column: InputColumn) -> bool:
        for i in sample(range(len(given))):
            row = fixed | {name: cells[i] for name, cells in texts.items()}
            row[column.input] = column.text(numbers[column][i], digits, row.get("medium"))
            for other in rivals:
                value, written = other.value(PlainInputs(row)), numbers[other][i]
                if value and abs(value - written) > rounding[other][i] + _DOUBLE_NOISE * abs(value):
                    return False
        return True

    def length(column: InputColumn) -> int:
        return max(significant_digits(cell.re.rstrip("0")) for cell in given.cells[column.name])

    if "radius" not in (*inputs, *texts) and not _implies_radius(inputs):
        rivals = [column for column in rivals if not column.unit] or rivals
    for column in sorted(rivals, key=length):
        with suppress(InputError):
            if gives_the_others(column):
                return column
    return max(rivals, key=length)
