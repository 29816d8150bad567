"""Two arithmetics that enclose a function on a whole segment z = c + h t, -1 <= t <= 1.

Plain balls cannot: on a wide ball, Bessel functions of high order blow up.
"""

from dataclasses import dataclass
from typing import Any

from flint import acb, acb_poly, acb_series, arb, arb_poly, arb_series

from rseref.arithmetic import ball_bessel
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.base import Pair, Value

SEGMENT = acb(arb(0, 1))


class TooWideError(Exception):
    """The segment is too long for this arithmetic; a shorter one may do."""


class TaylorModel:
    """A polynomial in t with ball coefficients that holds f(t) for every t in [-1, 1].

    The remainder is part of the radius of the constant term.
    """

    __slots__ = ("length", "poly")

    def __init__(self, poly: acb_poly, length: int) -> None:
        if poly.length() > length:
            poly = poly.truncate(length) + poly.right_shift(length)(SEGMENT) * SEGMENT
        self.poly, self.length = poly, length

    def __add__(self, other: Any) -> "TaylorModel":
        return TaylorModel(self.poly + _bare(other), self.length)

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
        return self * (other.reciprocal() if isinstance(other, TaylorModel) else 1 / acb(other))

    def __rtruediv__(self, other: Any) -> "TaylorModel":
        return self.reciprocal().__mul__(other)

    def __pow__(self, power: int) -> "TaylorModel":
        if power <= 1:
            return self if power == 1 else self.reciprocal() ** -power if power else self * 0 + 1
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def size(self) -> arb:
        """An upper bound of |f|."""
        return self.poly(SEGMENT).abs_upper()

    def reciprocal(self) -> "TaylorModel":
        """For any g, 1 / f = g + (1 - g f) / f. Here g is the power series of 1 / f."""
        least = self._least_size()
        guess = TaylorModel(acb_poly(self._series().inv().coeffs()), self.length)
        remainder = (1 - guess * self).size() / least
        return TaylorModel(guess.poly + unknown(remainder), self.length)

    def sqrt(self) -> "TaylorModel":
        """For any g, sqrt f = g + (f - g^2) / (sqrt f + g), and |sqrt f + g| is at least Re g."""
        self._least_size()
        guess = TaylorModel(acb_poly(self._series().sqrt().coeffs()), self.length)
        least = guess.poly(SEGMENT).real.lower()
        if not least > 0:
            raise TooWideError
        remainder = (self - guess * guess).size() / least
        return TaylorModel(guess.poly + unknown(remainder), self.length)

    def put_into(self, outer: acb_poly) -> "TaylorModel":
        """outer(f), for a polynomial that is no longer than a model.

        The powers of t that are cut off are bounded by those of the same composition with every
        coefficient replaced by its modulus: that is its value at t = 1, less the terms kept.
        """
        shifted, inner = outer(acb_poly([self.poly[0], 1])).coeffs(), [0, *self.poly.coeffs()[1:]]
        kept = acb_series(shifted, self.length)(acb_series(inner, self.length))
        outer_sizes, inner_sizes = ([acb(c).abs_upper() for c in p] for p in (shifted, inner))
        kept_sizes = arb_series(outer_sizes, self.length)(arb_series(inner_sizes, self.length))
        cut_off = arb_poly(outer_sizes)(sum(inner_sizes)) - sum(kept_sizes.coeffs())
        return TaylorModel(acb_poly(kept.coeffs()) + unknown(cut_off), self.length)

    def _series(self) -> acb_series:
        return acb_series(self.poly.coeffs(), self.length)

    def _least_size(self) -> arb:
        """A lower bound of |f|, which must stay within half of its value at the centre."""
        centre = self.poly[0].abs_lower()
        change = self.poly.right_shift(1)(SEGMENT).abs_upper()
        if not 2 * change < centre:
            raise TooWideError
        return centre - change


def _bare(value: Any) -> Any:
    return value.poly if isinstance(value, TaylorModel) else value


