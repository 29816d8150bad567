"""The radial waves of a uniform region: J, which is regular at 0, and the outgoing wave H.

For a sphere they are the Riccati-Bessel functions J(x) = x j_l(x) and H(x) = x h_l(x) of (87). Both
solve F'' = (l (l+1) / x^2 - 1) F, (C8), and J H' - J' H = i, (C6). Neither has a branch cut, so
they are not computed from Bessel functions of half-integer order, which have one.

For a cylinder they are the Bessel and Hankel functions of whole order m, with
J H' - J' H = 2i / (pi x). This H holds log x, and has a cut.
"""

from itertools import count
from typing import Any, TypeAlias

from mpmath import mp

from rseref.mp.checks import Number
from rseref.mp.precision import may_cancel, precise

Solved: TypeAlias = tuple[Number, Number]
"""A solution at one point, with its derivative."""

# mpmath adds guard digits to its own series, up to ceilings that a high l would reach.
_NO_CEILING = {"maxprec": 10**7, "maxterms": 10**7, "force_series": True}


@precise
def riccati_j(l: int, x: Number) -> tuple[Number, Number]:
    """J(x) = x j_l(x) of (87), which is regular at 0, and its derivative J'(x).

    J = x^(l+1) 0F1(l + 3/2; -x^2 / 4) / (2l+1)!!. Where |x| > l the recurrence in l is quicker;
    elsewhere it would lose digits.

    Parameters
    ----------
    l : int
        The order, 0 or more.
    x : number
        The argument, real or complex.

    Examples
    --------
    >>> from rseref.mp import riccati_j
    >>> print(*riccati_j(5, 2))
    0.00527033954048823 0.0149829366746101
    """
    if abs(x) > l:
        return _recurrence(l, x, mp.cos(x), mp.sin(x))
    own, lower = (mp.hyp0f1(order + 1.5, -x * x / 4, **_NO_CEILING) for order in (l, l - 1))
    scale = x**l / mp.fac2(2 * l + 1)
    return scale * x * own, scale * ((2 * l + 1) * lower - l * own)


@precise
def riccati_h(l: int, x: Number) -> tuple[Number, Number]:
    """H(x) = x h_l(x) of (87), the outgoing wave, and its derivative H'(x).

    H = -i exp(ix) for l = 0, and the recurrence in l gives the others.

    Parameters
    ----------
    l : int
        The order, 0 or more.
    x : number
        The argument, real or complex; not 0.

    Examples
    --------
    >>> from rseref.mp import riccati_h
    >>> print(riccati_h(5, 2 - 1j)[0])
    (17.2821990383944 + 9.76995074037738j)
    """
    # Below the real axis H is nearly 2 J: they differ by exp(2 Im x) of their size.
    may_cancel(-2 * x.imag / mp.ln2)
    wave = mp.expj(x)
    h, slope = _recurrence(l, x, wave, -1j * wave)
    if x.imag:
        return h, slope
    # On the real axis Re H = J, which can be far smaller than the rounding error of H.
    j, j_slope = riccati_j(l, x.real)
    return mp.mpc(j, h.imag), mp.mpc(j_slope, slope.imag)


def _recurrence(l: int, x: Number, lower: Number, value: Number) -> tuple[Number, Number]:
    """F_l and F_l' = F_(l-1) - l F_l / x, by F_(m+1) = (2m+1) F_m / x - F_(m-1) from m = 0."""
    inverse = 1 / x
    for m in range(l):
        lower, value = value, (2 * m + 1) * inverse * value - lower
    return value, lower - l * inverse * value


@precise
def bessel_j(m: int, x: Number) -> tuple[Number, Number]:
    """J_m(x) = (x/2)^m 0F1(m + 1; -x^2 / 4) / m!, and its derivative m J_m / x - J_(m+1).

    Parameters
    ----------
    m : int
        The order, 0 or more.
    x : number
        The argument, real or complex.

    Examples
    --------
    >>> from rseref.mp import bessel_j
    >>> print(*bessel_j(1, 2))
    0.576724807756873 -0.064471624737201
    """
    own, higher = (
        mp.hyp0f1(order + 1, -x * x / 4, **_NO_CEILING) / mp.factorial(order)
        for order in (m, m + 1)
    )
    from_power = m * (x / 2) ** (m - 1) * own / 2 if m else 0
    return (x / 2) ** m * own, from_power - (x / 2) ** (m + 1) * higher


