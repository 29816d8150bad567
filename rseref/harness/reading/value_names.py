"""What solvers call their values, and the units in which they give them.

A sheet passes through here before its columns are looked up. Each column that has a usual name of
a value then stands under that value's own name, with its numbers in the unit of the reference.
"""

import re
import unicodedata
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from rseref.errors import InputError, argument, quoted
from rseref.harness.numbers import real_number, real_text, working_digits
from rseref.harness.reading.options import ReadingOptions
from rseref.model.geometry import SPHERE, Geometry
from rseref.quantities.declarations import Quantity
from rseref.sheets.cells import Cell, shifted, significant_digits
from rseref.sheets.headings import Heading, heading_of, named_exactly
from rseref.sheets.sheet import Sheet
from rseref.units import METRES

_PROCESSES = {"ext": "ext(inction)?", "sca": "sca(tt?(er(ing)?)?)?", "abs": "abs(or[bp]tion)?"}
_BACKWARDS = "(b|bk|bsc|back(sca(tt?(er(ing)?)?)?)?)"
_EFFICIENCY, _AREA = "(q|eff|efficiency)", "(c|sigma|\u03c3|cs|xs|xsec|crosssection)"
_RATE = "(gamma|rate|decay|decayrate|f|p)"
_RCS = "(rcs|sigma|\u03c3|bistaticrcs|rcsbistatic)"


def _in_either_order(first: str, second: str) -> str:
    return f"{first}{second}|{second}{first}"


# Each pattern is for a name in lower case, without its unit and without punctuation.
_USUAL_NAMES = {
    "efficiencies": {
        **{f"Q{n}": _in_either_order(_EFFICIENCY, word) for n, word in _PROCESSES.items()},
        **{f"C{n}": f"{_in_either_order(_AREA, word)}|{n[0]}cs" for n, word in _PROCESSES.items()},
        "Qback": _in_either_order(_EFFICIENCY, _BACKWARDS),
        "g": "asym(metry)?(parameter|factor)?g?",
    },
    "mie": {"mie": "cn?"},
    "decay": {
        "enhancement": f"purcell(factor)?|fp|ldos|decayrate|rate|tot(al)?|"
        f"{_in_either_order(_RATE, 'tot(al)?')}",
        "radiative": f"rad(iative|iated)?|{_in_either_order(_RATE, 'rad(iative|iated)?')}",
    },
    "far-field": {
        "sigma1": _in_either_order(_RCS, "(1|hplane|perp(endicular)?)"),
        "sigma2": _in_either_order(_RCS, "(2|eplane|par(allel)?)"),
        "sigma": f"{_RCS}|monostaticrcs|rcsmonostatic|(scattering|echo)width",
        "|S1|^2": "i1|iper(p|pendicular)?",
        "|S2|^2": "i2|ipar(allel)?",
    },
    "near-field": {"|E|": "norme|enorm|emag|eabs", "|E|^2": "e2|intensity"},
    "mode-volume": {"V": "vmode|veff|modevolume|volume"},
}
WITH_A_SIZE = ("Cext", "Csca", "Cabs", "sigma", "sigma1", "sigma2")
SWITCHES = dict.fromkeys(("Cext", "Csca", "Cabs"), "cross_sections") | {"radiative": "radiative"}
"""The values that a quantity gives only if this switch asks for them."""

SNAPSHOTS = ("Ex", "Ey", "Ez")
"""The values whose real part may be given alone, as the field at time 0."""

# Spellings that are brought to a plainer one first. The incident field is 1 V/m.
_RESPELLINGS = (
    (r"\s*[(\[]\s*(V/m|V\^?2/m\^?2|\(V/m\)\^?2)\s*[)\]]$", ""),
    (r"\s*/\s*(\|E_?(0|inc)\|(\^?2)?$|E_?(0|inc)\b)", ""),
    (r"^(?:C|sigma|\u03c3)_?([a-z]+)\s*/\s*\(?(?:pi|\u03c0)[ *]?[aRr](?:\^|\*\*)?2\)?$", r"Q\1"),
    (r"^(Q|C|sigma|\u03c3)_?e\b", r"\1ext"),
    (r"^(Q|C|sigma|\u03c3)_?s\b", r"\1sca"),
    (r"^(Q|C|sigma|\u03c3)_?a\b", r"\1abs"),
)
_SIZE_UNIT = re.compile(
    r"(?:\s+in\s+|\s*[(\[]\s*|(?<!1)[\s_/,]+)(?:dBsm|(?P<decibel>dB\s?)?"
    r"(?P<length>[nucm]?m|R(?=[23]?(?:_re|_im)?$))(?:\^|\*\*)?(?P<power>[23])?)"
    r"(?:\s*[)\]]|(?![^\W_]|\^))"
)
_MODULUS = re.compile(r"(?:\||abs[(_]?)(\w+?)[|)]?(?:(?:\^|\*\*|(?<=\|))(2))?(?:\s*[(\[].*)?")
_LIKE_A_UNIT = re.compile(
    r"%|db.*|a\.?u\.?|arb.*|.*(?:lambda|\u03bb)[^a-z]*[\^/].*"
    r"|.*(?<![a-z])(?:[nu\u03bcmcpf]?[ms]|hz|ev|w)(?![a-z]).*",
    re.IGNORECASE,
)
_SIZED_COLUMN = re.compile(r"(\w+)_([nucm]?m|R)([23])?")
_SPARE_DIGITS = 3


