"""One number, as Python, Fortran, C++, MATLAB, Julia, Mathematica or a spreadsheet writes it."""

import math
import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from rseref import limits
from rseref.errors import argument, quoted
from rseref.units import KR, Unit, unit_spelled

_LONGEST_WHOLE = 9  # digits; a longer number is no count or label


class Cell(NamedTuple):
    """A number as decimal text. `im` is None if it was written as a real number."""

    re: str
    im: str | None = None


_MANTISSA = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)"
_DECIMAL = rf"{_MANTISSA}(?:e[+-]?[0-9]{{1,6}})?"
_UNSIGNED = rf"(?:[0-9]++/[0-9]++|{_DECIMAL}|nan|inf)"
_PLAIN = re.compile(rf"-?{_DECIMAL}")
_USUAL = re.compile(rf"(\()?\+?(-?{_DECIMAL})(?:(?:\+|(?=-))(-?{_DECIMAL})[ij])?(?(1)(?<=j)\))")
_REAL = re.compile(rf"[+-]?{_UNSIGNED}")
_COMPLEX = re.compile(
    rf"(?:(?P<re>[+-]?{_UNSIGNED})(?=[+-]))?(?P<signs>[+-]{{0,2}})"
    rf"(?:(?P<im>{_UNSIGNED})[* ]?(?:im|i|j)"
    rf"|[ij](?(re)[* ]?|\*)(?P<late>{_UNSIGNED})|(?(re)[ij]|(?!)))"
)
# Fortran drops the E of an exponent of three digits.
_BARE_EXPONENT = re.compile(r"^([+-]?[0-9]*+\.[0-9]++)(?=[+-][1-9][0-9]{2}$)")
_SPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"`++[0-9.]*+", ""),  # Mathematica's mark of precision
        (r"\*\^|(?<=[0-9.])[dq](?=[+-]?[0-9])| ?[x*\N{MULTIPLICATION SIGN}] ?10\^", "e"),
        (r"complexinfinity|infinity", "inf"),
        (r"indeterminate|nan\(ind\)", "nan"),
        (r"^(?:np|numpy)\.(?:float|complex)[0-9]+\((.*)\)$", r"\1"),
        (r"^\((.*[ijm]) ?\)$", r"\1"),
        (r" ?([+*-]) ?", r"\1"),
    )
]
_PART = r"\s*+([+-]?(?:[0-9.][0-9.edq`*^+-]*+|nan|inf(?:inity)?))\s*+"
_PAIR = re.compile(rf"(?:complex)?\({_PART},{_PART}\)|complex\[{_PART},{_PART}\]", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:([,.' ])[0-9]{3})(?:\1[0-9]{3})*+(?:[.,][0-9]++)?")
_WITH_UNIT = re.compile(r"(.*?[0-9.)](?: ?[ij])?) ?((?<= )1/\w+|[^\W\d][^\s0-9]*+(?:-1)?)")
_unit_spelled = lru_cache(maxsize=256)(unit_spelled)
# Typographic minus signs, and the full-width forms of East Asian keyboards.
_TO_ASCII = {0x2212: ord("-"), 0x2013: ord("-")} | {c + 0xFEE0: c for c in range(0x21, 0x7F)}


def parse_cell(text: str, decimal_comma: bool = False) -> Cell | None:
    """The number in a cell, or None if there is none."""
    if len(text) > 2 * limits.MAX_NUMBER_LENGTH:
        return None
    if not decimal_comma and (usual := _USUAL.fullmatch(text.lower())):
        return Cell(usual[2], usual[3])
    text = " ".join(join_pairs(text, decimal_comma).lower().translate(_TO_ASCII).split())
    text = text.removeprefix("'")  # a spreadsheet's mark for "keep as text"
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped[1] != ("," if decimal_comma else "."):
        text = text.replace(grouped[1], "")
    if decimal_comma:
        if "." in text:
            return None
        text = text.replace(",", ".")
    return _number(text) or _number(_respelled(text))


def is_usual(text: str) -> bool:
    """Whether the text is a number as most programs write one, such as 3.2 or 3.2-0.5j."""
    return _USUAL.fullmatch(text.lower()) is not None


def parse_measure(text: str, decimal_comma: bool = False) -> tuple[Cell, Unit] | None:
    """The number and the unit in a cell such as 8.9 GHz."""
    match = _WITH_UNIT.fullmatch(text) if len(text) <= limits.MAX_NUMBER_LENGTH else None
    unit = _unit_spelled(match[2]) if match else None
    cell = parse_cell(match[1], decimal_comma) if match and unit not in (None, KR) else None
    return (cell, unit) if cell and unit else None


def holds_number(text: str, decimal_comma: bool) -> bool:
    return bool(parse_cell(text, decimal_comma) or parse_measure(text, decimal_comma))


def _respelled(text: str) -> str:
    for pattern, plain in _SPELLINGS:
        text = pattern.sub(plain, text)
    return _BARE_EXPONENT.sub(r"\1e", text.strip())


def _number(text: str) -> Cell | None:
    if _REAL.fullmatch(text):
        return Cell(text.removeprefix("+"))
    if match := _COMPLEX.fullmatch(text):
        sign = "-" if match["signs"].count("-") == 1 else ""
        size = match["im"] or match["late"] or "1"
        return Cell((match["re"] or "0").removeprefix("+"), sign + size)
    return None


def join_pairs(text: str, decimal_comma: bool) -> str:
    """Rewrite each (a,b) as a+bi, so that its comma separates no columns."""
    if decimal_comma or "," not in text:
        return text

    def joined(match: re.Match[str]) -> str:
        re_part, im_part = (_BARE_EXPONENT.sub(r"\1e", part) for part in match.groups() if part)
        return f" {re_part}+{im_part}i "

    return _PAIR.sub(joined, text.translate(_TO_ASCII))


def could_be_grouped(text: str) -> bool:
    """Whether the comma or point of a number such as 1,234 might separate thousands."""
    return bool(_GROUPED.fullmatch(text))


def ambiguous_comma(text: str) -> str:
    return (
        f"the comma in {quoted(text)} may be a decimal mark or a separator; "
        f"settle it with {argument('decimal', 'comma')} or {argument('decimal', 'point')}"
    )


def whole_number(cell: Cell | None) -> int | None:
    """The value of a cell such as 3, 3.00e+00 or 3+0i."""
    if cell and cell.im is None and cell.re.isdigit() and len(cell.re) < _LONGEST_WHOLE:
        return int(cell.re)
    if cell is None or not _PLAIN.fullmatch(cell.re) or not is_zero(cell.im):
        return None
    value = Decimal(cell.re)
    is_whole = value.adjusted() < _LONGEST_WHOLE and value == value.to_integral_value()
    return int(value) if is_whole else None


def is_zero(part: str | None) -> bool:
    return part is None or not part.partition("e")[0].strip("-0.")


def significant_digits(part: str) -> int:
    return len(part.partition("e")[0].replace(".", "").lstrip("-0"))


def last_place(part: str) -> int:
    """The power of ten of the last digit that was printed."""
    mantissa, _, exponent = part.partition("e")
    return int(exponent or 0) - len(mantissa.partition(".")[2])


def negated(part: str) -> str:
    return part[1:] if part.startswith("-") else f"-{part}"


def shifted(part: str, power: int) -> str:
    """The number times 10^power, with the same digits."""
    if not power or part.endswith(("nan", "inf")):
        return part
    mantissa, _, exponent = part.partition("e")
    top, slash, bottom = mantissa.partition("/")
    return f"{top}e{int(exponent or 0) + power}{slash}{bottom}"


@lru_cache(maxsize=256)
def power_of_ten(unit: Unit, other: Unit) -> int | None:
    """The power that turns a number in `unit` into one in `other`, as 3 does for THz and GHz."""
    if replace(unit, name=other.name, size=other.size) != other:
        return None
    ratio = other.size / unit.size if unit.wavelength else unit.size / other.size
    power = round(math.log10(ratio))
    return power if ratio == Fraction(10) ** power else None


def rescaled(cell: Cell, power: int) -> Cell:
    return Cell(shifted(cell.re, power), cell.im and shifted(cell.im, power))
