"""Functions with known zeros, for the tests of the root finder."""

from fractions import Fraction

from rseref.roots.analytic import Analytic
from rseref.roots.regions import Rectangle


def with_zeros(*zeros, **facts):
    def formula(ar, z):
        total = z * 0 + 1
        for zero in zeros:
            total = total * (z - ar.number(zero))
        return total

    return Analytic(formula, rate=1.0, order=1, **facts)


def box(*edges):
    return Rectangle(*map(Fraction, edges))