class ValueName(NamedTuple):
    """The value that a header names. `length` to the `power` is its unit, if it states one."""

    stem: str
    part: str = ""
    length: str = ""
    power: int = 1
    in_decibels: bool = False
    is_bare: bool = False  # as "extinction", which may be an efficiency or a cross section

    @property
    def lacks_unit(self) -> bool:
        return self.stem in WITH_A_SIZE and not self.length


def modulus_of(name: str) -> tuple[str, int] | None:
    """For a name such as |S1|^2, the value and the power of its modulus."""
    match = re.fullmatch(r"\|(\w+)\|(\^2)?", name)
    return (match[1], 2 if match[2] else 1) if match else None


def _respelled(header: str) -> str:
    text = unicodedata.normalize("NFKD", header[:200]).replace("\u03bcm", "um").strip()
    for pattern, plainer in _RESPELLINGS:
        text = re.sub(pattern, plainer, text)
    return text


def value_name(header: str, quantity: Quantity) -> ValueName | None:
    """The value of this quantity that a header names, in whatever unit."""
    text = _respelled(header)
    own = {heading_of(name).base: name for name in quantity.values if name != quantity.spectrum}
    if (modulus := _MODULUS.fullmatch(text)) and not quantity.spectrum:
        inner = heading_of(modulus[1]).base
        if name := own.get(inner, "E" if inner == "e" and "ex" in own else ""):
            return ValueName(f"|{name}|{'^2' if modulus[2] else ''}")
    if re.match(r"\||abs\(", text, re.IGNORECASE):
        return None
    unit = None if quantity.name == "mie" else _SIZE_UNIT.search(text)
    heading = heading_of(f"{text[: unit.start()]} {text[unit.end() :]}" if unit else text)
    base = re.sub("gamma0$", "", "decayrate" if heading.base == "decay" else heading.base)
    usual = _USUAL_NAMES.get(quantity.name, {})
    stem = own.get(base) or next((n for n in usual if re.fullmatch(usual[n], base)), "")
    found = ValueName(stem, heading.part)
    if "Cext" in usual:
        process = next((n for n, word in _PROCESSES.items() if re.fullmatch(word, base)), "")
        if unit and (process := process or stem[1:]) in _PROCESSES:
            found = ValueName(f"C{process}")
        elif process:
            found = ValueName(f"Q{process}", is_bare=True)
    if not found.stem or (found.stem == "lambda" and unit):
        return None
    if unit and not unit["length"]:  # dBsm
        return found._replace(length="m", power=2, in_decibels=True)
    if unit:
        power, in_decibels = int(unit["power"] or 1), bool(unit["decibel"])
        return found._replace(length=unit["length"], power=power, in_decibels=in_decibels)
    return found


def value_names(
    sheet: Sheet,
    quantity: Quantity,
    options: ReadingOptions,
    chosen: Mapping[int, str],
    passed_over: Collection[int] = (),
) -> dict[int, ValueName]:
    """The value in each column that holds one. The `chosen` names take the place of headers."""
    found = {}
    for column, header in enumerate(sheet.header):
        name = None if column in passed_over else value_name(chosen.get(column, header), quantity)
        if name and column in chosen and not name.length:  # the header's unit still counts
            name = value_name(f"{chosen[column]} {_unit_text(header)}", quantity) or name
        if name and name.is_bare and options.has_areas is None:
            raise InputError(
                f"nothing says whether {sheet.label(column)} is an efficiency or a cross section; "
                f"give {argument('quantity', 'efficiencies')} for the one, or a unit such as "
                f"{argument('unit', 'nm^2')} for the other"
            )
        if name and name.is_bare and options.has_areas:
            name = ValueName(f"C{name.stem[1:]}")
        if name:
            found[column] = name
    for column, name in found.items():
        is_alone = sum(other.stem == name.stem for other in found.values()) == 1
        if name.stem in SNAPSHOTS and name.part == "re" and is_alone:
            found[column] = name._replace(stem=f"Re {name.stem}", part="")
    # What the user has chosen displaces any other column of that value.
    taken = {found[column].stem for column in chosen if column in found}
    return {i: name for i, name in found.items() if i in chosen or name.stem not in taken}


def _unit_text(header: str) -> str:
    unit = _SIZE_UNIT.search(_respelled(header))
    return unit[0] if unit else ""


