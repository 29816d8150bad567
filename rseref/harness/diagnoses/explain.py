"""The list of hypotheses, each tried on what the ones before it leave unexplained."""

from collections.abc import Callable, Iterable

from rseref import work
from rseref.errors import InputError, UndecidedError
from rseref.harness.diagnoses import Diagnosis, leftovers, lost_digits
from rseref.harness.diagnoses.resonances import without_slips
from rseref.harness.diagnoses.values import wrong_values
from rseref.harness.verdict.judging import Verdict

SECONDS = 20
"""For all the hypotheses, some of which recompute the reference for other systems."""

HYPOTHESES: tuple[Callable[[Verdict], Iterable[Diagnosis]], ...] = (
    lost_digits.wrong_linewidths,
    lost_digits.wrong_qualities,
    wrong_values,
    lost_digits.printed_digits,
    leftovers.missing_rows,
    leftovers.named_artefacts,
    leftovers.unwanted_rows,
)
"""These follow `without_slips`, which tries whatever moves a whole list of resonances."""

_CUT_SHORT = "Some explanations were not tried, as the other systems could not be computed in time."


def explain(verdict: Verdict) -> tuple[list[Diagnosis], list[str]]:
    """The diagnoses of a failure, and any notes on them."""
    found, notes = list[Diagnosis](), list[str]()
    with work.time_limit(SECONDS):
        if verdict.reference.spectrum:
            try:
                found, verdict = without_slips(verdict)
            except (InputError, UndecidedError):
                notes = [_CUT_SHORT]
        for hypothesis in HYPOTHESES:
            try:
                found.extend(hypothesis(verdict))
            except UndecidedError:
                notes = [_CUT_SHORT]
    return list(dict.fromkeys(found)), notes
