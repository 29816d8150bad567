"""From a guess to a proven zero, and from a zero to a guess at the next.

Only `proof` is trusted; the guesses and the steps before it may do anything.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate
from math import comb, inf, log2
from operator import sub

from flint import acb, acb_mat, arb, ctx, fmpz

from rseref import limits, work
from rseref.arithmetic.balls import balls_at
from rseref.arithmetic.base import Pair
from rseref.roots.analytic import Analytic
from rseref.roots.root import Root, mirror_image, promised_bits

_STALLED_STEPS = 5
_PROGRESS = 0.75  # a step that is no shorter than this share of the last one has stalled
_MOST_STEPS = 60
_MOST_GROWTH = 64  # of the precision, where rounding errors hide the steps
_CLEAR_BITS = 10  # with fewer, a step is mostly rounding error
_SPARE_BITS = 12
_ORDER = 2.4  # of the convergence of `_Steps`
_BOX_SIZE = 8  # in steps
_NEAR = 1 / 16  # in radians: a step so short shows where the next ones lead
_HALVING = 0.03  # how nearly two steps must be as 2 to 1 to show a pair of zeros
_MOST_ORDER = 24  # of the extrapolation along a row
_FAR_ORDERS = (4, 7, 10, 14, 19, _MOST_ORDER)  # each needs its own weights, so they are few
_FAR_OUT = 14  # spacings from the origin, within which a row is seldom a series in 1 / n
_GOOD_GUESS = 1e-6  # a series that misses by less than this serves nearer to the origin too


class Newton:
    """Newton's method for one function. Early steps take few bits, as they can use no more."""

    def __init__(self, function: Analytic, bits: int) -> None:
        self.function, self.bits = function, bits
        self.lost_bits = 0  # by the last evaluation
        self.bend = 0j  # f'' / 2f' at the last zero, which is much the same along a row

    def settled(self, z: acb, bits: int) -> float:
        """A step so short that the proof which follows gives the accuracy that `bits` promises."""
        rate = self.function.rate_at(z)
        scale = max(abs(complex(z)) * rate, 1) / _BOX_SIZE**2
        return float(scale**0.5 * 2 ** (-promised_bits(min(bits, 512)) / 2) / rate)

    def prove_within(self, guess: acb, distance: float) -> Root | None:
        """The zero, if it is about this near the guess. That takes two evaluations."""
        value = self.function.formula(balls_at(self.bits), guess)
        return self._prove(guess, value, arb(distance), self.bits)

    def prove_near(
        self,
        guess: acb,
        bits: int,
        *,
        avoid: Sequence[acb] = (),
        is_futile: Callable[[acb, float], bool] | None = None,
        error: float | None = None,
    ) -> Root | None:
        """The zero to which the guess leads, deflated by the zeros to `avoid`.

        It is None if the steps do not settle, or if `is_futile(z, step)` says so once they are
        short. `error` is that expected of a guess that continues the row of the last zero. For a
        mirror-symmetric function the root is returned with Re z >= 0.
        """
        function, z = self.function, guess.mid()
        if not z.is_finite():
            return None
        rate, most_bits = function.rate_at(z), min(_MOST_GROWTH * bits, limits.MAX_BITS)
        settled, far = self.settled(z, bits), 4 * abs(complex(z)) + 16 / function.rate
        whole_bits = log2(1 + far * rate)
        known = [*avoid, *[acb(0)] * function.origin_order]
        steps = _Steps(0j if error is None else self.bend, known)
        error, previous, stalled, slope = inf if error is None else error, inf, 0, None
        for _ in range(_MOST_STEPS):
            if stalled > _STALLED_STEPS or bits > most_bits or z.is_zero():
                break
            work.check_time("looking for a root")
            with balls_at(bits).working():
                # After a very short step the slope has hardly changed, unless a pair is near.
                is_last = slope is not None and error < settled and not steps.is_pair
                if is_last:
                    value, step_bits = function.formula(balls_at(bits), z), bits
                else:
                    wanted = -_ORDER * _log2(min(error * rate, 1)) + whole_bits
                    step_bits = self._enough_bits(wanted, bits)
                    z = _shortened(z, step_bits) if step_bits < bits else z
                    value, slope = function.value_and_slope(step_bits, z)
                    self.lost_bits = step_bits - max(0, min(slope.rel_accuracy_bits(), step_bits))
                step = value / slope
                size = step.abs_upper()
                if size < settled and (root := self._prove(z, value, size, bits)):
                    self.bend = steps.bend
                    return root
                if step.rel_accuracy_bits() < _CLEAR_BITS:
                    bits, error, slope = (2 * bits if step_bits == bits else bits), 0, None
                    continue
                if is_last:
                    slope = None
                else:
                    step = steps.next(z, step.mid(), slope)
                z, length = (z - step).mid(), abs(complex(step))
                if not length < _PROGRESS * previous:
                    stalled += 1
                error = (
                    length if steps.is_pair else length * length * rate * min(1, previous * rate)
                )
                if is_futile and length * rate < _NEAR <= previous * rate and is_futile(z, length):
                    break
                if not abs(complex(z)) < far:
                    break
                previous = length
        return None

    def _enough_bits(self, wanted: float, bits: int) -> int:
        """A precision, up to `bits`, at which an evaluation gives the bits wanted."""
        return min(bits, 64 * (int(wanted + self.lost_bits + _SPARE_BITS) // 64 + 1))

    def _prove(self, z: acb, value: acb, step: arb, bits: int) -> Root | None:
        # The slope needs only the bits that the step lacks.
        wanted = promised_bits(bits) + _log2(float(step) / (abs(complex(z)) or 1))
        slope_bits = self._enough_bits(max(wanted, 0), bits) if bits == self.bits else bits
        return proof(self.function, z, value, step, bits, slope_bits)


class _Steps:
    """Steps that learn from the point before, and so are better than Newton's.

    Near a zero z0, f'/f = 1 / (z - z0) + bend, after the share of the `known` zeros is taken out.
    """

    def __init__(self, bend: complex, known: Sequence[acb]) -> None:
        self.bend, self.known, self.is_pair = bend, known, False
        self.last: tuple[acb, acb, acb] | None = None  # z, Newton's step and f'

    def next(self, z: acb, newton: acb, slope: acb) -> acb:
        """The step back from z to the zero, given f / f' and f' there."""
        plain = newton
        if self.known:
            newton = (newton / (1 - newton * sum([1 / (z - zero) for zero in self.known]))).mid()
        last, self.last = self.last, (z, newton, slope)
        if last:
            z_last, newton_last, slope_last = last
            ratio = complex(newton / newton_last)
            # Towards two zeros that lie close together, Newton's steps only halve.
            self.is_pair |= abs(ratio - 0.5) < _HALVING
            if self.is_pair:  # go to the nearer zero of a parabola
                turn = (1 - slope_last / slope) / (z - z_last) * plain
                return (2 * newton / (1 + (1 - 2 * turn).mid().sqrt())).mid()
            distance = z_last - z + self._bent(newton)
            bend = complex((distance - newton_last) / (distance * newton_last))
            self.bend = bend if abs(ratio) < 0.5 and abs(bend) < inf else 0j
        return self._bent(newton)

    def _bent(self, newton: acb) -> acb:
        share = self.bend * complex(newton)
        return newton + newton * (share / (1 - share)) if share != 1 else newton


def proof(
    function: Analytic, z: acb, value: acb, step: arb, bits: int, slope_bits: int
) -> Root | None:
    """If N = z - f(z) / f'(Z) lies inside the box Z around z, Z holds one zero, and it is in N."""
    spread = arb(0, step * _BOX_SIZE + _rounding(bits) * abs(complex(z)))
    box = z + acb(spread, spread)
    ball = z - value / function.value_and_slope(slope_bits, box)[1]
    if not (ball.is_finite() and box.contains_interior(ball)) or box.contains(0):
        return None
    if function.side and function.side.may_jump_in(box):
        return None
    if ball.real > 0 and not function.conjugate:
        return Root(function, ball)
    # A zero whose image under a symmetry lies in the same box is its own image.
    if function.has_mirror_at(box) and ball.real.contains(0):
        if not box.contains(mirror_image(ball)):
            return None
        ball = acb(0, ball.imag)
    if function.conjugate and ball.imag.contains(0):
        if not box.contains(ball.conjugate(exact=True)):
            return None
        ball = acb(ball.real)
    return Root(function, mirror_image(ball) if function.mirror and ball.real < 0 else ball)


@lru_cache(maxsize=16)
def _rounding(bits: int) -> arb:
    return arb(2) ** (8 - bits)


def _shortened(z: acb, bits: int) -> acb:
    """A point next to z that is exact at this precision, and so is quicker to evaluate at."""
    with ctx.workprec(bits - 4):
        return (+z).mid()


def _log2(size: float) -> float:
    return log2(size) if size else -limits.MAX_BITS


class ZeroRow:
    """Zeros that follow one another at nearly equal steps, and a guess at the next.

    Newton's backward formula extrapolates them. Far out, zero n is often a n + b + c / n + ...
    Then n^(p-2) times it is nearly a polynomial, which p zeros give to many more digits.
    """

    def __init__(self, zeros: list[acb], step: acb) -> None:
        self.zeros: list[acb] = []
        self.guess = self._far_guess = zeros[0] + step
        self.miss = inf  # of the last guess
        self._differences: list[acb] = []  # the last zero and its backward differences
        self._weighted: acb_mat | None = None  # n^(p-2) times zero n, in the row n modulo p
        self._index = round(complex(zeros[0] / step).real) - 1
        for zero in zeros:
            self.add(zero)

    def add(self, zero: acb) -> None:
        self.zeros.append(zero)
        self._index += 1
        self.miss = abs(complex(zero - self.guess))
        is_serving = self.guess is self._far_guess and self.miss < _GOOD_GUESS
        least_index = 1 if is_serving else _FAR_OUT
        if abs(self._index) > least_index and len(self.zeros) >= _FAR_ORDERS[0]:
            was_better = self._weighted is not None and (
                self.guess is self._far_guess or abs(complex(zero - self._far_guess)) < self.miss
            )
            self._far_guess = self._far_out()
            if was_better:
                self.guess, self._differences = self._far_guess, []
                return
        else:
            self._weighted = None
        terms = self._differences
        for known in [zero] if terms else self.zeros[-_MOST_ORDER:]:
            terms = list(accumulate(terms[:_MOST_ORDER], sub, initial=known))
        while len(terms) > 2 and not abs(complex(terms[-1])) < abs(complex(terms[-2])) / 2:
            terms.pop()  # the formula is used only as far as its terms fall
        self._differences = terms
        if len(terms) > 1:
            self.guess = sum(terms, acb(0)).mid()

    def _far_out(self) -> acb:
        count, index = len(self.zeros), self._index
        order = _MOST_ORDER if count > _MOST_ORDER else max(p for p in _FAR_ORDERS if p <= count)
        new = 1
        if self._weighted is None or self._weighted.nrows() != order:
            self._weighted, new = acb_mat(order, 1), order
        for back in range(new):
            weighted = self.zeros[-1 - back] * _weight(index - back, order)
            self._weighted[(index - back) % order, 0] = weighted
        onward = (_binomials(order, index % order) * self._weighted)[0, 0]
        return (onward / _weight(index + 1, order)).mid()


@lru_cache(maxsize=2)
def _weight(index: int, order: int) -> acb:
    return acb(fmpz(index) ** (order - 2))


@lru_cache
def _binomials(order: int, last: int) -> acb_mat:
    """The weights of a polynomial's values in its next one, if the latest is in the row `last`."""
    weights = _signed_binomials(order)
    return acb_mat([[weights[(last - row) % order] for row in range(order)]])


@lru_cache
def _signed_binomials(order: int) -> list[int]:
    return [(-1) ** back * comb(order, back + 1) for back in range(order)]


def row_spacing(function: Analytic, zero: acb, bits: int) -> acb:
    """The step to the next zero if f were a sum of two exponentials, as it nearly is."""
    samples, h = _around(function, zero.mid(), bits)
    second, third = (d / samples[1][1] for d in _derivatives([df for _, df in samples], h))
    return (2 * arb.pi() / (3 * second**2 - 4 * third).mid().sqrt()).mid()


def towards_nearest(function: Analytic, z: acb, bits: int) -> acb:
    """z + 2 g' / g'' with g = f' / f. Unlike Newton's step, no exponential factor misleads it."""
    samples, h = _around(function, z, bits)
    first, second = _derivatives([df / f for f, df in samples], h)
    step = 2 * first / second
    return (z + step).mid() if step.is_finite() else z


def _around(function: Analytic, z: acb, bits: int) -> tuple[list[Pair], arb]:
    """(f, f') at z - h, z and z + h, and h."""
    h = arb(2) ** -10 / function.rate_at(z)
    return [function.value_and_slope(bits, (z + d).mid()) for d in (-h, 0, h)], h


def _derivatives(values: list[acb], h: arb) -> Pair:
    low, middle, high = values
    return (high - low) / (2 * h), (high - 2 * middle + low) / (h * h)
