"""Finding the linewidth of a resonance whose own column is real: Q, a decay rate or a width."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from rseref.errors import InputError, argument
from rseref.harness.reading import columns
from rseref.harness.reading.columns import Field
from rseref.harness.reading.values import Width, count_fitting
from rseref.sheets.cells import Cell, is_zero, power_of_ten, shifted
from rseref.sheets.headings import LOSS_NAMES
from rseref.sheets.sheet import Sheet, sample
from rseref.units import unit_named

LOSSES: dict[Width, str] = {"decay": "-2 pi Im f", "hwhm": "-Im f", "fwhm": "-2 Im f"}
"""The linewidths other than Q, under their roles, with f the resonance."""

# The names that mean one of these, even without a Q. A bare `decay` does so only if it is chosen.
_NAMED: dict[str, Width] = {"decayconstant": "decay", **{role: role for role in LOSSES}}


class Linewidth(NamedTuple):
    """A column, what it holds, and the power of ten that puts it in the resonance's unit."""

    column: int
    width: Width
    power: int = 0

    def cells(self, sheet: Sheet, centre: int, rows: Sequence[int]) -> list[Cell]:
        cells = columns.cells_of(sheet, (centre, self.column), rows)
        if not self.power:
            return cells
        return [Cell(cell.re, shifted(cell.im or "0", self.power)) for cell in cells]


def linewidth(
    sheet: Sheet, main: Field, roles: Mapping[str, Field], quality: Field, taken: Collection[int]
) -> Linewidth | None:
    """The column that completes the real part main[0]; None if the source has no such column.

    A name such as `decay` or `gamma` means different things in different programs, so the Q
    beside it decides what it holds. `roles` are the columns that the user named.
    """
    centre, second = main[0], main[1:]
    role = next((role for role in LOSSES if roles.get(role)), None)
    if not second and columns.is_complex(sheet, centre):
        if role:
            sheet.note(f"--column {role}= has no effect, as {sheet.label(centre)} is complex.")
        return None
    if role:
        return _in_unit(sheet, centre, roles[role][0], role)
    if second and (base := sheet.headings[second[0]].base) not in _NAMED:
        return _in_unit(sheet, centre, second[0], "Q" if base == "q" else "imaginary")
    if roles.get("Q") and not second:
        return Linewidth(quality[0], "Q")
    losses = list(second)
    if not second and not roles.keys() & LOSSES.keys():  # as decay=none declines them
        losses = [i for i in columns.numeric_columns(sheet, taken) if _names_loss(sheet, i)]
    if quality and not all(q and is_zero(q.re) for q in sheet.cells(quality[0])):  # 0 is no Q
        return _by_quality(sheet, centre, losses, quality[0])
    if not losses:
        return None
    base = sheet.headings[losses[0]].base
    if base == "decay" and columns.is_damping(sheet, losses[0]):
        return _in_unit(sheet, centre, losses[0], "imaginary")  # as in Meep
    if base in _NAMED and (base != "decay" or second):
        return _in_unit(sheet, centre, losses[0], _NAMED[base])
    raise InputError(
        f"programs differ in what {sheet.label(losses[0])} means, and no Q stands beside it; "
        f"give {choices_for(centre, losses[0])}"
    )


def choices_for(centre: int, column: int) -> str:
    """The options that say what a column beside the real parts holds."""
    options = {f"{centre + 1},{column + 1}": "Im f", f"Q={column + 1}": "Q"}
    options |= {f"{role}={column + 1}": meaning for role, meaning in LOSSES.items()}
    return ", ".join(f"{argument('column', words)} for {what}" for words, what in options.items())


def _names_loss(sheet: Sheet, column: int) -> bool:
    """A width that is the same in every row is that of some part of the model."""
    base = sheet.headings[column].base
    return base in LOSS_NAMES and (base != "linewidth" or column in columns.results(sheet))


def _in_unit(sheet: Sheet, centre: int, column: int, width: Width) -> Linewidth:
    """The column as a linewidth of this kind, which the units of the two columns must allow."""
    ours, theirs = columns.unit_of(sheet, centre), columns.unit_of(sheet, column)
    if not (ours and theirs) or width == "Q":
        return Linewidth(column, width)
    if width == "decay" and theirs.name == "rad/s":  # the kind has the 2 pi in it
        width, theirs = ("decay", unit_named("Hz")) if ours.cycles else ("hwhm", theirs)
    if (power := power_of_ten(theirs, ours)) is None:
        raise InputError(f"the values in {sheet.label(centre, column)} have different units")
    return Linewidth(column, width, power)


def _by_quality(sheet: Sheet, centre: int, losses: Sequence[int], quality: int) -> Linewidth:
    """The reading of a loss under which most rows fit their Q; or else Q itself."""
    rows = sample(columns.filled_rows(sheet, [(centre,)]))
    qs = [sheet.cells(quality)[row] for row in rows]
    for column in losses:
        readings = []
        for width in LOSSES:
            with suppress(InputError):  # the units rule this kind out
                readings.append(_in_unit(sheet, centre, column, width))
        counts = {r: count_fitting(qs, r.cells(sheet, centre, rows), r.width) for r in readings}
        best = max(counts, key=counts.__getitem__, default=None)
        if best and 2 * counts[best] > sum(map(bool, qs)):
            signed = best.width == "hwhm" and 2 * _negatives(sheet, column, quality) > len(rows)
            return best._replace(width="imaginary") if signed else best
        if best and sheet.headings[column].base in _NAMED:
            raise InputError(
                f"{sheet.label(column, quality)} disagree, by every usual definition; to go by Q, "
                f"add {argument('column', f'Q={quality + 1}')}, or say what the other holds: "
                + choices_for(centre, column)
            )
        sheet.note(f"The linewidth is taken from Q, and {sheet.label(column)} is not used.")
    return Linewidth(quality, "Q")


def _negatives(sheet: Sheet, column: int, quality: int) -> int:
    """How many sampled rows have a loss whose sign is against their Q, as that of Im f is."""
    pairs = sample(list(zip(sheet.cells(column), sheet.cells(quality), strict=True)))
    return sum(loss.re.startswith("-") != q.re.startswith("-") for loss, q in pairs if loss and q)
