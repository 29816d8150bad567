"""Two arithmetics that enclose a function of z = c + h t for all t at once, to count its zeros.

`TaylorModels` does so on the disc |t| <= 1, and `Envelopes` on a long segment -1 <= t <= 1 far from
the origin. Plain balls cannot: on a wide ball, Bessel functions of high order blow up.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from flint import acb, acb_poly, acb_series, arb, arb_poly

from rseref.arithmetic import bessel_equation, cylinder_bessel, riccati_bessel
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.base import Pair, Value
from rseref.arithmetic.bessel_equation import Function
from rseref.arithmetic.cut_series import MOST_RATIO, geometric_tails, sum_of_moduli

SEGMENT = acb(arb(0, 1))
"""The diameter of the disc: every real t."""

_SHARED_TERMS, _TERMS_PER_RADIAN = 0.55, 2.4
_ENVELOPE_BITS = 12  # an envelope has only to show the phase roughly
_CAUCHY_RADII = (arb(1.5), arb(3), arb(6), arb(16))


class TooWideError(Exception):
    """The disc is too large for this arithmetic; a smaller one may do."""


def size_on_disc(poly: acb_poly) -> arb:
    """An upper bound of |poly(t)| for |t| <= 1: the sum of the moduli of its coefficients."""
    return sum(map(abs, poly.coeffs()), arb(0)).upper()


class TaylorModel:
    """A polynomial in t with ball coefficients that holds f(t) for every |t| <= 1.

    The remainder is part of the radius of the constant term.
    """

    __slots__ = ("length", "poly")

    def __init__(self, poly: acb_poly, length: int) -> None:
        if poly.length() > length:
            poly = poly.truncate(length) + unknown(sum_of_moduli(poly.right_shift(length)))
        self.poly, self.length = poly, length

    def __add__(self, other: Any) -> "TaylorModel":
        total = TaylorModel(self.poly + _bare(other), self.length)
        return total.trimmed() if isinstance(other, TaylorModel) else total

    def __sub__(self, other: Any) -> "TaylorModel":
        return TaylorModel(self.poly - _bare(other), self.length)

    def __rsub__(self, other: Any) -> "TaylorModel":
        return (-self).__add__(other)

    def __neg__(self) -> "TaylorModel":
        return TaylorModel(-self.poly, self.length)

    def __mul__(self, other: Any) -> "TaylorModel":
        return TaylorModel(self.poly * _bare(other), self.length)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> "TaylorModel":
        if not isinstance(other, TaylorModel):
            return self.__mul__(1 / acb(other))
        # For any q, f / g = q + (f - q g) / g. Here q is the power series of f / g.
        least = other._least_size()
        guess = acb_poly((self._series() / other._series()).coeffs())
        remainder = sum_of_moduli(self.poly - guess * other.poly) / least
        return TaylorModel(guess + unknown(remainder), self.length).trimmed()

    def __rtruediv__(self, other: Any) -> "TaylorModel":
        return TaylorModel(acb_poly([other]), self.length) / self

    def __pow__(self, power: int) -> "TaylorModel":
        if power <= 1:
            return self if power == 1 else (1 / self) ** -power if power else self * 0 + 1
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def trimmed(self) -> "TaylorModel":
        """The same enclosure, with the last terms in the remainder if they are no larger than it.

        A function that varies slowly then costs little in the products that follow.
        """
        poly, kept = self.poly, self.poly.length()
        least = poly[0].rad()
        while kept > 2 and abs(poly[kept - 1]) < least:
            kept -= 1
        return TaylorModel(TaylorModel(poly, kept).poly, self.length)

    def size(self) -> arb:
        """An upper bound of |f|."""
        return size_on_disc(self.poly)

    def sqrt(self) -> "TaylorModel":
        """For any g, sqrt f = g + (f - g^2) / (sqrt f + g), and |sqrt f + g| is at least Re g."""
        self._least_size()
        guess = acb_poly(self._series().sqrt().coeffs())
        least = (guess[0].real - size_on_disc(guess.right_shift(1))).lower()
        if not least > 0:
            raise TooWideError
        remainder = sum_of_moduli(self.poly - guess * guess) / least
        return TaylorModel(guess + unknown(remainder), self.length).trimmed()

    def put_into(self, *outers: acb_poly) -> list["TaylorModel"]:
        """outer(f), for each of these polynomials.

        With every coefficient replaced by its modulus, the composition has some value M at a
        radius t = rho > 1. So the powers of t that are cut off sum to at most M / rho^length.
        """
        shift, rest = acb_poly([self.poly[0], 1]), self.poly.right_shift(1).left_shift(1)
        inner, inner_sizes = acb_series(rest.coeffs(), self.length), _moduli(rest)
        reaches = [(inner_sizes(rho), rho**self.length) for rho in _CAUCHY_RADII]
        models = []
        for outer in outers:
            shifted = outer(shift)
            kept, sizes = acb_series(shifted.coeffs(), self.length)(inner), _moduli(shifted)
            cut_off = min((sizes(reach) / power).upper() for reach, power in reaches)
            models.append(TaylorModel(acb_poly(kept.coeffs()) + unknown(cut_off), self.length))
        return models

    def _series(self) -> acb_series:
        """The terms without the remainder."""
        return acb_series([self.poly[0].mid(), *self.poly.coeffs()[1:]], self.length)

    def _least_size(self) -> arb:
        """A lower bound of |f|, which must stay within half of its value at the centre."""
        centre = self.poly[0].abs_lower()
        change = size_on_disc(self.poly.right_shift(1))
        if not 2 * change < centre:
            raise TooWideError
        return centre - change


def _bare(value: Any) -> Any:
    return value.poly if isinstance(value, TaylorModel) else value


def _moduli(poly: acb_poly) -> arb_poly:
    return arb_poly(list(map(abs, poly.coeffs())))


@dataclass(frozen=True)
class TaylorModels(Balls):
    """Taylor coefficients from Bessel's equation at the centre, with a bounded tail."""

    @property
    def series_bits(self) -> int:
        return self.bits // 2

    def segment(self, centre: acb, half: acb, length: int) -> TaylorModel:
        """z on the disc that has the segment from centre - half to centre + half for a diameter."""
        return TaylorModel(acb_poly([centre, half]), length)

    def half_plane(self, x: Value) -> int:
        return super().half_plane(x.poly[0]) or 1

    side_for_companion = half_plane

    def polynomial(self, p: acb_poly, x: Value) -> Value:
        if isinstance(x, TaylorModel):
            return TaylorModel(p(x.poly), x.length)
        return super().polynomial(p, x)

    def norm(self, x: Value) -> Value:
        return x.size() if isinstance(x, TaylorModel) else x.abs_upper()

    def widen(self, x: Value, error: Value, *, real: bool) -> Value:
        return x + unknown(error)

    def solution(self, function: Function, l: int, x: Value, offset: int) -> Pair:
        """A solution of Bessel's equation and its derivative, from their values at the centre."""
        if x.poly.length() <= 2:
            value, slope = _expand(
                function, l, _argument(x.poly[0], x.poly[1]), x.length, offset, self.bits
            )
            return TaylorModel(value, x.length), TaylorModel(slope, x.length)
        # A curved x, scaled to lie within the unit disc, stands in for t.
        centre = x.poly[0].mid()
        reach = acb((x - centre).size())
        outers = _expand(function, l, _argument(centre, reach), x.length, offset, self.bits)
        value, slope = ((x - centre) / reach).put_into(*outers)
        return value, slope


