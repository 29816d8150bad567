"""Where a zero may be, from how f bends at a point. Nothing here is trusted."""

from flint import acb, arb

from rseref.arithmetic.base import Pair
from rseref.roots.analytic import Analytic


def row_spacing(function: Analytic, zero: acb, bits: int) -> acb:
    """The step to the next zero if f were a sum of two exponentials, as it nearly is."""
    samples, h = _around(function, zero.mid(), max(bits, zero.bits()))
    second, third = (d / samples[1][1] for d in _derivatives([df for _, df in samples], h))
    return 2 * arb.pi() / (3 * second**2 - 4 * third).mid().sqrt()


def towards_nearest(function: Analytic, z: acb, bits: int) -> acb:
    """z + 2 g' / g'' with g = f' / f. Unlike Newton's step, no exponential factor misleads it."""
    samples, h = _around(function, z, bits)
    first, second = _derivatives([df / f for f, df in samples], h)
    step = 2 * first / second
    return (z + step).mid() if step.is_finite() else z


def _around(function: Analytic, z: acb, bits: int) -> tuple[list[Pair], arb]:
    """(f, f') at z - h, z and z + h, and h."""
    h = arb(2) ** -16 / function.rate_at(z)
    return [function.value_and_slope(bits, (z + d).mid()) for d in (-h, 0, h)], h


def _derivatives(values: list[acb], h: arb) -> Pair:
    low, middle, high = values
    return (high - low) / (2 * h), (high - 2 * middle + low) / (h * h)
