"""Exact inputs, the arithmetics that formulas run in, and certain digits."""
