"""The observed order of convergence of results at several sizes.

A study passes if every fit reaches the order asked for, no value at any size is NaN or infinite,
and the finest result has every state. With a tolerance, that result must pass `compare` too.
"""

import math
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rseref.arithmetic.exact import RealLike, real
from rseref.errors import InputError
from rseref.harness.comparison import Comparison
from rseref.harness.diagnoses import counted
from rseref.harness.numbers import decades, is_finite
from rseref.harness.reading.sources import source_name
from rseref.harness.report import ModeOrder, Report, Step, phrases
from rseref.harness.report.describing import report_of
from rseref.harness.verdict.caveats import states_not_asked_for
from rseref.harness.verdict.judging import Verdict, judge
from rseref.harness.verdict.reference import Reference

_DECADES_OF_A_DOUBLE = 300
_ROUNDING = -14.5  # log10 of an error that may be a double's rounding
_REPEATS_OF_MULTIPLETS = 1 / 3  # so many repeats for each state found show a solver in 3D


_Statistic = Callable[[list[float]], float]


class _Result(NamedTuple):
    size: float
    source: str
    errors: dict[int, float]  # log10 of the worst error, by row of the reference
    has_multiplets: bool
    not_finite: int  # how many of its rows hold a NaN or an infinity
    judged: Sequence[str]
    left_out: int  # its rows of inputs that have no value, or that the finest result lacks
    notes: Sequence[str]  # on how it was read


def study(
    results: Mapping[Any, Any],
    comparison: Comparison,
    by: str,
    statistic: str,
    order: RealLike | None,
    has_tolerance: bool,
) -> Report:
    """The error goes as N^-order, or as h^order. With a tolerance, the finest must pass too."""
    required = None if order is None else real(order, "the order")
    sizes, limit = [real(size, "a size") for size in results], 10**_DECADES_OF_A_DOUBLE
    if len(set(sizes)) < max(len(sizes), 2) or not all(1 / limit < s < limit for s in sizes):
        raise InputError("an order needs results at two or more different sizes, all positive")
    sign = -1 if by == "N" else 1
    sources = dict(zip(sizes, results.values(), strict=True))
    runs: list[_Result] = []
    for size in sorted(sizes, key=lambda size: sign * size):  # the finest first
        is_judged = has_tolerance and not runs
        ignore_outside = comparison.rules.ignore_outside or not is_judged
        with comparison.verdict(sources[size], ignore_outside=ignore_outside) as verdict:
            if not runs:
                finest = report_of(verdict, source_name(sources[size]))
                caveats = list(finest.caveats if has_tolerance else states_not_asked_for(verdict))
            runs.append(_result(float(size), source_name(sources[size]), verdict))
    runs.reverse()
    for run in runs:
        if run.judged != runs[-1].judged:
            raise InputError(
                f"{run.source} gives {', '.join(run.judged)}, and the finest result gives "
                f"{', '.join(runs[-1].judged)}; an order needs the same values at every size"
            )

    # The same rows at every size, or a change in the set would pass for a change in the error.
    typical: _Statistic = max if statistic == "max" else statistics.median
    shared = _shared_rows(runs)
    errors = _errors(runs, shared, typical)
    steps = []
    for n, (run, error) in enumerate(zip(runs, errors, strict=True)):
        local = _slope(runs[n - 1 : n + 1], errors[n - 1 : n + 1], sign) if n else None
        steps.append(Step(run.size, run.source, _error(error), local))
    observed = _slope(runs, errors, sign)

    notes = [f"The error is the {statistic} over the {len(shared)} rows that every size has."]
    if not shared:
        notes = ["No row is matched at every size; `rseref compare` on each file says why."]
    elif observed is None:
        notes.append("A value is not finite, so no order can be fitted.")
    if partial := len(set().union(*(run.errors for run in runs)) - shared):
        caveats.append(f"some size lacks {counted(partial, 'mode')}")
    lagging = _least_partial_order(runs, shared, typical, sign)
    if lagging is not None and observed is not None and lagging < observed:
        notes.append(f"With the modes that only some sizes have, their order is {lagging:.2f}.")
        if required is not None and lagging < required:
            observed = lagging
    if rising := [step for step in steps if step.order is not None and step.order < 0]:
        caveats.append(f"the error grows at {by} = {', '.join(f'{s.size:g}' for s in rising)}")
    elif required is not None and steps[-1].order is not None and steps[-1].order < required / 2:
        caveats.append(f"the last step has the order {steps[-1].order:.2f}")
    if left_out := sum(run.left_out for run in runs):
        caveats.append(f"it leaves out {counted(left_out, 'row')} without a value at some size")
    broken = [run.source for run in runs if run.not_finite]
    if broken:
        caveats.append(f"a value is NaN or infinite in {', '.join(dict.fromkeys(broken))}")
    if any(run.has_multiplets for run in runs):
        notes.append("The values come in multiplets, and each counts with its worst member.")
    if finest.missing:
        advice = "" if comparison.rules.subset else " --subset allows that."
        notes.append(f"Rows that the finest result lacks: {len(finest.missing)}.{advice}")
    if has_tolerance:
        verb = "passes" if finest.passed else "fails"
        notes.append(f"The finest result {verb} the comparison, with {phrases.summary(finest)}.")
    elif finest.spurious:
        left_over = counted(len(finest.spurious), "spurious value")
        notes.append(f"The finest result has {left_over}, not judged.")
        caveats += [] if required is None else [f"it does not judge {left_over}"]
    if not has_tolerance and required is None:
        notes.append("Nothing was tested: --order or --rtol asks for that.")
    if shared and min(errors) < _ROUNDING:
        notes.append("An error near 1e-15 may be rounding, which hides the order.")
    reached = observed is not None and (required is None or observed >= required)
    tolerances = dict(finest.tolerances) if has_tolerance else {}
    return Report(
        reached and not broken and (finest.passed if has_tolerance else not finest.missing),
        f"{len(runs)} results by {by}",
        finest.reference,
        finest.assurance,
        tolerances | ({} if required is None else {"order": f"{float(required):g}"}),
        notes=(*notes, *_notes_on_reading(runs)),
        steps=tuple(steps),
        order=observed,
        caveats=tuple(caveats),
        modes=tuple(_modes(runs, sign, verdict.reference)),
        tested=has_tolerance or required is not None,
    )


