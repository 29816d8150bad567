"""What the leftovers say: rows that are missing, spurious or repeated."""

from collections.abc import Iterator, Sequence

from rseref.errors import UndecidedError
from rseref.harness.diagnoses import Diagnosis, counted
from rseref.harness.diagnoses.artefacts import origins
from rseref.harness.diagnoses.spectra import block_of_leftovers
from rseref.harness.numbers import is_finite
from rseref.harness.reading.cells import is_zero
from rseref.harness.verdict.judging import Verdict


def _are(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'is' if count == 1 else 'are'}"


def missing_rows(verdict: Verdict) -> Iterator[Diagnosis]:
    absent = [j for j in verdict.missing if not verdict.taken[j]]
    if absent:
        is_list = verdict.reference.spectrum
        advice = (
            _why_missing(verdict, absent) if is_list else "Every row of the table needs a value."
        )
        message = f"{_are(len(absent), 'state' if is_list else 'row')} missing. {advice}"
        yield Diagnosis("missing-states", f"{message} To judge only what is given, add --subset.")
    if incomplete := len(verdict.missing) - len(absent):
        yield Diagnosis(
            "missing-states",
            f"{_are(incomplete, 'multiplet')} incomplete. Ask the solver for more eigenvalues, and "
            "check that no symmetry plane of the model leaves some out.",
        )


def _why_missing(verdict: Verdict, rows: Sequence[int]) -> str:
    absent = [verdict.reference.states[j] for j in rows]
    found = [verdict.reference.states[match.reference] for match in verdict.matches]
    if not found:
        return "No state was found at all."
    if all(not k.real for k in absent):
        return "Only the imaginary axis lacks any, which a search of Re k > 0 leaves out."
    if all(k.real < 0 for k in absent):
        if verdict.reference.is_mirror_symmetric:
            return (
                "Only the left half-plane lacks any. Its states may be left out only all together, "
                "and only where their mirror images are in the region."
            )
        return "Only the left half-plane lacks any: a complex material has no mirror images there."
    if all(k.imag > 0 for k in absent):
        return "Only the upper half-plane lacks any: search there too."
    if (highest := max(k.imag for k in absent)) < min(k.imag for k in found):
        return (
            f"A search near the real axis misses strongly damped states, here with Im kR <= "
            f"{float(highest):.3g}: search deeper, or end the region above that."
        )
    if (least := min(map(abs, absent))) > max(map(abs, found)):
        advice = "ask the solver for more, or end the region there"
        return f"The list stops short of |kR| = {float(least):.4g}: {advice}."
    if min(k.imag for k in absent) > max(k.imag for k in found):
        return "A coarse scan steps over the narrowest states, as here: refine it."
    return "Try more starting points, or count the roots by the argument principle."


def unwanted_rows(verdict: Verdict) -> Iterator[Diagnosis]:
    is_list, named = verdict.reference.spectrum, origins(verdict)
    if rows := [i for i in verdict.spurious if i not in named]:
        advice = _why_spurious(verdict, rows) if is_list else _why_unknown(verdict)
        yield Diagnosis(
            "spurious-states", f"{_are(len(rows), 'value')} not in the reference. {advice}"
        )
    if repeats := [i for i in verdict.repeats if i not in named]:
        if not is_list:
            advice = "Each set of inputs may occur once; check that they have all their digits."
        elif verdict.rules.degenerate:
            advice = "Their states already have a value for every m: merge repeated roots."
        else:
            advice = (
                "Several starts may have led to one root: merge them. A solver in three dimensions "
                "finds each state 2l + 1 times: then add --degenerate."
            )
        yield Diagnosis("duplicate-states", f"{_are(len(repeats), 'value')} repeated. {advice}")


def _why_spurious(verdict: Verdict, rows: Sequence[int]) -> str:
    values, reference = [verdict.resonances[i] for i in rows], verdict.reference
    if not all(map(is_finite, values)):
        return "NaN or infinity is among them: an iteration diverged, or a function overflowed."
    try:
        if verdict.matches and (origin := block_of_leftovers(verdict, rows)):
            return f"They are states of {origin}: remove them, or ask for those states too."
    except UndecidedError:  # they are spurious all the same
        pass
    advice = (
        "Usual causes are modes of an absorbing layer, which move when it changes, and iterations "
        "that stopped early: check each residual."
    )
    outside = sum(reference.perimeter.depth(z) < 0 for z in values) if reference.region else 0
    if outside and not verdict.rules.ignore_outside:
        advice += f" --ignore-outside skips the {outside} outside the region."
    return advice


def _why_unknown(verdict: Verdict) -> str:
    indices = [name for name in ("i", "j") if name in verdict.given.cells]
    if any(is_zero(cell.re) for name in indices for cell in verdict.given.cells[name]):
        return "i and j count from 1, not from 0."
    return "Their inputs are those of no row of the table; `rseref inputs` exports the right ones."
