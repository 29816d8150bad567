"""The integrals of two Riccati-Bessel functions over a shell, from the end of Appendix C."""

from collections.abc import Callable

from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre

from rseref.errors import InputError
from rseref.mp.bessel import riccati_j
from rseref.mp.checks import Number
from rseref.mp.precision import precise

_GAUSS = GaussLegendre(mp)
_MOST_PANELS = 100_000


@precise
def integral_i1(l: int, p: Number, q: Number, r1: Number, r2: Number) -> Number:
    """I1, the integral of J(pr) J(qr) dr, (C36) and the equation before it. Between the limits,

    I1 = [q J(pr) J'(qr) - p J'(pr) J(qr)] / (p^2 - q^2),
    I1 = [z (J^2 (1 - alpha^2 / z^2) + J'^2) - J J'] / (2p) with z = pr, if q = p.

    Parameters
    ----------
    l : int
        The order; alpha^2 = l (l+1).
    p, q : number
        The two wave numbers.
    r1, r2 : number
        The limits.

    Examples
    --------
    >>> from rseref.mp import integral_i1
    >>> print(integral_i1(2, 3, 5, 0.25, 1))
    0.263984121482364
    """
    if p and q == -p:
        return (-1) ** (l + 1) * integral_i1(l, p, p, r1, r2)

    def antiderivative(r: Number) -> Number:
        (Jp, dJp), (Jq, dJq), z = riccati_j(l, p * r), riccati_j(l, q * r), p * r
        if p == q:
            return (z * (Jp**2 * (1 - l * (l + 1) / z**2) + dJp**2) - Jp * dJp) / (2 * p)
        return (q * Jp * dJq - p * dJp * Jq) / (p**2 - q**2)

    return _between(antiderivative, l, p, q, r1, r2)


@precise
def integral_i2(l: int, p: Number, q: Number, r1: Number, r2: Number) -> Number:
    """I2 = J1 + alpha^2 J2, after (C36). Between the limits,

    I2 = [p J(pr) J'(qr) - q J'(pr) J(qr)] / (p^2 - q^2),
    I2 = [z (J^2 (1 - alpha^2 / z^2) + J'^2) + J J'] / (2p) with z = pr, if q = p.

    Parameters
    ----------
    l, p, q, r1, r2
        As in `integral_i1`.

    Examples
    --------
    >>> from rseref.mp import integral_i2
    >>> print(integral_i2(2, 3, 5, 0.25, 1))
    0.215194385512657
    """
    if p and q == -p:
        return (-1) ** l * integral_i2(l, p, p, r1, r2)

    def antiderivative(r: Number) -> Number:
        (Jp, dJp), (Jq, dJq), z = riccati_j(l, p * r), riccati_j(l, q * r), p * r
        if p == q:
            return (z * (Jp**2 * (1 - l * (l + 1) / z**2) + dJp**2) + Jp * dJp) / (2 * p)
        return (p * Jp * dJq - q * dJp * Jq) / (p**2 - q**2)

    return _between(antiderivative, l, p, q, r1, r2)


@precise
def integral_i3(l: int, p: Number, q: Number, r1: Number, r2: Number) -> Number:
    """I3 = J3(p, q) + J3(q, p) - J2(p, q) = J(pr) J(qr) / (p q r) between the limits, after (C36).

    Parameters
    ----------
    l, p, q, r1, r2
        As in `integral_i1`.

    Examples
    --------
    >>> from rseref.mp import integral_i3
    >>> print(integral_i3(2, 3, 5, 0.25, 1))
    0.0393981004981777
    """

    def antiderivative(r: Number) -> Number:
        return riccati_j(l, p * r)[0] * riccati_j(l, q * r)[0] / (p * q * r)

    return _between(antiderivative, l, p, q, r1, r2)


@precise
def integrals_j(l: int, p: Number, q: Number, r1: Number, r2: Number) -> tuple[Number, ...]:
    """J1, J2 and J3, before (C36), by quadrature. With x = pr and y = qr they integrate

    J'(x) J'(y),   J(x) J(y) / (x y),   J'(x) J(y) / y.

    Parameters
    ----------
    l, p, q, r1, r2
        As in `integral_i1`.

    Examples
    --------
    >>> from rseref.mp import integrals_j
    >>> print(*integrals_j(2, 3, 5, 0.25, 1))
    0.0211412791591122 0.0323421843922575 0.0718852526381178
    """
    J1 = J2 = J3 = mp.zero
    if _vanishes(l, p, q, r1, r2):
        return J1, J2, J3
    for r, weight in _nodes(r1, r2, rate=abs(p) + abs(q) + 2 * l / r2):
        (Jp, dJp), (Jq, dJq) = riccati_j(l, p * r), riccati_j(l, q * r)
        J1 += weight * dJp * dJq
        J2 += weight * Jp * Jq / (p * q * r**2)
        J3 += weight * dJp * Jq / (q * r)
    return J1, J2, J3


def _vanishes(l: int, p: Number, q: Number, r1: Number, r2: Number) -> bool:
    if l < 1:
        raise InputError("l must be 1 or more in these integrals")
    if r1 > r2:
        raise InputError("r1 cannot be above r2")
    return not p or not q or r1 == r2


def _between(
    antiderivative: Callable[[Number], Number], l: int, p: Number, q: Number, r1: Number, r2: Number
) -> Number:
    """Each antiderivative tends to 0 at r = 0."""
    if _vanishes(l, p, q, r1, r2):
        return mp.zero
    return antiderivative(r2) - (antiderivative(r1) if r1 else 0)


def _nodes(start: Number, end: Number, rate: Number) -> list[tuple[Number, Number]]:
    """A Gauss-Legendre rule for an entire function that varies like exp(rate r).

    ``mpmath.quad`` would stop on an absolute error, which tiny integrands meet at once. With n
    nodes on a panel of width h the error is about (e rate h / 8n)^2n: here under 2^(-4n).
    """
    degree = max(3, int(mp.ceil(mp.log(mp.prec / 9, 2))) + 1)  # 3 * 2^(degree - 1) >= prec / 3
    rule = _GAUSS.get_nodes(-1, 1, degree, 2 ** mp.prec.bit_length())
    panels = int(mp.ceil(1.5 * rate * (end - start) / len(rule)))
    if panels > _MOST_PANELS:
        raise InputError("p or q is too large for quadrature; I1, I2 and I3 have closed forms")
    half = (end - start) / (2 * panels)
    return [(start + half * (2 * i + 1 + x), half * w) for i in range(panels) for x, w in rule]
