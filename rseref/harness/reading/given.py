"""The earlier names."""

from rseref.harness.reading.options import ReadingOptions as Declared
from rseref.harness.reading.options import reading_options as declared
from rseref.harness.reading.values import SolverValues as Given

__all__ = ["Declared", "Given", "declared"]