@dataclass(frozen=True)
class _Argument:
    """x = centre + h t. Two are equal only if their balls are the same, so it can be a key."""

    key: tuple[Any, ...]
    centre: acb = field(compare=False)
    h: acb = field(compare=False)


def _argument(centre: acb, h: acb) -> _Argument:
    if not (centre.is_finite() and h.is_finite()):
        raise TooWideError
    parts = (centre.real, centre.imag, h.real, h.imag)
    return _Argument(tuple((x.mid().man_exp(), x.rad().man_exp()) for x in parts), centre, h)


@lru_cache(maxsize=256)  # TE and TM of one l follow the same contour, with the same functions
def _expand(function: Function, l: int, x: _Argument, length: int, offset: int, bits: int) -> Pair:
    """F and F' at centre + h t, as polynomials in t."""
    centre, h = x.centre, x.h
    # A factor varies more slowly than the whole function, and so needs fewer terms.
    phase = abs(complex(h)) * (1 + (l / abs(complex(centre) or 1)) ** 2) ** 0.5
    length = int(min(length, _SHARED_TERMS * length + _TERMS_PER_RADIAN * phase + 1))
    ratio = bessel_equation.contraction(l, centre, h, length, offset)
    if not ratio < MOST_RATIO:
        raise TooWideError
    terms = bessel_equation.first_terms(l, centre, h, function(l, centre), length, offset)
    largest = bessel_equation.last_terms(terms, length)
    tail, slope_tail = geometric_tails(largest, ratio, bessel_equation.DEPTH, length - 1)
    return terms + unknown(tail), (terms.derivative() + unknown(slope_tail)) * (1 / h)


