"""The result of a comparison, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import NamedTuple

from rseref.errors import InputError, quoted

FORMATS = ("text", "json", "junit", "html")


class Diagnosis(NamedTuple):
    """An explanation that the data supports, with its remedy."""

    code: str
    message: str


class Row(NamedTuple):
    """A given value, a row of the reference, or the two paired. Fields that do not apply are empty.

    `column`, `given` and `expected` describe the worst column of the row; `error` is relative.
    """

    place: str = ""
    inputs: Mapping[str, str] = {}
    column: str = ""
    given: str = ""
    expected: str = ""
    error: float | None = None
    digits: float | None = None
    passed: bool = False
    kR: tuple[float, float] | None = None


class Step(NamedTuple):
    """One size of a convergence study, with the order observed since the one before."""

    size: float
    source: str
    error: float
    order: float | None


@dataclass(frozen=True, repr=False)
class Report:
    """A verdict. It is true if the comparison passed, and prints as the text report.

    `matches` are the given rows that were paired with a row of the reference, and `inaccurate`
    those of them that miss a tolerance. A folder's report has one of `parts` for each table, and
    a convergence study's has `steps` and `order`.
    """

    passed: bool
    source: str
    reference: str
    assurance: str = ""
    tolerances: Mapping[str, str] = field(default_factory=dict)
    matches: tuple[Row, ...] = ()
    missing: tuple[Row, ...] = ()
    spurious: tuple[Row, ...] = ()
    duplicates: tuple[Row, ...] = ()
    max_error: float | None = None
    max_error_imag: float | None = None
    digits: float | None = None
    diagnoses: tuple[Diagnosis, ...] = ()
    notes: tuple[str, ...] = ()
    parts: tuple["Report", ...] = ()
    steps: tuple[Step, ...] = ()
    order: float | None = None

    @property
    def matched(self) -> int:
        return len(self.matches) + sum(part.matched for part in self.parts)

    @property
    def inaccurate(self) -> tuple[Row, ...]:
        return tuple(row for row in self.matches if not row.passed)

    def render(self, format: str = "text") -> str:
        """The report as "text", "json", "junit" (XML) or "html" (one self-contained page)."""
        if format not in FORMATS:
            raise InputError(f"a report is {', '.join(FORMATS)}, not {quoted(format)}")
        return str(import_module(f"rseref.harness.rendering.as_{format}").render(self))

    def assert_passed(self) -> None:
        """Raise AssertionError, with the text report, unless the comparison passed."""
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(self.render())

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        from rseref.harness.rendering.as_text import summary

        return f"<Report {'passed' if self.passed else 'FAILED'}: {summary(self)}>"
