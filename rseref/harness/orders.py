"""The observed order of convergence of results at several sizes."""

import math
import statistics
from collections.abc import Mapping
from typing import Any, NamedTuple

from rseref.arithmetic.exact import real
from rseref.errors import InputError
from rseref.harness.comparing import Comparison
from rseref.harness.numbers import decades
from rseref.harness.reading.sources import source_name
from rseref.harness.report import Report, Step


class _Result(NamedTuple):
    size: float
    source: str
    errors: dict[int, float]  # log10 of the error, by row of the reference
    missing: int


def study(
    results: Mapping[Any, Any], comparison: Comparison, by: str, statistic: str, order: Any
) -> Report:
    """The error goes as N^-order, or as h^order."""
    required = None if order is None else real(order, "the order")
    sizes = [real(size, "a size") for size in results]
    if len(set(sizes)) < max(len(sizes), 2) or not all(1e-300 < size < 1e300 for size in sizes):
        raise InputError("an order needs results at two or more different sizes, all positive")
    sign = -1 if by == "N" else 1
    runs = [_run(float(s), r, comparison) for s, r in zip(sizes, results.values(), strict=True)]
    runs.sort(key=lambda run: -sign * run.size)
    assert comparison.reference is not None

    # The same rows at every size, or a change in the set would pass for a change in the error.
    shared = set.intersection(*(set(run.errors) for run in runs))
    typical = max if statistic == "max" else statistics.median
    errors = [typical([run.errors[j] for j in shared] or [math.inf]) for run in runs]
    steps = []
    for n, (run, error) in enumerate(zip(runs, errors, strict=True)):
        local = _slope(runs[n - 1 : n + 1], errors[n - 1 : n + 1], sign) if n else None
        steps.append(
            Step(run.size, run.source, 10 ** min(error, 300) if shared else math.inf, local)
        )
    observed = _slope(runs, errors, sign)

    notes = [f"The error is the {statistic} over the {len(shared)} rows that every size has."]
    if not shared:
        notes = ["No row is matched at every size; `rseref compare` on each file says why."]
    elif observed is None:
        notes.append("A value is not finite, so no order can be fitted.")
    if runs[-1].missing:
        notes.append(
            f"Rows that the finest result lacks: {runs[-1].missing}. --subset allows that."
        )
    if shared and min(errors) < -14.5:
        notes.append("An error near 1e-15 may be rounding, which hides the order.")
    reached = observed is not None and (required is None or observed >= required)
    return Report(
        reached and not runs[-1].missing,
        f"{len(runs)} results by {by}",
        comparison.reference.title,
        comparison.reference.table.assurance,
        {} if required is None else {"order": f"{float(required):g}"},
        notes=tuple(notes),
        steps=tuple(steps),
        order=observed,
    )


def _run(size: float, source: Any, comparison: Comparison) -> _Result:
    with comparison.verdict(source) as verdict:
        floor, errors = -verdict.reference.table.digits, dict[int, float]()
        for pair in verdict.pairs:
            worst = max(pair.errors[name] for name in verdict.judged)
            errors[pair.reference] = max(decades(worst), errors.get(pair.reference, floor))
        return _Result(size, source_name(source), errors, len(verdict.missing))


def _slope(runs: list[_Result], errors: list[float], sign: int) -> float | None:
    """By least squares, in logarithms."""
    if not all(map(math.isfinite, errors)):
        return None
    sizes = [math.log10(run.size) for run in runs]
    if len(set(sizes)) < 2:
        return None
    return round(sign * statistics.linear_regression(sizes, errors).slope, 6) + 0.0
