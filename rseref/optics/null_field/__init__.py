"""Resonant states of a homogeneous body of revolution, by the null-field method.

Nothing here is an enclosure. Arb's numbers serve as fast floats, and a result is checked by
raising the truncation, the quadrature and the precision together.
"""
