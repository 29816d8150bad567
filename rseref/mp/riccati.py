"""The Riccati-Bessel functions J(x) = x j_l(x) and H(x) = x h_l(x) of (87).

Both solve F'' = (l (l+1) / x^2 - 1) F, (C8), and J H' - J' H = i, (C6). Neither has a branch cut,
so they are not computed from Bessel functions of half-integer order, which have one.
"""

from mpmath import mp

from rseref.mp.checks import Number
from rseref.mp.precision import may_cancel, precise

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
