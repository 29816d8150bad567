"""Trying each kind of explanation in turn, each on what the ones before it leave."""

from rseref import work
from rseref.errors import InputError, UndecidedError
from rseref.harness.diagnoses.rows import explain_linewidths, explain_printing, explain_rows
from rseref.harness.diagnoses.spectra import explain_spectrum
from rseref.harness.diagnoses.values import explain_values
from rseref.harness.judging import Verdict
from rseref.harness.report import Diagnosis

SECONDS = 20
"""For recomputing the reference for other systems."""


def explain(verdict: Verdict) -> tuple[list[Diagnosis], list[str]]:
    """The diagnoses of a failure, and a note if the search was cut short."""
    found: list[Diagnosis] = []
    notes: list[str] = []
    with work.time_limit(SECONDS):
        if verdict.reference.quantity.spectrum:
            try:
                found, verdict = explain_spectrum(verdict)
            except (InputError, UndecidedError):
                notes = [_CUT_SHORT]
            if not any(code == "linewidth-lost" for code, _ in found):
                found += explain_linewidths(verdict)
        for search in (explain_values, explain_printing, explain_rows):
            try:
                found.extend(search(verdict))
            except UndecidedError:
                notes = [_CUT_SHORT]
    return list(dict.fromkeys(found)), notes


_CUT_SHORT = "Some explanations were not tried, as the other systems could not be computed in time."
