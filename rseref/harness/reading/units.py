"""The earlier names."""

from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.values import SolverValues
from rseref.model.units import KR, LIGHT_SPEED, UNITS, Unit, length_text

__all__ = ["KR", "LIGHT_SPEED", "UNITS", "Unit", "length_text"]

Unit.factor = lambda unit, r: SolverValues([], "", ReadingOptions(radius=r)).factor(unit)  # type: ignore[attr-defined]