@dataclass(frozen=True)
class TaylorModels(Balls):
    """Taylor coefficients from Bessel's equation at the centre, with a bounded tail."""

    length: int

    @property
    def series_bits(self) -> int:
        return self.bits // 3

    def segment(self, centre: acb, half: acb) -> TaylorModel:
        return TaylorModel(acb_poly([centre, half]), self.length)

    def riccati_j(self, l: int, x: Value) -> Pair:
        return self._solution(ball_bessel.riccati_j, l, x)

    def riccati_h(self, l: int, x: Value) -> Pair:
        return self._solution(ball_bessel.riccati_h, l, x)

    def half_plane(self, x: Value) -> int:
        return super().half_plane(x.poly[0]) or 1

    def norm(self, x: Value) -> Value:
        return x.size() if isinstance(x, TaylorModel) else x.abs_upper()

    def widen(self, x: Value, error: Value, *, real: bool) -> Value:
        return x + unknown(error)

    def _solution(self, function: Any, l: int, x: TaylorModel) -> Pair:
        """A solution of (C8) and its derivative, from their values at the centre."""
        if x.poly.length() <= 2:
            return self._expand(function, l, x.poly[0], x.poly[1])
        # The bounds of `_expand` hold for complex |t| <= 1 too, so a curved x can stand in for t.
        centre = x.poly[0].mid()
        reach = acb((x - centre).size())
        inner = (x - centre) / reach
        value, slope = self._expand(function, l, centre, reach)
        return inner.put_into(value.poly), inner.put_into(slope.poly)

    def _expand(self, function: Any, l: int, centre: acb, h: acb) -> Pair:
        """With x = c (1 + u t) and h = c u, (C8) gives for F = sum of a_m t^m

            -(m+1)(m+2) a_(m+2) = 2u m(m+1) a_(m+1) + (u^2 m(m-1) + h^2 - alpha^2 u^2) a_m
                                  + 2u h^2 a_(m-1) + u^2 h^2 a_(m-2).

        Past the last term kept, each is at most `ratio` times the largest of the four before it.
        """
        u, last = h / centre, self.length - 1
        u2, h2 = u * u, h * h
        twice, level = 2 * u, h2 - l * (l + 1) * u2
        third, fourth = twice * h2, u2 * h2
        rest = level.abs_upper() + third.abs_upper() + fourth.abs_upper()
        ratio = twice.abs_upper() + u2.abs_upper() + rest / (last * (last + 1))
        if not ratio < 0.875:
            raise TooWideError
        f, df = function(l, centre)
        terms = [f, df * h]
        a, b, c, d = terms[1], f, acb(0), acb(0)
        for m in range(last - 1):
            total = twice * (m * (m + 1)) * a + (u2 * (m * (m - 1)) + level) * b
            a, b, c, d = (total + third * c + fourth * d) / -((m + 1) * (m + 2)), a, b, c
            terms.append(a)
        largest = max(term.abs_upper() for term in (a, b, c, d))
        tail, slope_tail = geometric_tails(largest, ratio, 4, last)
        poly = acb_poly(terms)
        return (
            TaylorModel(poly + unknown(tail), self.length),
            TaylorModel((poly.derivative() + unknown(slope_tail)) * (1 / h), self.length),
        )


def geometric_tails(largest: Value, ratio: Value, depth: int, last: int) -> Pair:
    """Bounds of sum |a_m| and sum m |a_m| over m > last.

    Each term is at most ratio < 1 times the largest of the `depth` before it, and `largest`
    bounds the `depth` terms up to a_last. So the j-th group of `depth` is below largest ratio^j.
    """
    tail = depth * largest * ratio / (1 - ratio)
    return tail, tail * (last + depth / (1 - ratio))


def exponential(rate: acb, length: int) -> acb_poly:
    """A Taylor model of exp(rate t)."""
    size = rate.abs_upper()
    remainder = size**length / arb.fac_ui(length) * size.exp()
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
        return ball_bessel.hankel_envelope(l, self._range(l, x), 1)

    def riccati_j(self, l: int, x: Value) -> Pair:
        wide = self._range(l, x)
        sign = -1 if x[0].imag.mid() > 0 else 1
        self.exponent += x * (sign * self.i)
        strong, d_strong = ball_bessel.hankel_envelope(l, wide, sign)
        weak, d_weak = ball_bessel.hankel_envelope(l, wide, -sign)
        fading = (wide * (-2 * sign * self.i)).exp()
        return (strong + fading * weak) / 2, (d_strong + fading * d_weak) / 2

    @staticmethod
    def _range(l: int, x: acb_poly) -> acb:
        wide = x(SEGMENT)
        if not ball_bessel.closed_form_is_stable(l, wide):
            raise TooWideError
        return wide
