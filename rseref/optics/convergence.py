"""Whether the partial sums of a series converge, from how its terms behave at large k_n.

This is asymptotic reasoning and not a proof; the convergence study measures the same thing.
"""

from rseref.model.profiles import profile_at
from rseref.model.system import Block, Point
from rseref.optics.series import Series

MEANINGS = {
    "no": "the partial sums of this element do not converge to it at this point",
    "mean": "the element jumps at r = r', and its partial sums tend to the mean of the two sides",
    "unknown": "the surface is impedance-matched, and the partial sums may not converge",
}


def converges(block: Block, series: Series, i: int, j: int, point: Point, source: Point) -> str:
    """ "yes", or a key of MEANINGS. The indices count from 0."""
    order, system = series.orders[i][j], block.system
    if order == 0:
        return "no"
    outer, medium, radius = system.layers[-1], system.medium, system.radii[-1]
    eps, mu = profile_at(outer.eps, radius), profile_at(outer.mu, radius)
    if eps * medium.mu[0] == mu * medium.eps[0]:
        # With no reflection at leading order the states sink like log k_n, and their fields grow.
        if system.is_empty:
            return "no"
        if not system.is_homogeneous or eps == -medium.eps[0]:
            return "unknown"
        if order <= point.r + source.r:
            return "no"
    if point.r != source.r:
        return "yes"
    if point.r == radius and i < 2 and j < 2:
        return "no"  # G does not vanish on average on a large circle in k
    if (i == 1) != (j == 1):
        return "no" if point.r in system.radii else "mean"
    return "yes"