def exponential(rate: acb, length: int) -> acb_poly:
    """A Taylor model of exp(rate t)."""
    size = rate.abs_upper()
    # Past the last term kept, each is at most size / (length + 1) of the one before.
    growth = 2 if 2 * size < length else size.exp()
    remainder = size**length / arb.fac_ui(length) * growth
    return acb_poly(acb_series([0, rate], length).exp().coeffs()) + unknown(remainder)


class Envelopes(Balls):
    """Leaves without their dominant exponential, for a formula that is linear in each leaf.

    What is left of a leaf varies slowly far from the origin, so that one ball holds it over a
    long segment. The exponents taken out add up in `exponent`, a polynomial in t.
    """

    def __init__(self, bits: int) -> None:
        super().__init__(bits)
        self.exponent = acb_poly([])

    # Its state makes each instance a separate arithmetic.
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other

    def segment(self, centre: acb, half: acb) -> acb_poly:
        self.exponent = acb_poly([])
        return acb_poly([centre, half])

    def riccati_h(self, l: int, x: Value) -> Pair:
        self.exponent += x * self.i
        return riccati_bessel.hankel_envelope(l, self._range(l, x), 1)

    def riccati_j(self, l: int, x: Value) -> Pair:
        wide = self._range(l, x)
        sign = -1 if x[0].imag.mid() > 0 else 1
        self.exponent += x * (sign * self.i)
        strong, d_strong = riccati_bessel.hankel_envelope(l, wide, sign)
        weak, d_weak = riccati_bessel.hankel_envelope(l, wide, -sign)
        fading = (wide * (-2 * sign * self.i)).exp()
        return (strong + fading * weak) / 2, (d_strong + fading * d_weak) / 2

    def bessel_j(self, m: int, x: Value) -> Pair:
        sign = -1 if x[0].real.mid() < 0 else 1
        return self._of_whole_order(m, x, sign, (sign**m / 2, sign**m / 2))

    def hankel(self, m: int, x: Value, quadrant: int) -> Pair:
        return self._of_whole_order(m, x, *cylinder_bessel.hankel_weights(m, x[0], quadrant))

    def _of_whole_order(
        self, m: int, x: Value, sign: int, weights: cylinder_bessel.Weights
    ) -> Pair:
        """The sum of H1(w) and H2(w) with these weights, where w = sign x."""
        w = x * sign
        wide = w(SEGMENT)
        if not (both := cylinder_bessel.hankel_envelopes(m, wide, _ENVELOPE_BITS)):
            raise TooWideError
        waves = list(zip(weights, (self.i, -self.i), both, strict=True))
        if not weights[0] or (weights[1] and w[0].imag.mid() > 0):
            waves.reverse()
        (weight, rate, strong), (other, _, weak) = waves
        self.exponent += w * rate
        share = (wide * (-2 * rate)).exp() * other if other else 0
        return weight * strong[0] + share * weak[0], (weight * strong[1] + share * weak[1]) * sign

    def half_plane(self, x: Value) -> int:
        return super().half_plane(x[0]) or 1

    @staticmethod
    def _range(l: int, x: acb_poly) -> acb:
        wide = x(SEGMENT)
        if not riccati_bessel.closed_form_is_stable(l, wide):
            raise TooWideError
        return wide
