"""A table cut down for a person to read: about ten digits, in the units that were typed.

The terminal, the notebook and the plots share these views.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, InvalidOperation
from html import escape
from itertools import takewhile
from textwrap import TextWrapper
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rseref.table import Table

COMPACT_DIGITS = 10
_PLAIN_DECADES = range(-3, 7)  # of the numbers that are written without an exponent
_INDEX = re.compile(r"-?[0-9]{1,7}")
_NOTEBOOK_ROWS = 40
_FIRST = ("l", "m", "pol", "radial_order")
_NO_BREAK = "\N{NO-BREAK SPACE}"


def with_unit(table: "Table", key: str) -> str:
    """The column that gives a swept input in the unit that was typed, as r_nm does; or the key."""
    if key == "k_re":
        return next(iter(table.frequency_columns), key)
    others = (column for column in table.columns if column not in table.keys)
    return next((column for column in others if column.startswith(f"{key}_")), key)


def shown_parameters(table: "Table") -> dict[str, str]:
    """The inputs for a heading, in which a material's file has its name and not its numbers."""
    given = {name: text for name, text in table.parameters.items() if name != "radial_order"}
    return {name: re.sub(r"\{[^{}]*\}", "", text) for name, text in given.items()}


def shown_columns(table: "Table") -> list[str]:
    """The columns that a person needs. One in the user's unit stands in for that in units of R."""
    hidden = {key for key in table.keys if with_unit(table, key) != key}
    if "k_im" in table.keys and ("k_re" in hidden or set(table.text("k_im")) == {"0"}):
        hidden.add("k_im")
    if "kR" not in table.names:
        return [column for column in table.columns if column not in hidden]
    measures = table.frequency_columns
    swept = takewhile(lambda c: c in table.keys and c not in (*_FIRST, "kR_re"), table.columns)
    first = [*swept, *(column for column in _FIRST if column in table.columns), *measures[-1:]]
    return first + [c for c in table.columns if c not in (*first, *measures, *hidden)]


def shown_rows(
    table: "Table", columns: Sequence[str], digits: int = COMPACT_DIGITS
) -> list[list[str]]:
    """The cells of these columns, with each number cut to `digits` digits."""
    rows = zip(*map(table.text, columns), strict=True)
    return [[short_number(cell, digits) for cell in row] for row in rows]


def short_number(cell: str, digits: int) -> str:
    """A cell to so many digits at most. A word stays as it is, and so does an index.

    The cell was rounded once already. Where that leaves it half way between two short numbers,
    it keeps one more digit, so that no digit shown is wrong.
    """
    if _INDEX.fullmatch(cell):
        return cell
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    top, _, bottom = cell.partition("/")
    try:
        number = context.divide(Decimal(top), Decimal(bottom)) if bottom else Decimal(top)
    except (InvalidOperation, ZeroDivisionError):
        return cell
    if not number.is_finite() or not number:
        return cell
    dropped = "".join(map(str, number.as_tuple().digits[digits:]))
    if dropped.rstrip("0") == "5":
        context.prec += 1
    number = context.plus(number)
    if number.adjusted() in _PLAIN_DECADES and _is_whole_in_full(number):
        return format(number, "f")
    mantissa, _, exponent = format(number, "e").partition("e")
    return f"{mantissa}e{int(exponent):+03d}"


def _is_whole_in_full(number: Decimal) -> bool:
    """Whether its digits reach the decimal point: 1.2e3 must not turn into 1200."""
    return len(number.as_tuple().digits) > number.adjusted()


def heading(table: "Table") -> str:
    """The table's name and inputs."""
    parameters = shown_parameters(table)
    inputs = ", ".join(f"{name} = {value}" for name, value in parameters.items())
    return f"{table.name or table.quantity}: {inputs}".removesuffix(": ")


def wrapped_heading(text: str, wrapper: TextWrapper) -> list[str]:
    """The lines of a heading. An input stays on one line, unless it is too long for any."""
    room = wrapper.width - len(wrapper.subsequent_indent)
    inputs = [x.replace(" ", _NO_BREAK) if len(x) < room else x for x in text.split(", ")]
    return [line.replace(_NO_BREAK, " ") for line in wrapper.wrap(", ".join(inputs))]


def summary(table: "Table", shown_digits: int) -> str:
    """How many rows and digits there are, and how sure they are."""
    rows = f"{len(table)} row{'' if len(table) == 1 else 's'}"
    digits = f"{shown_digits} of {table.digits}" if shown_digits < table.digits else table.digits
    return f"{rows}, {digits} digits, {table.assurance}"


def as_html(table: "Table") -> str:
    """The table for a notebook. Of a long one, only the first and the last rows are shown."""
    columns, half = shown_columns(table), _NOTEBOOK_ROWS // 2
    if len(table) <= _NOTEBOOK_ROWS:
        rows = shown_rows(table, columns)
    else:
        rows = shown_rows(replace(table, rows=table.rows[:half] + table.rows[-half:]), columns)
        rows.insert(half, ["\N{VERTICAL ELLIPSIS}"] * len(columns))

    def line(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    remarks = filter(None, (table.purpose, summary(table, COMPACT_DIGITS), *table.notes))
    return "\n".join(
        [
            # These two classes keep MathJax from reading a user's $ as the start of a formula.
            '<div class="tex2jax_ignore mathjax_ignore">',
            f"<p><b>{escape(heading(table))}</b><br>{'<br>'.join(map(escape, remarks))}</p>",
            f"<table><thead>{line(columns, 'th')}</thead><tbody>",
            *(line(row, "td") for row in rows),
            "</tbody></table></div>",
        ]
    )
