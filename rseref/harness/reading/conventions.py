"""The convention of the resonances: their unit, and whether they are squared or turned.

The source and the user state it. Where a source gives each resonance twice, the two must agree,
and that settles what is left open.
"""

import cmath
import math
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from rseref.errors import InputError, argument, quoted
from rseref.harness.reading import columns
from rseref.harness.reading.columns import Field
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.values import count_fitting, derived
from rseref.sheets.cells import Cell, is_zero, negated
from rseref.sheets.headings import EIGENVALUE_NAMES, FREQUENCY_NAMES, Heading, heading_of
from rseref.sheets.sheet import Program, Sheet, sample, timed
from rseref.units import KR, Unit, unit_named, unit_spelled

_LIKE_A_UNIT = re.compile(r"\w?(?:hz|ev)|\w+/\w+|\w+\^?-1|[pf]?m|angstroms?|\xe5", re.IGNORECASE)
_MODULUS = re.compile(r"abs\W|\|", re.IGNORECASE)
_FORMULA = re.compile(r"/|(?<![a-z])pi|\N{GREEK SMALL LETTER PI}")
_UNIT_IN_TITLE = re.compile(
    r"\b(?:units?|(?:eigen)?frequenc\w+|wavelengths?|energ\w+)"
    r'(?:\s*+[:=,;(\[]|\s++in\b)[\s"]*+([^\s,;")\]]++)',
    re.IGNORECASE,
)

_FREQUENCIES = FREQUENCY_NAMES | {"omega", "wavelength"}
_LIKELY_UNITS = ("rad/s", "Hz", "1/m", "1/um", "1/nm")
_ROUNDING = 1e-14  # of the conversions here, which are made in doubles


def stated_unit(sheet: Sheet, main: Field, options: ReadingOptions) -> Unit | None:
    """The unit in the header, beside the values, or in the lines above them."""
    heading = sheet.headings[main[0]] if sheet.header else heading_of(sheet.name)
    own = [columns.unit_of(sheet, column) for column in main]
    words = _words_beside(sheet, main)
    units = {own[0] or own[-1] or heading.unit, *map(unit_spelled, words)} - {None}
    if len(units) > 1 or (not all(own) and any(len(sheet.units(c)) > 1 for c in main)):
        raise InputError(f"the values in {sheet.label(*main)} have different units")
    strange = [word for word in words if _LIKE_A_UNIT.fullmatch(word) and not unit_spelled(word)]
    strange += [h.strange_unit for h in (heading, sheet.headings[main[-1]]) if h.strange_unit]
    if options.unit:
        if strange:
            sheet.note(f"The file says {quoted(min(strange))}; --unit overrides it.")
        return next(iter(units), None)
    name = sheet.header[main[0]] if sheet.header else ""
    if _MODULUS.match(name) or (not (heading.names_resonance or units) and _FORMULA.search(name)):
        raise InputError(
            f"the name of {sheet.label(main[0])} is a formula, which is not evaluated; "
            f"if a unit such as c/R makes it the resonance, give {argument('unit')}"
        )
    if strange:
        raise InputError(f"it has the unknown unit {quoted(min(strange))}; give {argument('unit')}")
    return next(iter(units), None) or _unit_in_titles(sheet, heading)


def _words_beside(sheet: Sheet, main: Field) -> set[str]:
    """The words in a column `unit`, or in a column without a name after the values."""
    words: set[str] = set()
    for column, heading in enumerate(sheet.headings):
        follows = column == main[-1] + 1 and not (sheet.header and sheet.header[column])
        if heading.base in ("unit", "units") or (follows and not any(sheet.cells(column))):
            words |= {row[column] for row in sheet.rows}
    return words


