"""The result of a comparison, as plain data. The modules here fill it in and render it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rseref.errors import InputError, quoted
from rseref.harness.diagnoses import Diagnosis as Diagnosis

FORMATS = ("text", "json", "junit", "html")
StateStatus = Literal["accurate", "inaccurate", "incomplete", "missing", "excused", "covered"]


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

    @property
    def remark(self) -> str:
        """What is known about a failing row. It is no field, as callers unpack the nine above."""
        return ""

    def with_remark(self, remark: str) -> "Row":
        if not remark:
            return self
        row = _RemarkedRow(*self)
        row.remark = remark
        return row


class _RemarkedRow(Row):
    remark = ""


class StateLine(NamedTuple):
    """A true state, with the worst of the `found` values that the solver has for it.

    `splitting` is the width of those values, relative to |kR|. `doubt` says why the label may be
    wrong.
    """

    status: StateStatus
    pol: str
    l: int | None
    radial_order: int | None
    kR: tuple[float, float]
    Q: float
    multiplicity: int
    found: int = 0
    places: tuple[str, ...] = ()
    given: tuple[float, float] | None = None
    given_Q: float | None = None
    error: float | None = None
    splitting: float | None = None
    doubt: str = ""
    outside: bool = False


class Curve(NamedTuple):
    """One value along the input `across` of a sweep. A complex value is given by its modulus.

    `expected` holds (input, value) for each row of the reference, and `given` holds (input, value,
    relative error, passed) for each of the solver's.
    """

    name: str
    across: str
    expected: tuple[tuple[float, float], ...]
    given: tuple[tuple[float, float, float, bool], ...]


class Step(NamedTuple):
    """One size of a convergence study, with the order observed since the one before."""

    size: float
    source: str
    error: float
    order: float | None


class ModeOrder(NamedTuple):
    """One mode of a convergence study: its error at each size that has it, and their order."""

    name: str
    errors: tuple[float | None, ...]
    order: float | None


@dataclass(frozen=True, repr=False)
class Report:
    """What `compare` or `convergence` found. It is true if it passed, and prints as text.

    Attributes
    ----------
    passed : bool
        The verdict.
    tested : bool
        False for a convergence study that was asked for no order and no tolerance.
    source, reference, assurance, tolerances, notes
        What was compared with what, and how.
    caveats : tuple of str
        What a pass does not vouch for. The headline has them.
    counts : mapping of str to int
        How the solver's values, and the states of the region, divide up.
    states : tuple of StateLine
        A line for each state, with its label and the solver's worst value for it.
    matches, missing, spurious, duplicates : tuple of Row
        The values that were paired, the rows that lack one, and the values left over.
    max_error, max_error_imag, digits : float or None
        The worst relative error, that of a linewidth, and the digits achieved.
    diagnoses : tuple of (code, message)
        The explanations of a failure that the data supports.
    curves : tuple of Curve
        For a sweep, what the HTML report draws: the solver's values and those of the reference.
    parts : tuple of Report
        For a folder, the report of each table.
    steps, modes, order
        For a convergence study: each size, each mode with the worst first, and the fitted order.

    Examples
    --------
    >>> report = rseref.compare([3.2], eps=8, l=5, pol="TM", window=(3, 4, -1, 1), rtol=0.01)
    >>> report
    <Report passed: 1 value: 1 accurate; 1 state: 1 found>
    >>> report.states[0].pol, round(report.states[0].Q)
    ('TM', 512)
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
    states: tuple[StateLine, ...] = ()
    counts: Mapping[str, int] = field(default_factory=dict)
    caveats: tuple[str, ...] = ()
    modes: tuple[ModeOrder, ...] = ()
    tested: bool = True
    curves: tuple[Curve, ...] = ()

    @property
    def matched(self) -> int:
        """How many values were paired with a row of the reference."""
        return len(self.matches) + sum(part.matched for part in self.parts)

    @property
    def inaccurate(self) -> tuple[Row, ...]:
        """Those of the `matches` that miss a tolerance."""
        return tuple(row for row in self.matches if not row.passed)

    def render(self, format: Literal["text", "json", "junit", "html"] = "text") -> str:
        """The report as text, JSON, JUnit XML or one self-contained HTML page.

        Parameters
        ----------
        format : {"text", "json", "junit", "html"}
            Which of these.

        Examples
        --------
        >>> rseref.compare([], eps=1, l=1, pol="TE", kmax=3).render("json").splitlines()[1]
        ' "passed": true,'
        """
        if format not in FORMATS:
            raise InputError(f"a report is {', '.join(FORMATS)}, not {quoted(format)}")
        from rseref.harness.report.formats import as_json, as_junit, as_text
        from rseref.harness.report.page import as_html

        return {"text": as_text, "json": as_json, "junit": as_junit, "html": as_html}[format](self)

    def assert_passed(self) -> None:
        """Raise AssertionError, with the text report, unless the comparison passed.

        Examples
        --------
        >>> rseref.compare([], eps=1, l=1, pol="TE", kmax=3).assert_passed()
        """
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(self.render())

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        from rseref.harness.report.phrases import outcome, summary

        word = outcome(self)
        return f"<Report {word.lower() if self.passed else word}: {summary(self)}>"