def under_own_names(
    sheet: Sheet,
    named: Mapping[int, ValueName],
    names: Collection[str],
    options: ReadingOptions,
    chosen: Collection[int] = (),
) -> Sheet:
    """The sheet with the `named` columns under those `names` of a reference, and in their units."""
    headings: dict[int, Heading] = {}
    cells: dict[int, list[Cell | None]] = {}
    for column, name in named.items():
        heading, own = heading_of(_respelled(sheet.header[column])), name.stem
        strange = heading.strange_unit
        strange = "" if own == f"|{strange}|" else strange  # as in abs(S2)
        if name.length or name.stem in WITH_A_SIZE:
            own, factor = _in_reference(sheet, column, name, names, options)
            if name.in_decibels or factor != 1:
                convert = _from_decibels if name.in_decibels else _times
                cells[column] = [cell and convert(cell, factor) for cell in sheet.cells(column)]
        elif column not in chosen and (
            heading.unit or sheet.units(column) or _LIKE_A_UNIT.fullmatch(strange)
        ):
            raise _unknown_unit(sheet, column, name)
        headings[column] = named_exactly(own, name.part)
    return sheet.reinterpreted(headings, cells)


def _in_reference(
    sheet: Sheet, column: int, name: ValueName, names: Collection[str], options: ReadingOptions
) -> tuple[str, Fraction]:
    """The reference's column for a length, an area or a volume, and the factor into its unit."""
    sized = [match for match in map(_SIZED_COLUMN.fullmatch, names) if match]
    match = next((match for match in sized if match[1] == name.stem), None)
    if name.length == "R" and name.stem in names:
        return name.stem, Fraction(1)
    if match is None and name.stem == "sigma" and any(m[1] == "sigma1" for m in sized):
        plane = argument("column", f"sigma2={column + 1}")
        raise InputError(
            f"nothing says in which plane {sheet.label(column)} lies; give {plane} for that of E, "
            "or sigma1 for that of H"
        )
    if match is None and name.stem not in (*WITH_A_SIZE, "V"):
        raise _unknown_unit(sheet, column, name)
    length = name.length or (options.unit.name if options.unit and options.unit.wavelength else "")
    if match is None or (match[2] == "R" and length not in ("", "R")):
        needs = f"a radius, as in {argument('radius', '1um')}"
        if match is None and name.stem in SWITCHES:
            needs = argument(SWITCHES[name.stem], True)
        raise InputError(f"{sheet.label(column)} needs a reference with {needs}")
    own, power = match[2], int(match[3] or 1)
    is_stated = name.length or not _LIKE_A_UNIT.fullmatch(sheet.headings[column].strange_unit)
    if not is_stated or (name.length and name.power != power) or (length == "R" != own):
        raise _unknown_unit(sheet, column, name)
    if own == "R":
        return match[0], 1 / (options.mesh_radius or Fraction(1)) ** (0 if length else power)
    if not length:
        example = argument("unit", own + ("^2" if power == 2 else ""))
        raise InputError(f"{sheet.label(column)} has no unit; give one, as in {example}")
    return match[0], (METRES[length] / METRES[own]) ** power


def _unknown_unit(sheet: Sheet, column: int, name: ValueName) -> InputError:
    return InputError(
        f"the unit of {sheet.label(column)} does not suit {quoted(name.stem)}; convert it, or pass "
        f"it over with {argument('column', f'none={column + 1}')}"
    )


def _times(cell: Cell, factor: Fraction) -> Cell:
    """A power of ten keeps the printed digits."""

    def scaled(part: str) -> str:
        power = len(str(factor.numerator)) - len(str(factor.denominator))
        if factor == Fraction(10) ** power:
            return shifted(part, power)
        digits = significant_digits(part) + _SPARE_DIGITS
        with working_digits(digits):
            return real_text(real_number(part) * real_number(factor), max(digits, 20))

    return Cell(scaled(cell.re), cell.im and scaled(cell.im))


def _from_decibels(cell: Cell, factor: Fraction) -> Cell:
    digits = significant_digits(cell.re) + _SPARE_DIGITS
    with working_digits(digits):
        return Cell(real_text(10 ** (real_number(cell.re) / 10) * real_number(factor), digits))


_DIPOLES = {"radial": "radial|perp(endicular)?", "tangential": "tangential|par(allel)?"}


def element_named(
    heading: Heading, quantity: Quantity, geometry: Geometry = SPHERE
) -> dict[str, str]:
    """Where each multipole or dipole has a column of its own, the labels that its name gives."""
    if heading.unit:
        return {}
    if quantity.name == "mie" and (match := re.fullmatch("([ab])(?:[nl]|([0-9]+))?", heading.base)):
        pol = geometry.polarization_names["TM" if match[1] == "a" else "TE"]
        return {"pol": pol} | ({geometry.order_name: match[2]} if match[2] else {})
    for kind, pattern in _DIPOLES.items() if quantity.name == "decay" else ():
        if match := re.fullmatch(f"(electric|magnetic)?{_RATE}?({pattern})", heading.base):
            return {"name": f"{match[1] or 'electric'}-{kind}"}
    return {}
