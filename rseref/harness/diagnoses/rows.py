"""What the leftovers say: rows missing, spurious or repeated, and digits or linewidths lost."""

from collections.abc import Iterator, Sequence

from rseref.harness.diagnoses.spectra import origin_of_spurious
from rseref.harness.diagnoses.systems import CONJUGATED
from rseref.harness.judging import LINEWIDTH, Pair, Verdict
from rseref.harness.measures import sizes
from rseref.harness.numbers import Number, complex_text, is_finite, number, real_number
from rseref.harness.reading.cells import is_zero, last_place, significant_digits
from rseref.harness.report import Diagnosis

_DOUBLE_ERROR = 5e-16
_DOUBLE_DIGITS = 15


def _count(rows: Sequence[object], noun: str) -> str:
    return f"{len(rows)} {noun}" + (" is" if len(rows) == 1 else "s are")


def explain_rows(verdict: Verdict) -> Iterator[Diagnosis]:
    spectrum = verdict.reference.quantity.spectrum
    if verdict.missing:
        advice = _why_missing(verdict) if spectrum else "Every row of the table needs a value."
        message = f"{_count(verdict.missing, 'state' if spectrum else 'row')} missing. {advice}"
        yield Diagnosis("missing-states", f"{message} To judge only what is given, add --subset.")
    repeats, origin = origin_of_spurious(verdict) if spectrum and verdict.spurious else ([], "")
    if spurious := [i for i in verdict.spurious if i not in repeats]:
        advice = _why_spurious(verdict, spurious, origin) if spectrum else _why_unknown(verdict)
        message = f"{_count(spurious, 'value')} not in the reference. {advice}"
        yield Diagnosis("spurious-states", message)
    if copies := [*verdict.copies, *repeats]:
        advice = (
            "Several starts may have led to one root: merge them. A solver in three dimensions "
            "finds each state 2l + 1 times: then add --degenerate."
            if spectrum
            else "Each set of inputs may occur once; check that they are written with all digits."
        )
        yield Diagnosis("duplicate-states", f"{_count(copies, 'value')} repeated. {advice}")


def _why_missing(verdict: Verdict) -> str:
    states = verdict.reference.numbers(verdict.reference.quantity.spectrum)
    absent = [states[j] for j in verdict.missing]
    found = [states[pair.reference] for pair in verdict.pairs]
    if not found:
        return "No state was found at all."
    if all(not k.real for k in absent):
        return "They lie on the imaginary axis, which a search of Re k > 0 leaves out."
    if all(k.real < 0 for k in absent):
        return "They lie left of the imaginary axis" + (
            ": give all mirror states or none."
            if verdict.reference.has_real_materials
            else ", and for a complex material they are no mirror images: add them, or a --window."
        )
    if all(k.imag > 0 for k in absent):
        return "They lie above the real axis: search there too."
    if max(k.imag for k in absent) < min(k.imag for k in found):
        highest = float(max(k.imag for k in absent))
        return (
            f"They are the strongly damped ones, with Im kR of {highest:.3g} or below, which a "
            "search near the real axis misses: search deeper, or give a --window."
        )
    if min(map(abs, absent)) > max(map(abs, found)):
        least = float(min(map(abs, absent)))
        return f"They are those with |kR| >= {least:.4g}: ask the solver for more, or lower --kmax."
    if min(k.imag for k in absent) > max(k.imag for k in found):
        return "They are the narrowest ones, which a coarse scan steps over: refine it."
    return "Try more starting points, or count the roots by the argument principle."


def _why_spurious(verdict: Verdict, rows: Sequence[int], origin: str) -> str:
    values = [verdict.values[verdict.reference.quantity.spectrum][i] for i in rows]
    if not all(map(is_finite, values)):
        return "NaN or infinity is among them: an iteration diverged, or a function overflowed."
    if origin:
        return (
            f"They are states of {origin}: remove them, or include them, as in --l 1:12 --pol both."
        )
    if all(abs(z) < 1e-6 for z in values):
        return "They lie at k = 0, the static pole, which is no resonant state: remove them."
    region = verdict.reference.region
    outside = " --ignore-outside passes over values outside the region." * (region is not None)
    return (
        "Usual causes are modes of an absorbing layer, which move when it changes, and iterations "
        f"that stopped early: check each residual.{outside}"
    )


