"""Judging a solver's output. This file imports nothing, so the pytest plugin starts at no cost."""
