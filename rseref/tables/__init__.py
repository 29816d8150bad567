"""Golden tables: list, load, export, generate and verify them."""

from importlib import import_module
from typing import TYPE_CHECKING

from rseref.tables.catalogue import export, load, names

if TYPE_CHECKING:
    from rseref.tables.generation import generate, verify

__all__ = ["export", "generate", "load", "names", "verify"]

if not TYPE_CHECKING:  # loading a table should not pay for the machinery that makes one

    def __getattr__(name: str) -> object:
        if name not in ("generate", "verify"):
            raise AttributeError(f"module 'rseref.tables' has no attribute {name!r}")
        return getattr(import_module("rseref.tables.generation"), name)
