"""The unit of the resonances: what the source says, what the user says, and what follows."""

import re

from rseref.errors import InputError, argument, quoted
from rseref.harness.reading import columns
from rseref.harness.reading.columns import Field
from rseref.harness.reading.headings import FREQUENCY_NAMES, Heading, heading_of
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.sheet import Program, Sheet
from rseref.model.units import KR, Unit, unit_named, unit_spelled

_LIKE_A_UNIT = re.compile(r"\w?(?:hz|ev)|\w+/\w+|\w+\^?-1|[pf]?m|angstroms?|\xe5", re.IGNORECASE)
_MODULUS = re.compile(r"abs\W|\|", re.IGNORECASE)
_FORMULA = re.compile(r"/|(?<![a-z])pi|\N{GREEK SMALL LETTER PI}")
_UNIT_IN_TITLE = re.compile(
    r"\b(?:units?|(?:eigen)?frequenc\w+|wavelengths?|energ\w+)"
    r'(?:\s*+[:=,;(\[]|\s++in\b)[\s"]*+([^\s,;")\]]++)',
    re.IGNORECASE,
)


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
