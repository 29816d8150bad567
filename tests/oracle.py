"""Known values and mpmath's own Bessel functions, which share no code with rseref."""

import json
from pathlib import Path

from mpmath import mp

# From a separate mpmath computation at 40 digits, checked numerically and not proven.
KNOWN = json.loads((Path(__file__).parent / "data" / "known-values.json").read_text())


def number(text):
    return mp.mpmathify(str(text))


def distance(a, b):
    """Relative, for numbers or for lists, which are measured against their largest element."""
    if not isinstance(b, list | tuple):
        a, b = [a], [b]
    return max(abs(x - y) for x, y in zip(a, b, strict=True)) / max(map(abs, b))


def J(l, x, derivative=0):
    if derivative:
        return J(l - 1, x) - l * J(l, x) / x
    return mp.sqrt(mp.pi / 2) * mp.sqrt(x) * mp.besselj(l + mp.mpf(1) / 2, x)


def H(l, x, derivative=0):
    if derivative:
        return H(l - 1, x) - l * H(l, x) / x
    terms = (
        mp.factorial(l + m) / (mp.factorial(m) * mp.factorial(l - m)) * (0.5j / x) ** m
        for m in range(l + 1)
    )
    return mp.mpc(0, -1) ** (l + 1) * mp.expj(x) * mp.fsum(terms)


def contour_mean(function, centre, radius, points=24):
    """The residue at `centre` of a function that gives a list, from a small circle."""
    steps = [radius * mp.expjpi(mp.mpf(2 * i) / points) for i in range(points)]
    values = [[step * value for value in function(centre + step)] for step in steps]
    return [mp.fsum(column) / points for column in zip(*values, strict=True)]


def gauss(start, end, order):
    """Nodes and weights in double precision."""
    from numpy.polynomial.legendre import leggauss

    nodes, weights = leggauss(order)
    half = (end - start) / 2
    return list(start + half * (nodes + 1)), list(half * weights)
