"""The `identities` command."""

import json
import shutil
import textwrap
from collections import Counter
from pathlib import Path

import click

from rseref import work
from rseref.cli.options import time_limit_flag
from rseref.cli.output import aligned, chosen_form, emit, progress_bar, records_text, table_options
from rseref.files import check_destination

_COLUMNS = ("name", "status", "equation", "expected", "statement", "assumptions", "reason")
_SOURCE = "equation numbers are those of the preprint arXiv:2002.04589"
_ASSURANCE = (
    "proved means reduced exactly to 0 wherever no denominator vanishes; "
    "refuted means an enclosure that excludes 0"
)

Rows = list[dict[str, str]]


@click.command(params=[time_limit_flag("Start no further proof after this long.")])
@click.argument("names", nargs=-1, metavar="[NAME ...]")
@click.option("--list", "only_list", is_flag=True, help="Show the statements and prove nothing.")
@table_options
def identities(
    names: tuple[str, ...],
    only_list: bool,
    time_limit: float,
    form: str | None,
    output: Path | None,
) -> int:
    """Prove the paper's identities, and refute its misprints.

    The proofs run the functions that make the tables, on symbols. A name that ends in -printed is
    a misprint as the preprint has it. Exits with 1 if a status is not the expected one.
    """
    check_destination(output)
    from rseref.symbolic import api

    with progress_bar(), work.time_limit(time_limit):
        entries = api.chosen_identities(names) if only_list else api.identities(*names)
    rows = [{c: getattr(entry, c) for c in _COLUMNS if hasattr(entry, c)} for entry in entries]
    surprises = [row for row in rows if not only_list and row["status"] != row["expected"]]
    form = chosen_form(form, output)
    if form == "table":
        text = _for_a_person(rows, rows if names or only_list else surprises)
        emit(text if only_list else f"{text}\n{_summary(rows, surprises)}\n", output)
    else:
        emit(_to_csv(rows) if form == "csv" else _to_json(rows), output)
        if surprises:
            click.echo(f"rseref: {_summary(rows, surprises)}", err=True)
    return 1 if surprises else 0


def _summary(rows: Rows, surprises: Rows) -> str:
    counts = Counter(row["status"] for row in rows)
    totals = ", ".join(
        f"{counts[status]} {status}" for status in ("proved", "refuted", "undecided")
    )
    if surprises:
        return f"{totals}; not as expected: {', '.join(row['name'] for row in surprises)}"
    return f"{totals}; all as expected"


def _for_a_person(rows: Rows, detailed: Rows) -> str:
    columns = [column for column in _COLUMNS[:3] if column in rows[0]]
    header, *lines = aligned([columns, *([row[column] for column in columns] for row in rows)])
    width = min(100, max(40, shutil.get_terminal_size((100, 24)).columns))
    text = [header]
    for row, line in zip(rows, lines, strict=True):
        details = []
        if row in detailed:
            details = [row["statement"], f"For: {row['assumptions']}."]
            if row.get("status", "proved") != "proved":
                details.append(f"Why: {row['reason']}.")
        elif " only" in row["assumptions"]:  # a proof for some l must not pass for one for all
            line += (
                f"  ({next(part for part in row['assumptions'].split('; ') if ' only' in part)})"
            )
        text.append(line)
        text += [textwrap.indent(textwrap.fill(detail, width - 4), "    ") for detail in details]
    return "\n".join(text) + "\n"


def _to_csv(rows: Rows) -> str:
    header = f"# assurance: {_ASSURANCE}\n# note: {_SOURCE}\n# rows: {len(rows)}\n"
    return header + records_text(list(rows[0]), [list(row.values()) for row in rows], "csv")


def _to_json(rows: Rows) -> str:
    document = {"assurance": _ASSURANCE, "notes": [_SOURCE], "columns": list(rows[0]), "rows": rows}
    return json.dumps(document, indent=1) + "\n"
