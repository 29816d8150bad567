"""The list of hypotheses, each tried on what the ones before it leave unexplained."""

from collections.abc import Callable, Iterable

from rseref import work
from rseref.errors import InputError, UndecidedError
from rseref.harness.diagnoses import Diagnosis, leftovers, lost_digits
from rseref.harness.diagnoses.resonances import without_slips
from rseref.harness.diagnoses.values import wrong_values
from rseref.harness.verdict.judging import Verdict

SECONDS = 20
"""For all the hypotheses, some of which recompute the reference for changed inputs."""

HYPOTHESES: tuple[Callable[[Verdict], Iterable[Diagnosis]], ...] = (
    lost_digits.wrong_linewidths,
    lost_digits.wrong_qualities,
    lost_digits.rounded_inputs,
    wrong_values,
    lost_digits.printed_digits,
    leftovers.missing_rows,
    leftovers.named_artefacts,
    leftovers.unwanted_rows,
)
"""These follow `without_slips`, which tries whatever moves a whole list of resonances."""

_CUT_SHORT = "Some explanations were not tried, as their values could not be computed in time."
_NO_CAUSE = "No cause was found: none of the usual mistakes makes the values fit."
_SYMPTOMS = {"missing-states", "spurious-states", "duplicate-states"}


def explain(verdict: Verdict) -> tuple[list[Diagnosis], list[str]]:
    """The diagnoses of a failure, and any notes on them."""
    found, notes = list[Diagnosis](), list[str]()
    corrected: Verdict | None = verdict
    with work.time_limit(SECONDS):
        if verdict.reference.spectrum:
            try:
                found, corrected = without_slips(verdict)
            except (InputError, UndecidedError):
                notes = [_CUT_SHORT]
        if corrected is None:
            return found, notes
        for hypothesis in HYPOTHESES:
            try:
                found.extend(hypothesis(corrected))
            except UndecidedError:
                notes = [_CUT_SHORT]
    is_wrong = any(match.failed for match in verdict.matches) or leftovers.is_misplaced(verdict)
    if is_wrong and all(code in _SYMPTOMS for code, _ in found):
        notes.append("No cause was found." if notes else _NO_CAUSE)
    return list(dict.fromkeys(found)), notes