@precise
def hankel_h(m: int, x: Number) -> tuple[Number, Number]:
    """The outgoing Hankel function H_m(x), and its derivative.

    It is cut along the negative imaginary axis. Right of that axis and on it, it has its principal
    value. With c_n = 1 + 1/2 + ... + 1/n, the recurrence in m starts from

    H_0 = sum of [1 + (2i / pi) (log(x / 2) + gamma - c_n)] (-x^2 / 4)^n / n!^2.

    Parameters
    ----------
    m : int
        The order, 0 or more.
    x : number
        The argument, real or complex; not 0.

    Examples
    --------
    >>> from rseref.mp import hankel_h
    >>> print(hankel_h(1, 2)[0])
    (0.576724807756873 - 0.107032431540938j)
    """
    return CYLINDRICAL.outgoing(m, x, x)


class Spherical:
    """The waves of a sphere, as `layered` asks for them. J starts as x^(order + offset)."""

    offset = 1

    def regular(self, order: int, x: Number) -> Solved:
        solved: Solved = riccati_j(order, x)
        return solved

    def outgoing(self, order: int, x: Number, k: Number) -> Solved:
        solved: Solved = riccati_h(order, x)
        return solved

    def wronskian(self, x: Number) -> Number:
        return mp.j


class Cylindrical:
    """The waves of a cylinder."""

    offset = 0

    def regular(self, order: int, x: Number) -> Solved:
        solved: Solved = bessel_j(order, x)
        return solved

    def outgoing(self, order: int, x: Number, k: Number) -> Solved:
        """H at x = nkr, cut where k is negative imaginary. That is where x is, if n is real."""
        may_cancel(-2 * x.imag / mp.ln2)  # the recurrence, as in `riccati_h`
        with mp.extraprec(int(3 * abs(x))):  # the terms rise to exp|x|, and H can be exp(-|x|)
            logarithm = mp.log(k) + mp.log(x / (2 * k)) + mp.euler
            if k.real < 0 and k.imag < 0:
                logarithm += 2j * mp.pi
            solved = _hankel_of_order_zero(x, logarithm)
        for below in range(order):
            solved = _raised(solved, below, self.offset, x)
        if x.imag or x.real < 0:
            return solved
        j, j_slope = self.regular(order, x.real)
        return mp.mpc(j, solved[0].imag), mp.mpc(j_slope, solved[1].imag)

    def wronskian(self, x: Number) -> Number:
        return 2j / (mp.pi * x)


SPHERICAL, CYLINDRICAL = Spherical(), Cylindrical()


def _hankel_of_order_zero(x: Number, logarithm: Number) -> Solved:
    """The series in `hankel_h`, and that of its derivative. `logarithm` is log(x / 2) + gamma."""
    factor, square = 2j / mp.pi, -x * x / 4
    value = x_slope = mp.zero
    power, bracket = mp.one, 1 + factor * logarithm
    for n in count():
        value += power * bracket
        x_slope += power * (2 * n * bracket + factor)
        if n > abs(x) and abs(power) < mp.eps:
            break
        power *= square / (n + 1) ** 2
        bracket -= factor / (n + 1)
    return value, x_slope / x


def _raised(solved: Solved, order: int, offset: int, x: Number) -> Solved:
    """(F, F') of the next order."""
    higher = (order + offset) * solved[0] / x - solved[1]
    return higher, solved[0] - (order + 1) * higher / x


def _lowered(solved: Solved, order: int, offset: int, x: Number) -> Solved:
    """(F, F') of the order before."""
    lower = solved[1] + order * solved[0] / x
    return lower, (order - 1 + offset) * lower / x - solved[0]


class AllOrders:
    """The same waves for a sum over orders: one pass of the recurrence gives all at one x.

    It runs downwards for J and upwards for H, the directions in which each is stable.
    """

    _MOST_ARGUMENTS = 256  # that are kept

    def __init__(self, functions: Any) -> None:
        self._functions, self.offset = functions, functions.offset
        self.wronskian = functions.wronskian
        self._kept: dict[tuple[Any, ...], list[Solved]] = {}

    def _orders(self, *key: Any) -> list[Solved]:
        if len(self._kept) > self._MOST_ARGUMENTS:
            self._kept.clear()
        return self._kept.setdefault((mp.prec, *key), [])

    def regular(self, order: int, x: Number) -> Solved:
        if not x:
            at_centre: Solved = self._functions.regular(order, x)
            return at_centre
        known = self._orders("J", x)
        if order >= len(known):
            top = 2 * order + 16
            falling = [self._functions.regular(top, x)]
            for above in range(top, len(known), -1):
                falling.append(_lowered(falling[-1], above, self.offset, x))
            known += reversed(falling)
        return known[order]

    def outgoing(self, order: int, x: Number, k: Number) -> Solved:
        known = self._orders("H", x, k)
        if not known:
            known.append(self._functions.outgoing(0, x, k))
        while order >= len(known):
            known.append(_raised(known[-1], len(known) - 1, self.offset, x))
        return known[order]
