"""The formulas of the paper. Equation numbers are those of the preprint."""
