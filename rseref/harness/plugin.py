"""The pytest plugin: one test for each table of a family.

    @pytest.mark.rseref("states-*", rtol=1e-10, xfail="known-failures.txt")
    def test_my_solver(golden):
        golden.check(my_solver)

Every pytest run imports this module, so it imports the rest of rseref only for a marked test.
It must also load in pytest 6, which lacks the classes that the annotations name.
"""

from __future__ import annotations

from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from rseref.harness.report import Report
    from rseref.table import Table


class ComparisonFailed(pytest.fail.Exception):  # type: ignore[name-defined, misc]
    """The one outcome of `Golden.check` that an expected failure covers."""


@dataclass(frozen=True)
class Golden:
    """One table of the family, with the marker's options and the names of the whole family."""

    name: str
    options: dict[str, Any]
    family: tuple[str, ...] = ()

    @property
    def table(self) -> Table:
        from rseref import tables

        return tables.load(self.name)

    def check(self, source: Any, **options: Any) -> Report:
        """Fail with the report unless `source` passes.

        A function that lacks an input of this table is skipped, if it takes another of the family.
        """
        __tracebackhide__ = True
        from rseref.harness.api import compare
        from rseref.harness.solvers import UnsupportedInput

        options = self.options | options
        try:
            report = compare(source, table=self.name, **options)
        except UnsupportedInput as error:
            if not any(_is_tried(source, name, options) for name in self.family):
                pytest.fail(f"No table of this test can be tried: {error}", pytrace=False)
            pytest.skip(str(error))
        except AssertionError as error:  # or it would count as a failed comparison
            raise RuntimeError("an assertion failed within the solver") from error
        if not report.passed:
            raise ComparisonFailed(report.render(), pytrace=False)
        return report


def _is_tried(solver: Any, table: str, options: dict[str, Any]) -> bool:
    """Whether a check on this table would end otherwise than skipped. The solver is not run."""
    from rseref.errors import InputError
    from rseref.harness.api import compare
    from rseref.harness.solvers import UnsupportedInput

    @wraps(solver)
    def stand_in(**inputs: Any) -> None:
        raise InputError("it has been called")

    try:
        compare(stand_in, table=table, **options)
    except InputError as error:
        return not isinstance(error, UnsupportedInput)
    return True


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "rseref(*patterns, xfail=FILE, **options): run the test once for each golden table that "
        "matches, given as the fixture `golden`; the options are those of rseref.compare.",
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    marker = metafunc.definition.get_closest_marker("rseref")
    if marker is None:
        return
    from rseref import tables
    from rseref.errors import InputError
    from rseref.harness.folders import family, short_name

    options = dict(marker.kwargs)
    listed = options.pop("xfail", None)
    try:
        if "golden" not in metafunc.fixturenames:
            raise InputError(f"{metafunc.definition.name} needs the argument `golden`")
        names = family(marker.args)
        path = None if listed is None else Path(metafunc.module.__file__).parent / listed
        expected = _expected_failures(path) if path else {}
    except InputError as error:
        raise pytest.Collector.CollectError(f"rseref: {error}") from None

    cases = []
    for name in names:
        entries = [entry for entry in expected if fnmatchcase(short_name(name), entry)]
        marks = [
            pytest.mark.xfail(
                reason=f"{listed} lists {entry}: {expected[entry]}",
                strict=True,
                raises=(ComparisonFailed, AssertionError),
            )
            for entry in entries[:1]
        ]
        cases.append(
            pytest.param(Golden(name, options, tuple(names)), id=short_name(name), marks=marks)
        )
    known = [*map(short_name, names), *tables.names()]  # one file may serve several families
    for entry in expected:
        if not any(fnmatchcase(name, entry) for name in known):
            message = f"{listed} lists {entry}, which names no table; remove the stale entry"
            cases.append(pytest.param(message, id=f"stale-{entry}"))
    metafunc.parametrize("golden", cases, indirect=True)


@pytest.fixture
def golden(request: pytest.FixtureRequest) -> Golden:
    """One table of the family that the test's `rseref` marker names."""
    case = getattr(request, "param", 'the fixture `golden` needs @pytest.mark.rseref("PATTERN")')
    if not isinstance(case, Golden):
        pytest.fail(case, pytrace=False)
    return case


def _expected_failures(path: Path) -> dict[str, str]:
    """A name or a pattern on each line, with its reason after a #."""
    from rseref.errors import InputError

    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    entries = (line.partition("#") for line in lines)
    return {n.strip(): why.strip() or "expected to fail" for n, _, why in entries if n.strip()}
