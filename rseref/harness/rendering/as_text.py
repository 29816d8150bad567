"""The report for a person at a terminal, and the phrases that the other formats share."""

import textwrap
from collections.abc import Sequence

from rseref.harness.report import Report, Row

_LISTED = 10
_WIDTH = 100


def printable(text: str) -> str:
    """The user's text on one line, with no character that a terminal or XML would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def headline(report: Report) -> str:
    return f"{'PASSED' if report.passed else 'FAILED'}: {report.source} against {report.reference}"


def summary(report: Report) -> str:
    if report.parts:
        return f"{sum(part.passed for part in report.parts)} of {len(report.parts)} tables passed"
    if report.steps:
        required = report.tolerances.get("order")
        observed = "no order" if report.order is None else f"order {report.order:.2f}"
        return f"{observed} observed" + (f", {required} required" if required else "")
    if not report.assurance:
        return "not judged"
    counts = [f"{report.matched} matched"]
    counts += [f"{len(rows)} {kind}" for kind, rows in faults(report) if rows]
    return ", ".join(counts)


def faults(report: Report) -> list[tuple[str, Sequence[Row]]]:
    worst_first = sorted(report.inaccurate, key=lambda row: -(row.error or 0))
    return [
        ("inaccurate", worst_first),
        ("missing", report.missing),
        ("spurious", report.spurious),
        ("duplicate", report.duplicates),
    ]


def accuracy(report: Report) -> str:
    if report.max_error is None or report.digits is None:
        return ""
    asked = ", ".join(f"{name.replace('_', '-')} {t}" for name, t in report.tolerances.items())
    text = f"worst error {error_text(report.max_error, report.digits)}, {report.digits:.1f} digits"
    if report.max_error_imag is not None:
        text += f"; of a linewidth {report.max_error_imag:.1e}"
    return text + (f" ({asked}; the reference is {report.assurance})" if report.assurance else "")


def error_text(error: float, digits: float) -> str:
    """An error that a double rounds to 0 is told by its digits."""
    return f"{error:.1e}" if error else f"below 1e-{int(digits)}"


def inputs_text(row: Row, *, labels: bool = True) -> str:
    shown = (item for item in row.inputs.items() if labels or item[0] not in ("l", "pol"))
    return ", ".join(f"{name} = {value}" for name, value in shown)


def spans_blocks(report: Report) -> bool:
    """Whether the rows have more than one l or polarization."""
    rows = (*report.matches, *report.missing)
    return len({(row.inputs.get("l"), row.inputs.get("pol")) for row in rows}) > 1


def render(report: Report) -> str:
    lines = [headline(report), "; ".join(filter(None, [summary(report), accuracy(report)]))]
    if report.steps:
        lines += ["", f"  {'size':>10}  {'error':>8}  {'order':>6}"]
        for step in report.steps:
            order = "" if step.order is None else f"{step.order:.2f}"
            lines.append(f"  {step.size:>10g}  {step.error:>8.1e}  {order:>6}  {step.source}")
    lines += [""] * bool(report.parts)
    for part in report.parts:
        digits = "" if part.digits is None else f", {part.digits:.1f} digits"
        verdict = "passed" if part.passed else "FAILED"
        lines.append(f"  {verdict}  {part.reference}: {summary(part)}{digits}")
    for code, message in report.diagnoses:
        lines += ["", *_wrapped(f"[{code}] {message}", "")]
    labels = spans_blocks(report)
    for kind, rows in faults(report) if not report.parts else []:
        lines += ["", f"{kind.capitalize()}:"] if rows else []
        lines += [f"  {_row_text(row, labels)}" for row in rows[:_LISTED]]
        if len(rows) > _LISTED:
            lines.append(f"  and {len(rows) - _LISTED} more; --format json lists all")
    if labels:
        lines += ["", "Identified:"]
        lines += [f"  {_identity(row)}" for row in report.matches[: 20 * _LISTED]]
        lines += ["  and more; --format json lists all"] * (len(report.matches) > 20 * _LISTED)
    lines += [""] * bool(report.notes)
    for note in report.notes:
        lines += _wrapped(note, "note: ")
    text = "".join(printable(line) + "\n" for line in lines)
    return text + "".join("\n" + render(part) for part in report.parts if not part.passed)


def _wrapped(text: str, lead: str) -> list[str]:
    whole_words = textwrap.TextWrapper(
        _WIDTH, lead, "  ", break_long_words=False, break_on_hyphens=False
    )
    return whole_words.wrap(printable(text))


def _row_text(row: Row, labels: bool) -> str:
    where = ", ".join(filter(None, [row.place, inputs_text(row, labels=labels)]))
    text = f"{row.column.removeprefix('Im ')} = {row.given or row.expected}"
    if row.error is not None:
        width = " in the linewidth" * row.column.startswith("Im ")
        text += f", expected {row.expected}, error {error_text(row.error, row.digits or 0)}{width}"
    return f"{where}: {text}" if where else text


def _identity(row: Row) -> str:
    re, im = row.kR or (0, 0)
    return f"{row.place}: {row.inputs['pol']} l = {row.inputs['l']}, kR = {re:.6g}{im:+.6g}j"
