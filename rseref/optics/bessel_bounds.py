"""Bounds on the ratios of Riccati-Bessel functions, for complex x and every l from a first one.

At large l, x J'/J tends to l + 1 and x H'/H to -l. What is left over is called the slack:

    x J_l'/J_l = l + 1 - x J_(l+1) / J_l,     x H_l'/H_l = -l + x H_(l-1) / H_l.

Each function takes `size` >= |x|, and bounds a slack for every l >= first. The same bound times s
holds at s x, for 0 < s < 1. A bound that does not exist is NaN. docs/tails.md has the proofs.
"""

from flint import acb, arb

from rseref.optics.majorants import Majorant

_STEPS = 6  # of the recurrence for H; more would hardly lower the bound


def regular_slack(first: int, size: arb, square: acb) -> arb:
    """A bound on |x J_(l+1) / J_l|, where `square` holds x^2. This is (T1) and (T2)."""
    order = arb(first) + 1.5
    if order > size:
        return (size**2 / (order + (order**2 - size**2).sqrt())).upper()
    # Below the turning point J has zeros, but only on the real axis.
    cosine = square.real.upper().max(arb(0)) / square.abs_lower()
    return (size * (2 / (1 - cosine)).sqrt()).upper() if cosine < 1 else arb.nan()


def upper_outgoing_slack(first: int, size: arb) -> arb:
    """A bound on |x H_(l-1) / H_l| where Im x >= 0. This is (T3)."""
    slack = size
    for l in range(max(2, first - _STEPS + 1), first + 1):
        if 2 * l - 1 > 2 * size:
            slack = size**2 / (2 * l - 1 - slack)
    return slack.upper()


def outgoing_slack(first: int, size: arb, x: acb) -> arb:
    """A bound on |x H_(l-1) / H_l| for any x. This is (T4).

    Below the real axis H has zeros, out to |x| = l. There H = 2 J - H2, where the Hankel function
    of the second kind H2 obeys (T3), and `share` bounds |2 J / H2|.
    """
    mirrored = upper_outgoing_slack(first, size)
    if x.imag >= 0:
        return mirrored
    if not size < first:
        return arb.nan()
    square = x * x
    regular = 2 * first + 1 + regular_slack(first, size, square)
    share = 2 * _regular_squared_over_x(first, size, square) * (regular + mirrored)
    if not share < 1:
        return arb.nan()
    slack = ((mirrored + share * regular) / (1 - share)).upper()
    is_kept_by_the_recurrence = slack * (2 * first + 1 - slack) >= size**2
    return slack if is_kept_by_the_recurrence else arb.nan()


def _regular_squared_over_x(l: int, size: arb, square: acb) -> arb:
    """A bound on |J^2 / x|, from the product over the zeros of J and Rayleigh's sums."""
    order = arb(l) + 1.5
    exponent = -square.real.lower() / (2 * order) + size**4 / (16 * order**2 * (order + 1))
    return size ** (2 * l + 1) * exponent.exp() / _double_factorial(l) ** 2


def real_regular_wave(first: int, size: arb) -> Majorant:
    """|J_l(x)| <= |x|^(l+1) / (2l+1)!! for real x. |x J_l'| is at most 3l + 1 times that."""
    ratio = (size / (2 * first + 3)).upper()
    return Majorant(first, size ** (first + 1) / _double_factorial(first), 0, ratio)


def _double_factorial(l: int) -> arb:
    """(2l+1)!!."""
    return arb(2) ** (l + 1) * (arb(l) + 1.5).gamma() / arb.pi().sqrt()
