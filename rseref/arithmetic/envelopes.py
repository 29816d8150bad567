"""An arithmetic that encloses a function on a long segment z = c + h t, -1 <= t <= 1, far out."""

from flint import acb, acb_poly

from rseref.arithmetic import ball_bessel, bessel_sums
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Pair, Value
from rseref.arithmetic.taylor_models import SEGMENT, TooWideError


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
        return bessel_sums.hankel_envelope(l, self._range(l, x), 1)

    def riccati_j(self, l: int, x: Value) -> Pair:
        wide = self._range(l, x)
        sign = -1 if x[0].imag.mid() > 0 else 1
        self.exponent += x * (sign * self.i)
        strong, d_strong = bessel_sums.hankel_envelope(l, wide, sign)
        weak, d_weak = bessel_sums.hankel_envelope(l, wide, -sign)
        fading = (wide * (-2 * sign * self.i)).exp()
        return (strong + fading * weak) / 2, (d_strong + fading * d_weak) / 2

    @staticmethod
    def _range(l: int, x: acb_poly) -> acb:
        wide = x(SEGMENT)
        if not ball_bessel.closed_form_is_stable(l, wide):
            raise TooWideError
        return wide
