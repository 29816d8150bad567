"""The integrals of two Riccati-Bessel functions over a shell, at the end of Appendix C."""

from fractions import Fraction

from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.arithmetic.quadrature import panels
from rseref.model.geometry import SPHERE, Geometry

# In the antiderivatives, `at_p` is (F(p r), F'(p r)) and `at_q` is (F(q r), F'(q r)), for any
# solutions F of (C8). With F = J each of them vanishes at r = 0.


def i1_antiderivative(p: Value, q: Value, at_p: Pair, at_q: Pair) -> Value:
    """Of J(pr) J(qr): [q J(pr) J'(qr) - p J'(pr) J(qr)] / (p^2 - q^2), before (C36)."""
    return (q * at_p[0] * at_q[1] - p * at_p[1] * at_q[0]) / (p * p - q * q)


def i2_antiderivative(p: Value, q: Value, at_p: Pair, at_q: Pair) -> Value:
    """Of J'(pr) J'(qr) + alpha^2 J(pr) J(qr) / (p q r^2), after (C36):

    [p J(pr) J'(qr) - q J'(pr) J(qr)] / (p^2 - q^2).
    """
    return (p * at_p[0] * at_q[1] - q * at_p[1] * at_q[0]) / (p * p - q * q)


def i1_equal_antiderivative(
    l: int, p: Value, r: Value, at_p: Pair, geometry: Geometry = SPHERE
) -> Value:
    """Of J(pr)^2: [z (J^2 (1 - alpha^2 / z^2) + J'^2) - J J'] / (2p) with z = p r, (C36).

    In any geometry both carry its measure, and J J' its offset.
    """
    z, (j, dj) = p * r, at_p
    squares = j * j * (1 - geometry.alpha_squared(l) / (z * z)) + dj * dj
    return (z * squares - geometry.offset * j * dj) * geometry.measure(r) / (2 * p)


def i2_equal_antiderivative(l: int, p: Value, r: Value, at_p: Pair) -> Value:
    """Of J'(pr)^2 + alpha^2 J(pr)^2 / (pr)^2: (C36) with + J J' in place of - J J'."""
    return i1_equal_antiderivative(l, p, r, at_p) + at_p[0] * at_p[1] / p


def i3_antiderivative(p: Value, q: Value, r: Value, at_p: Pair, at_q: Pair) -> Value:
    """Of the integrand of J3(p, q) + J3(q, p) - J2(p, q): J(pr) J(qr) / (p q r), after (C36)."""
    return at_p[0] * at_q[0] / (p * q * r)


def closed_integrals(
    ar: Arithmetic, l: int, p: WaveNumber, q: WaveNumber, r1: Fraction, r2: Fraction
) -> list[Value]:
    """I1, I2 and I3 from r1 to r2, for p and q other than 0."""
    a, b = ar.number(p), ar.number(q)

    def antiderivatives(radius: Fraction) -> list[Value]:
        r = ar.number(radius)
        at_p, at_q = ar.riccati_j(l, a * r), ar.riccati_j(l, b * r)
        i3 = i3_antiderivative(a, b, r, at_p, at_q)
        if p not in (q, q * -1):
            return [i1_antiderivative(a, b, at_p, at_q), i2_antiderivative(a, b, at_p, at_q), i3]
        sign = 1 if p == q else -1  # J(-x) = (-1)^(l+1) J(x)
        return [
            sign ** (l + 1) * i1_equal_antiderivative(l, a, r, at_p),
            sign**l * i2_equal_antiderivative(l, a, r, at_p),
            i3,
        ]

    lower = antiderivatives(r1) if r1 else [0, 0, 0]
    return [high - low for high, low in zip(antiderivatives(r2), lower, strict=True)]


def j_integrands(first: Pair, second: Pair) -> list[Value]:
    """The integrands of J1, J2 and J3, from (J(x) / x, J'(x)) at x = p r and at x = q r."""
    return [first[1] * second[1], first[0] * second[0], first[1] * second[0]]


def numerical_integrals(
    ar: Arithmetic, l: int, p: WaveNumber, q: WaveNumber, r1: Fraction, r2: Fraction
) -> list[Value]:
    """J1, J2 and J3 from r1 to r2 by Gauss-Legendre quadrature, its error bound included."""
    a, b, balls = ar.number(p), ar.number(q), Balls(ar.bits)
    totals, errors = [ar.number(0)] * 3, [arb(0)] * 3
    rate = abs(complex(p)) + abs(complex(q)) + 2 * l / float(r2)
    for panel in panels(r1, r2, rate, ar.bits):
        for node, weight in panel.nodes():
            work.pulse("integrating")
            r, w = ar.from_ball(node), ar.from_ball(weight)
            values = j_integrands(_over_x(ar, l, a * r), _over_x(ar, l, b * r))
            totals = [total + w * value for total, value in zip(totals, values, strict=True)]
        with balls.working():
            box = panel.surroundings()
            bounds = j_integrands(*(bessel_bounds(l, balls.number(s) * box) for s in (p, q)))
            errors = [e + panel.error(bound) for e, bound in zip(errors, bounds, strict=True)]
    return [ar.widen(t, e, real=False) for t, e in zip(totals, errors, strict=True)]


def _over_x(ar: Arithmetic, l: int, x: Value) -> Pair:
    j, dj = ar.riccati_j(l, x)
    return j / x, dj


def bessel_bounds(l: int, x: acb) -> tuple[arb, arb]:
    """Upper bounds of |J(x) / x| and |J'(x)| on a ball of any width.

    The integrals of Poisson and of Gegenbauer give |j_l| <= exp|Im x| min(|x|^l / (2l+1)!!, 1),
    and J' = x j_(l-1) - l j_l.
    """
    size, growth = x.abs_upper(), x.imag.abs_upper().exp()
    own, lower = (growth * ((size / 2) ** n / arb(1.5).rising(n)).min(arb(1)) for n in (l, l - 1))
    return own, size * lower + l * own