def _result(size: float, source: str, verdict: Verdict) -> _Result:
    reference, rules = verdict.reference, verdict.rules
    has_repeats = len(verdict.repeats) > _REPEATS_OF_MULTIPLETS * len(verdict.matches)
    if has_repeats and reference.spectrum and not rules.degenerate:
        verdict = judge(
            replace(verdict, rules=replace(rules, degenerate=True, ignore_outside=True))
        )
    errors = dict[int, float]()
    matches = [match for match in verdict.matches if match.reference < reference.inside]
    for match in matches:
        worst = decades(max(match.errors[name] for name in verdict.judged))
        errors[match.reference] = max(worst, errors.get(match.reference, -reference.table.digits))
    fitted = {match.given for match in verdict.matches if not match.failed}  # as delta = inf is
    rows = enumerate(zip(*verdict.values.values(), strict=True))
    not_finite = sum(i not in fitted and not all(map(is_finite, row)) for i, row in rows)
    left_out = verdict.given.blank_rows + (0 if reference.spectrum else len(verdict.spurious))
    has_multiplets, notes = len(matches) > len(errors), verdict.given.notes
    return _Result(
        size, source, errors, has_multiplets, not_finite, verdict.judged, left_out, notes
    )


def _notes_on_reading(runs: Sequence[_Result]) -> Iterator[str]:
    """Each note once, with the name of its source unless it holds for all."""
    for note in dict.fromkeys(note for run in runs for note in run.notes):
        sources = dict.fromkeys(run.source for run in runs if note in run.notes)
        is_common = all(note in run.notes for run in runs)
        yield note if is_common else f"{', '.join(sources)}: {note}"


def _shared_rows(runs: Sequence[_Result]) -> set[int]:
    return set.intersection(*(set(run.errors) for run in runs))


def _errors(runs: Sequence[_Result], rows: set[int], typical: _Statistic) -> list[float]:
    return [typical([run.errors[j] for j in rows] or [math.inf]) for run in runs]


def _least_partial_order(
    runs: Sequence[_Result], shared: set[int], typical: _Statistic, sign: int
) -> float | None:
    """A mode that some size lacks is fitted over the sizes that have it, with all their modes.

    A fit counts only if such a mode changes it, and the least order of these is returned.
    """
    rows = set().union(*(run.errors for run in runs)) - shared
    orders = []
    for sizes in {tuple(n for n, run in enumerate(runs) if j in run.errors) for j in rows}:
        some = [runs[n] for n in sizes]
        errors = _errors(some, _shared_rows(some), typical)
        if errors != _errors(some, shared, typical):
            orders.append(_slope(some, errors, sign))
    return min((order for order in orders if order is not None), default=None)


def _modes(runs: Sequence[_Result], sign: int, reference: Reference) -> list[ModeOrder]:
    """Each row that any size has. Those at every size come first, by their finest error."""
    modes, keys = [], reference.tuples(reference.shown_keys)
    for j in dict.fromkeys(j for run in runs for j in run.errors):
        words = [f"{name} = {key}" for name, key in zip(reference.shown_keys, keys[j], strict=True)]
        if reference.spectrum:
            k, label = reference.points[j], phrases.state_name(*reference.state_label(j))
            words = [label, f"kR = {phrases.point_text((k.real, k.imag))}", *words]
        present = [run for run in runs if j in run.errors]
        errors = tuple(_error(run.errors[j]) if j in run.errors else None for run in runs)
        order = _slope(present, [run.errors[j] for run in present], sign)
        modes.append(ModeOrder(", ".join(filter(None, words)) or "the value", errors, order))
    return sorted(modes, key=lambda mode: (mode.errors.count(None), -(mode.errors[-1] or 0)))


def _error(logarithm: float) -> float:
    return math.inf if logarithm > _DECADES_OF_A_DOUBLE else float(10**logarithm)


def _slope(runs: Sequence[_Result], errors: Sequence[float], sign: int) -> float | None:
    """By least squares, in logarithms."""
    sizes = [math.log10(run.size) for run in runs]
    if len(set(sizes)) < 2 or not all(map(math.isfinite, errors)):
        return None
    return round(sign * statistics.linear_regression(sizes, errors).slope, 6) + 0.0
