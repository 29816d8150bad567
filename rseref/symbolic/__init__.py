"""The formulas as SymPy expressions, and exact proofs about them."""
