"""Exact arithmetic, for static values: a ball could never settle their zeros and ties."""

from dataclasses import dataclass
from typing import Any

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import exact


@dataclass(frozen=True)
class Rationals(Arithmetic):
    def number(self, value: Any) -> Value:
        return exact(value)
