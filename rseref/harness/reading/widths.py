"""Finding the linewidth of a resonance whose own column is real: Q, a decay rate or a width."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from rseref.errors import InputError, argument
from rseref.harness.reading import columns
from rseref.harness.reading.agreement import Printed, printed, q_fits
from rseref.harness.reading.cells import Cell, is_zero, power_of_ten, shifted
from rseref.harness.reading.columns import Field
from rseref.harness.reading.headings import LOSS_NAMES
from rseref.harness.reading.scanning import sample
from rseref.harness.reading.sheet import Sheet
from rseref.harness.reading.values import Width, imaginary_share
from rseref.model.units import unit_named

WIDTH_ROLES: tuple[Width, ...] = ("Q", "decay", "hwhm", "fwhm")
_SELF_EXPLAINING: dict[str, Width] = {"decayconstant": "decay", "hwhm": "hwhm", "fwhm": "fwhm"}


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
    centre = main[0]
    for role in WIDTH_ROLES[1:]:
        if roles.get(role):
            return _in_unit(sheet, centre, roles[role][0], role, required=True)
    if main[1:] and sheet.headings[main[1]].base == "q":
        return Linewidth(main[1], "Q")
    if main[1:] and sheet.headings[main[1]].base not in ("decay", *_SELF_EXPLAINING):
        return _in_unit(sheet, centre, main[1], "imaginary", required=True)
    if roles.get("Q") and not main[1:]:
        return Linewidth(quality[0], "Q")
    declined = any(role in roles for role in WIDTH_ROLES[1:])  # as by decay=none
    named = [i for i in columns.numeric_columns(sheet, taken) if _names_loss(sheet, i)]
    losses = list(main[1:]) or ([] if declined else named)
    if quality and not all(q and is_zero(q.re) for q in sheet.cells(quality[0])):  # 0 is no Q
        return _by_quality(sheet, centre, losses, quality[0])
    return _by_name(sheet, centre, losses[0], insisted=bool(main[1:])) if losses else None


def _names_loss(sheet: Sheet, column: int) -> bool:
    """A width that is the same in every row is that of some part of the model."""
    base = sheet.headings[column].base
    return base in LOSS_NAMES and (base != "linewidth" or column in columns.results(sheet))


def _in_unit(
    sheet: Sheet, centre: int, column: int, width: Width, *, required: bool = False
) -> Linewidth | None:
    """The column as a linewidth of this kind, if the units of the two columns allow it."""
    ours, theirs = columns.unit_of(sheet, centre), columns.unit_of(sheet, column)
    power: int | None = 0
    if ours and theirs:
        if width == "decay" and theirs.name == "rad/s":  # the kind has the 2 pi in it
            width, theirs = ("decay", unit_named("Hz")) if ours.cycles else ("hwhm", theirs)
        power = power_of_ten(theirs, ours)
    if power is None and required:
        raise InputError(f"the values in {sheet.label(centre, column)} have different units")
    return None if power is None else Linewidth(column, width, power)


def _by_quality(sheet: Sheet, centre: int, losses: Sequence[int], quality: int) -> Linewidth:
    """The reading of a loss under which most rows fit their Q; or else Q itself."""
    rows = sample(columns.filled_rows(sheet, [(centre,)]))
    qs = [sheet.cells(quality)[row] for row in rows]
    for column in losses:
        counts = {}
        for width in WIDTH_ROLES[1:]:
            if reading := _in_unit(sheet, centre, column, width):
                pairs = zip(qs, reading.cells(sheet, centre, rows), strict=True)
                counts[reading] = sum(_fits(q, cell, reading.width) for q, cell in pairs if q)
        best = max(counts, key=counts.__getitem__, default=None)
        if best and 2 * counts[best] > sum(map(bool, qs)):
            signed = best.width == "hwhm" and 2 * _negatives(sheet, column, quality) > len(rows)
            return best._replace(width="imaginary") if signed else best
        if best and sheet.headings[column].base in ("decay", *_SELF_EXPLAINING):
            raise InputError(
                f"{sheet.label(column, quality)} disagree, by every usual definition; "
                f"to go by Q, add {argument('column', f'Q={quality + 1}')}, or name the other: "
                + _choices(centre, column)
            )
        sheet.note(f"The linewidth is taken from Q, and {sheet.label(column)} is not used.")
    return Linewidth(quality, "Q")


def _fits(q: Cell, cell: Cell, width: Width) -> bool:
    loss, share = printed(cell.im or "0"), imaginary_share(width)
    return q_fits(q.re, printed(cell.re), Printed(loss.value * share, loss.error * share))


def _negatives(sheet: Sheet, column: int, quality: int) -> int:
    """How many sampled rows have a loss whose sign is against their Q, as that of Im f is."""
    pairs = sample(list(zip(sheet.cells(column), sheet.cells(quality), strict=True)))
    return sum(loss.re.startswith("-") != q.re.startswith("-") for loss, q in pairs if loss and q)


def _by_name(sheet: Sheet, centre: int, column: int, *, insisted: bool) -> Linewidth | None:
    base = sheet.headings[column].base
    if base == "decay" and columns.is_damping(sheet, column):
        width: Width = "imaginary"  # as in Meep; a decay constant would be positive
    elif base in _SELF_EXPLAINING or insisted:
        width = _SELF_EXPLAINING.get(base, "decay")
    else:
        raise InputError(
            f"programs differ in what {sheet.label(column)} means, and no Q stands beside it; "
            f"give {_choices(centre, column)}"
        )
    return _in_unit(sheet, centre, column, width, required=True)


def _choices(centre: int, column: int) -> str:
    hwhm, fwhm, decay = (argument("column", f"{r}={column + 1}") for r in ("hwhm", "fwhm", "decay"))
    return (
        f"{hwhm} if it is -Im f, {fwhm} if it is -2 Im f, {decay} if it is -2 pi Im f, or "
        f"{argument('column', f'{centre + 1},{column + 1}')} if it is Im f itself"
    )