def _unit_in_titles(sheet: Sheet, heading: Heading) -> Unit | None:
    """A unit declared above the data, as in "unit: THz" or "frequencies in THz"."""
    words = (word for title in sheet.titles for word in _UNIT_IN_TITLE.findall(title[:500]))
    units = {unit for word in words if (unit := unit_spelled(word.rstrip(".")))}
    if heading.base == "kr" or not units:
        return None
    unit = units.pop()
    lengths = any(re.search(r"(?i)(?:length|mesh|geometry).units?", t) for t in sheet.titles)
    if units or lengths or (unit.wavelength and heading.base in FREQUENCY_NAMES):
        raise InputError(
            f"the lines above its data leave the unit unclear; give {argument('unit')}"
        )
    return unit


def unit_to_use(sheet: Sheet, main: Field, stated: Unit | None, options: ReadingOptions) -> Unit:
    """The user's unit, or the source's, or its program's; and kR only if nothing speaks against."""
    base = sheet.headings[main[0]].base
    program = None if base == "kr" else sheet.program
    unit = options.unit or stated or (program and _unit_of_program(sheet, program, options))
    if stated and options.unit and stated != options.unit:
        sheet.note(f"The file says {stated.name}; --unit {options.unit.name} overrides it.")
    is_real_lambda = base == "lambda" and not main[1:] and not columns.is_complex(sheet, main[0])
    is_physical = base in FREQUENCY_NAMES and options.radius and not options.radius_is_used
    if not unit and (base in ("wavelength", "energy") or is_real_lambda or is_physical):
        radius = "" if options.radius else f" and {argument('radius')}"
        raise InputError(f"{sheet.label(main[0])} has no unit; give {argument('unit')}{radius}")
    if not unit and options.mesh_radius:
        raise InputError(
            f"a radius without a unit goes with {argument('unit', 'c/a')} for frequencies, as in "
            f"Meep, or {argument('unit', '1/a')} for wave numbers; any other needs one, as in 1um"
        )
    if not unit and base in FREQUENCY_NAMES:
        sheet.note(f"No unit goes with {sheet.label(main[0])}; if it is not kR, give --unit.")
    unit = unit or KR
    _check_radius(sheet, unit, options)
    return unit


def _unit_of_program(sheet: Sheet, program: Program, options: ReadingOptions) -> Unit:
    if program.unit == "c/a" and not options.mesh_radius:
        raise InputError(
            f"{program.name} gives frequencies in c/a, where a is its unit of length; "
            f"add {argument('unit', 'c/a')} {argument('radius', program.radius or 'R')}"
            + (", the radius in its log" if program.radius else ", with the radius R in units of a")
        )
    if not program.unit:
        raise InputError(f"it is from {program.name}, and names no unit; give {argument('unit')}")
    is_mesh = program.unit == "1/um" and not options.radius  # in um, whatever it stands for
    if is_mesh and not options.mesh_radius:
        sheet.note(f"{program.name} gives k in 1/um. R is taken as 1 um; if not, add --radius.")
        return KR
    sheet.note(f"{program.name} gives its values in {program.unit}.")
    return unit_named("1/a" if is_mesh else program.unit)


def _check_radius(sheet: Sheet, unit: Unit, options: ReadingOptions) -> None:
    """Refuse a radius of the wrong kind, and report one that has no effect."""
    logged = sheet.program.radius if sheet.program else ""
    if unit.needs_radius and options.radius_for(unit) is None:
        example = argument("radius", (logged or "0.8") if unit.mesh else "1um")
        kind = "as a bare number, in units of a" if unit.mesh else "with its unit"
        raise InputError(f"values in {unit.name} need the sphere's radius {kind}: add {example}")
    unused_metres = options.radius and not options.radius_is_used
    if not unit.needs_radius and (options.mesh_radius or unused_metres):
        hint = " For frequencies in c/a, give --unit c/a." if unit.name == "c/R" else ""
        sheet.note(f"--radius has no effect, as the values are read as {unit.name}.{hint}")
    if logged and unit.name in ("c/a", "c/R"):
        radius = float(options.mesh_radius or 1) if unit.mesh else 1
        if f"{radius:.6g}" != f"{float(logged):.6g}":  # the log has six digits
            sheet.note(
                f"The log has a sphere of radius {logged}, but the values are read for {radius:g}; "
                f"that sphere needs --unit c/a --radius {logged}."
            )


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
