"""The resonant-state expansion: the truncated problem, its matrices and its solutions."""
