"""One comparison, from the user's source to a verdict."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from rseref import limits
from rseref.errors import InputError
from rseref.harness.interpreting import about, interpret
from rseref.harness.judging import Verdict, given_values, judge
from rseref.harness.measures import Rules
from rseref.harness.numbers import working_digits
from rseref.harness.reading.given import Declared, Given
from rseref.harness.reading.sources import grids_in, is_file, source_name
from rseref.harness.reference import Reference, computed_reference, table_reference
from rseref.harness.report import Report
from rseref.harness.reporting import report_of
from rseref.quantities.declarations import quantity_named

_LEAST_DIGITS = 20
_SPARE_DIGITS = 5
_MOST_DIGITS_UNASKED = 120


@dataclass
class Comparison:
    """What to judge against, and how. The reference is made once, for the first source."""

    table: Any
    quantity: str | None
    inputs: Mapping[str, Any]
    digits: Any
    rules: Rules
    declared: Declared
    as_text: bool = False
    in_family: bool = False  # then options for lists of states pass over the other tables
    reference: Reference | None = None

    def report(self, source: Any) -> Report:
        with self.verdict(source) as verdict:
            if verdict.passed:
                return report_of(verdict, source_name(source), [], [])
            from rseref.harness.diagnoses.explain import explain

            return report_of(verdict, source_name(source), *explain(verdict))

    @contextmanager
    def verdict(self, source: Any) -> Iterator[Verdict]:
        """The verdict, whose numbers keep their precision within the block."""
        given = self._read(source)
        reference = self._reference(given)
        if not len(given) and is_file(source):
            raise InputError(f"{source_name(source)}: it holds no values")
        with working_digits(reference.table.digits):
            with about(source_name(source)):
                verdict = judge(reference, given, given_values(reference, given), self.rules)
            yield verdict

    def _read(self, source: Any) -> Given:
        if self.table is None and not self.inputs:
            raise InputError("give --table NAME, or a sphere with --eps, --l, --pol and --kmax")
        if callable(source):
            from rseref.harness.solvers import solved

            reference = self._reference(None)
            with about(source_name(source)):
                return solved(source, reference, self.declared, self.as_text)
        with about(source_name(source)):
            grids = grids_in(source, self.declared.decimal)
        quantity, table = quantity_named(self.quantity or "states"), None
        if self.table is not None or not quantity.spectrum:
            quantity, table = self._reference(None).quantity, self._reference(None).table
        with about(source_name(source)):
            return interpret(grids, self.declared, quantity, table)

    def _reference(self, given: Given | None) -> Reference:
        if self.reference is None:
            self.reference = self._loaded() if self.table is not None else self._computed(given)
            self._check(self.reference)
        return self.reference

    def _loaded(self) -> Reference:
        if self.digits is not None:
            raise InputError("--table fixes the digits, so --digits cannot be given with it")
        reference = table_reference(self.table, self.inputs)
        if self.quantity not in (None, reference.quantity.name):
            raise InputError(
                f"{reference.title} is of {reference.quantity.name}, not {self.quantity}"
            )
        return reference

    def _computed(self, given: Given | None) -> Reference:
        """With more digits than the tolerance asks for, and than the user's values have."""
        written = min(given.digits(), _MOST_DIGITS_UNASKED) if given else 0
        enough = max(self.rules.digits + _SPARE_DIGITS, written + 2, _LEAST_DIGITS)
        digits = min(enough, limits.MAX_DIGITS) if self.digits is None else self.digits
        quantity = quantity_named(self.quantity or "states")
        return computed_reference(quantity, self.inputs, given.words if given else {}, digits)

    def _check(self, reference: Reference) -> None:
        rules, digits = self.rules, reference.table.digits
        if rules.digits >= digits or not (rules.rtol or rules.atol):
            raise InputError(
                f"the reference has {digits} digits, too few to test that tolerance; loosen it, "
                "or give the inputs in place of a table"
            )
        if not reference.quantity.spectrum and (rules.rtol_imag is not None or rules.degenerate):
            if not self.in_family:
                raise InputError("--rtol-imag and --degenerate apply to lists of states only")
            self.rules = replace(rules, rtol_imag=None, degenerate=False)
