"""Where a source gives each resonance twice, the two must agree, and that settles conventions."""

import cmath
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from rseref.errors import InputError, argument
from rseref.harness.reading import columns
from rseref.harness.reading.agreement import count_fitting, derived
from rseref.harness.reading.cells import Cell, is_zero, negated
from rseref.harness.reading.columns import Field
from rseref.harness.reading.headings import EIGENVALUE_NAMES, FREQUENCY_NAMES
from rseref.harness.reading.scanning import sample, timed
from rseref.harness.reading.sheet import Sheet
from rseref.model.units import Unit, unit_named

_FREQUENCIES = FREQUENCY_NAMES | {"omega", "wavelength"}
_LIKELY_UNITS = ("rad/s", "Hz", "1/m", "1/um", "1/nm")
_ROUNDING = 1e-14  # of the conversions here, which are made in doubles


class Convention(NamedTuple):
    """How a column's numbers stand for resonances. A `turned` one holds -i omega, or i omega."""

    unit: Unit | None
    squared: bool = False
    turned: bool = False

    @property
    def is_physical(self) -> bool:
        return self.unit is not None and self.unit.needs_radius and not self.unit.mesh

    def applied(self, cells: Sequence[Cell]) -> list[Cell]:
        """The numbers, times i or -i if they are turned: whichever makes most of them positive."""
        if not self.turned:
            return list(cells)
        if 2 * sum((cell.im or "").startswith("-") for cell in cells) >= len(cells):
            return [Cell(negated(cell.im or "0"), cell.re) for cell in timed(cells)]
        return [Cell(cell.im or "0", negated(cell.re)) for cell in timed(cells)]

    def wave_number(self, cell: Cell) -> complex:
        """k in 1/m; without a physical unit, only a multiple of k."""
        try:
            z = complex(float(cell.re), float(cell.im or 0))
            z = cmath.sqrt(z) if self.squared else z
            if self.unit is None:
                return z
            scale = float(self.unit.size) * (math.tau if self.unit.cycles else 1)
            return scale / z if self.unit.wavelength else scale * z
        except (ValueError, ArithmeticError):  # a fraction, or past the range of a double
            return complex(math.nan)


class Witness(NamedTuple):
    """Another column that gives the resonances, with the numbers in the rows that are read."""

    column: int
    convention: Convention
    cells: Sequence[Cell | None]
    is_open: bool  # whether it has to settle what an eigenvalue means


def settled(
    sheet: Sheet,
    main: Field,
    rows: Sequence[int],
    cells: Sequence[Cell],
    stated: Convention,
    quality: Field,
    taken: Collection[int],
    *,
    insisted: bool,
) -> Convention:
    """The convention under which `cells`, from the columns `main`, agree with the other columns.

    `stated` is what the header and the user say. If the user `insisted` on these columns, others
    that disagree are passed over.
    """
    base = sheet.headings[main[0]].base
    is_open = base in EIGENVALUE_NAMES and not (stated.unit and stated.unit.wavelength)
    witnesses = _witnesses(sheet, rows, {*main, *taken}, is_open)
    choices = [stated]
    if is_open and any(cell.im for cell in cells):
        choices.append(stated._replace(turned=not stated.turned))
        if quality and not stated.squared:
            qs = [sheet.cells(quality[0])[row] for row in sample(rows)]
            choices.sort(key=lambda c: -count_fitting(qs, c.applied(sample(cells)), "imaginary"))
    if not witnesses:
        return choices[0]
    if is_open:
        choices.append(Convention(stated.unit, squared=True))
    physical = [witness for witness in witnesses if witness.convention.is_physical]
    if physical and stated.unit is None and base != "kr":
        units = [physical[0].convention.unit, *map(unit_named, _LIKELY_UNITS), None]
        choices = [choice._replace(unit=unit) for unit in units for choice in choices]
    for choice in choices:
        turned = choice.applied(cells)
        if all(_first_conflict(turned, choice, witness) is None for witness in witnesses):
            return choice
    if insisted:
        return stated
    conflicts = ((w.column, _first_conflict(stated.applied(cells), stated, w)) for w in witnesses)
    column, row = next((column, row) for column, row in conflicts if row is not None)
    ours = argument("column", ",".join(str(column + 1) for column in main))
    raise InputError(
        f"{sheet.label(main[0], column)} disagree in {sheet.place(rows[row])}; "
        f"choose with {ours} or {argument('column', column + 1)}"
    )


def _witnesses(
    sheet: Sheet, rows: Sequence[int], taken: Collection[int], is_open: bool
) -> list[Witness]:
    """A name such as k or w may mean something else, so most need a unit to count."""
    found = []
    for column in columns.results(sheet, taken):
        heading = sheet.headings[column]
        if not heading.names_resonance or heading.part == "im" or heading.strange_unit:
            continue
        if heading.base in EIGENVALUE_NAMES and columns.is_complex(sheet, column):
            continue  # its own convention is open
        convention = Convention(columns.unit_of(sheet, column), heading.squared)
        if convention.is_physical or (is_open and heading.base in _FREQUENCIES):
            cells = [sheet.cells(column)[row] for row in rows]
            found.append(Witness(column, convention, cells, is_open))
    return found


def _first_conflict(cells: Sequence[Cell], convention: Convention, other: Witness) -> int | None:
    """The first row in which the two cannot be the same resonance.

    A real number may be Re k, |k| or 1 / Re(1/k). Without two physical units, the columns need only
    be proportional, with the factor of the first row.
    """
    factor = 1.0 if convention.is_physical and other.convention.is_physical else None
    factor_error = 0.0
    same_unit = factor and convention == other.convention
    for row, (ours, theirs) in timed(enumerate(zip(cells, other.cells, strict=True))):
        if theirs is None or (same_unit and not theirs.im and theirs.re == ours.re):
            continue
        k, again = convention.wave_number(ours), other.convention.wave_number(theirs)
        if not (cmath.isfinite(k) and cmath.isfinite(again) and k.real and again.real):
            continue
        if factor is None:
            factor, factor_error = abs(k.real / again.real), _error(ours) + _error(theirs)
        size, low, modulus = factor * abs(again.real), abs(k.real), math.hypot(k.real, k.imag)
        if not is_zero(theirs.im):
            gap = max(abs(size - low), abs(factor * abs(again.imag) - abs(k.imag)))
        else:
            gap = min(abs(size - low), abs(size - modulus * modulus / low))
            if abs(k.imag) < low or not other.is_open:  # |k| cannot tell omega from -i omega
                gap = min(gap, abs(size - modulus))
        excess = gap - _ROUNDING * modulus - factor_error * size
        reach = factor * math.hypot(again.real, again.imag)
        if excess > 0 and excess > _error(ours) * modulus + _error(theirs) * reach:
            return row
    return None


def _error(cell: Cell) -> float:
    """The relative size of a unit in the last printed place."""
    parts = [derived(part) for part in cell if part]
    return float(2 * sum(part.error for part in parts) / max(abs(part.value) for part in parts))
