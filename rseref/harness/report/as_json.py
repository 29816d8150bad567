"""The report for a program. docs/compare.md lists its fields."""

import json
import math
from typing import Any, NamedTuple

from rseref.harness.report import Report, Row


def render(report: Report) -> str:
    return json.dumps(_document(report), indent=1, allow_nan=False) + "\n"


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _record(record: NamedTuple) -> dict[str, Any]:
    """The fields that apply, without the numbers that JSON cannot write."""
    named = record._asdict() | ({"remark": record.remark} if isinstance(record, Row) else {})
    fields = ((n, _finite(x) if isinstance(x, float) else x) for n, x in named.items())
    return {name: value for name, value in fields if value is not None and value != ""}


def _document(report: Report) -> dict[str, Any]:
    document = {
        "passed": report.passed,
        "source": report.source,
        "reference": report.reference,
        "assurance": report.assurance,
        "tolerances": dict(report.tolerances),
        "matched": report.matched,
        "max_error": _finite(report.max_error),
        "max_error_imag": _finite(report.max_error_imag),
        "digits": report.digits,
        "diagnoses": [diagnosis._asdict() for diagnosis in report.diagnoses],
        "notes": report.notes,
        "tested": report.tested,
        "caveats": report.caveats,
        "counts": dict(report.counts),
    }
    for name in ("missing", "spurious", "duplicates", "inaccurate", "matches", "states"):
        document[name] = [_record(row) for row in getattr(report, name)]
    if report.parts:
        document["parts"] = [_document(part) for part in report.parts]
    if report.steps:
        steps = [step._asdict() | {"error": _finite(step.error)} for step in report.steps]
        modes = [m._asdict() | {"errors": list(map(_finite, m.errors))} for m in report.modes]
        document |= {"order": report.order, "steps": steps, "modes": modes}
    return document