def _why_unknown(verdict: Verdict) -> str:
    indices = [name for name in ("i", "j") if name in verdict.given.cells]
    if any(is_zero(cell.re) for name in indices for cell in verdict.given.cells[name]):
        return "i and j count from 1, not from 0."
    return "Their inputs are those of no row of the table; `rseref inputs` exports the right ones."


def explain_linewidths(verdict: Verdict) -> Iterator[Diagnosis]:
    name, rules = verdict.reference.quantity.spectrum, verdict.rules
    states, values = verdict.reference.numbers(name), verdict.values[name]
    lost, flipped = [], []
    for pair in verdict.pairs:
        z, k = values[pair.given], states[pair.reference]
        if not k.imag or not {name, LINEWIDTH} & set(pair.failed):
            continue
        hidden = abs(k.imag) < 1e-3 * abs(k) and name not in pair.failed
        if hidden and abs(z.imag + k.imag) < 1e-3 * abs(k.imag):
            flipped.append(pair)
        elif (not z.imag and abs(z.real - k.real) < abs(k.imag) / 10 + rules.allowed(k)) or hidden:
            lost.append(k)
    if flipped and not lost:
        yield CONJUGATED
    if lost:
        least = complex_text(number(min(abs(k.imag) for k in lost)), 3)
        yield Diagnosis(
            "linewidth-lost",
            f"{_count(lost, 'state')} in the right place with the wrong linewidth, down to "
            f"|Im kR| = {least}. Rounding relative to |kR| hides a small imaginary part: print "
            "each part with its own exponent, and find Im k by itself or at a higher precision.",
        )


def explain_printing(verdict: Verdict) -> Iterator[Diagnosis]:
    """Whether every failing value is the right one, rounded to the digits that were written."""
    failures = [(pair, name) for pair in verdict.pairs for name in pair.failed if name != LINEWIDTH]
    scales = {name: sizes(verdict.reference, name) for name in {name for _, name in failures}}
    if not failures:
        return
    parts = (part for p, name in failures for part in verdict.given.cells[name][p.given] if part)
    digits = max(map(significant_digits, parts))
    worst = max(pair.errors[name] for pair, name in failures)
    if digits >= _DOUBLE_DIGITS and worst <= _DOUBLE_ERROR:
        advice = "The values are right to double precision, which holds about 16 digits. Compute"
    elif all(
        pair.errors[name]
        <= _rounding(verdict, pair, name) / scales[name][pair.reference]
        + _DOUBLE_ERROR * (digits <= 17)
        for pair, name in failures
    ):
        advice = f"The values are right in all the digits that they have, at most {digits}. Print"
    else:
        return
    rtol = complex_text(number(2 * worst), 2)
    yield Diagnosis("printed-digits", f"{advice} more digits, or ask for --rtol {rtol}.")


def _rounding(verdict: Verdict, pair: Pair, name: str) -> Number:
    """The distance that one unit in the last printed place of each part makes."""
    cell = verdict.given.cells[name][pair.given]
    parts = [part for part in cell if part and not is_zero(part) and "/" not in part]
    value = verdict.values[name][pair.given]
    if not parts or not is_finite(value):
        return 0
    units = [real_number(f"1e{last_place(part)}") for part in parts]
    if name == verdict.given.spectrum and verdict.given.width == "Q":
        shares = zip((abs(value), abs(value.imag)), units, parts, strict=False)
        return sum(size * unit / abs(real_number(part)) for size, unit, part in shares)
    return abs(value) * sum(units) / abs(number(*cell))
