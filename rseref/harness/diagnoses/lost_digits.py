"""Values that are nearly right: a wrong linewidth or Q, or too few printed digits."""

from collections.abc import Iterator

from rseref.harness.diagnoses import Diagnosis, counted
from rseref.harness.diagnoses.changed_inputs import other_time
from rseref.harness.numbers import real_number, real_text
from rseref.harness.verdict.case import LINEWIDTH, QUALITY, Match, sizes
from rseref.harness.verdict.judging import Verdict
from rseref.sheets.cells import significant_digits

_DOUBLE_ERROR = 5e-16
_DOUBLE_DIGITS = range(15, 18)  # that a double is printed with
_NARROW = 1e-3  # of |Im k| to |k|, and of the error of a linewidth that has only the wrong sign
_SPARE_DIGITS = 4  # by which one part of a number may be shorter than the other
_LOST = 10  # a linewidth is lost if it is this many times too narrow


def wrong_linewidths(verdict: Verdict) -> Iterator[Diagnosis]:
    name, lost, ratios, flipped = verdict.reference.spectrum, [], [], False
    for match in verdict.matches:
        if not {name, LINEWIDTH} & set(match.failed):
            continue
        z, k = verdict.resonances[match.given], verdict.reference.states[match.reference]
        if not k.imag:
            continue
        is_hidden = abs(k.imag) < _NARROW * abs(k) and name not in match.failed
        is_in_place = abs(z.real - k.real) < abs(k.imag) / _LOST + verdict.rules.allowed(k)
        ratio = z.imag / k.imag
        if is_hidden and abs(ratio + 1) < _NARROW:
            flipped = True
        elif (is_hidden and abs(ratio) < 1 / _LOST) or (is_in_place and not ratio):
            lost.append(abs(k.imag))
        elif is_hidden:
            ratios.append(ratio)
    advice = (
        "Rounding relative to |kR| hides a small imaginary part: print each part with its own "
        "exponent, and find Im k by itself or at a higher precision."
    )
    if lost:
        message = f"Im kR is lost in {counted(len(lost), 'value')} that lie in the right place"
        yield Diagnosis("linewidth-lost", f"{message}, down to {real_text(min(lost), 3)}. {advice}")
    # Beside lost linewidths, those that are a little off are the same rounding.
    ratios = [ratio for ratio in ratios if not lost or abs(ratio) > _LOST]
    if ratios:
        worst = max(ratios, key=lambda ratio: abs(ratio - 1))
        if worst > 1:
            size = "too wide"
            advice += " A mesh or an absorbing layer may also add a loss of its own."
        else:
            size = "too narrow" if worst > 0 else "of the wrong sign"
        yield Diagnosis(
            "linewidth-wrong",
            f"The line is {size} in {counted(len(ratios), 'value')} that lie in the right place: "
            f"Im kR is up to {real_text(worst, 4)} times the right one. {advice}",
        )
    elif flipped and not lost:
        yield other_time(verdict.given)


def wrong_qualities(verdict: Verdict) -> Iterator[Diagnosis]:
    if count := sum(QUALITY in match.failed for match in verdict.matches):
        yield Diagnosis(
            "inconsistent-q",
            f"Q does not fit the resonance beside it in {counted(count, 'row')}. It should be "
            "|Re k| / (2 |Im k|), or that with |k| in place of |Re k|.",
        )


def _is_within_digits(verdict: Verdict, match: Match, name: str) -> bool:
    """A part such as -0.1 beside one of many digits is exact, and was not rounded to one."""
    digits = max(
        significant_digits(part) for part in verdict.given.cells[name][match.given] if part
    )
    return bool(match.errors[name] <= real_number(10) ** (_SPARE_DIGITS - digits))


def printed_digits(verdict: Verdict) -> Iterator[Diagnosis]:
    """Whether every failing value is the right one, rounded to the digits that were written."""
    judged, given = verdict.judged, verdict.given
    failures = [(m, name) for m in verdict.matches for name in m.failed if name in judged]
    if not failures:
        return
    scales = {name: sizes(verdict.reference, name) for name in {name for _, name in failures}}
    parts = (part for match, name in failures for part in given.cells[name][match.given] if part)
    digits = max(map(significant_digits, parts))
    worst = max(match.errors[name] for match, name in failures)
    spare = _DOUBLE_ERROR if digits <= max(_DOUBLE_DIGITS) else 0
    if digits >= min(_DOUBLE_DIGITS) and worst <= _DOUBLE_ERROR:
        advice = "The values are right to double precision, which holds about 16 digits. Compute"
    elif all(
        _is_within_digits(verdict, m, name)
        and m.errors[name] <= given.rounding(name, m.given) / scales[name][m.reference] + spare
        for m, name in failures
    ):
        advice = f"The values are right in all the digits that they have, at most {digits}. Print"
    else:
        return
    rtol = real_text(real_number(2 * worst), 2)
    yield Diagnosis("printed-digits", f"{advice} more digits, or ask for --rtol {rtol}.")
