"""Both solutions of (35) about the centre of a graded layer, by the method of Frobenius.

Steps towards the centre get ever shorter, so these series take their place. On the step from the
origin, with r = h s, the recurrence of `graded_steps` is sum over j of P_j(m - j) e_(m-j) = 0,
where P_j(x) = A_j x (x - 1) + B_j x + C_j + k^2 Q_j. The two solutions are

    E = sum of e_m s^m from m = l + 1,    F = (sum of f_m s^m from m = -l) + c E ln s,

with e_(l+1) = f_(-l) = 1 and sum over j of [P_j(m - j) f_(m-j) + c P_j'(m - j) e_(m-j)] = 0.
As P_0(l + 1) = 0, that equation fixes c at m = l + 1, and f_(l+1) is taken as 0.
"""

from collections.abc import Callable
from fractions import Fraction

from rseref import work
from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.base import Pair, Value
from rseref.arithmetic.cut_series import MOST_RATIO, geometric_tails
from rseref.arithmetic.polynomials import value_at
from rseref.optics.graded_series import TERMS_BETWEEN_TESTS, Recurrence, profile_value
from rseref.optics.uniform import Matrix, apply


class CentralSolutions:
    """E and F at one k. `recurrence` is that of the step from the origin."""

    def __init__(self, recurrence: Recurrence, l: int, k2: Value) -> None:
        self.ar, self.recurrence, self.l, self.k2 = recurrence.ar, recurrence, l, k2
        self.e, self.f = [self.ar.number(1)], [self.ar.number(1)]
        for m in range(1 - l, l + 1):
            self.f.append(self._from_earlier(m) / (l * (l + 1) - m * (m - 1)))
        self.c = -self._from_earlier(l + 1) / (2 * l + 1)
        self.f.append(self.ar.number(0))
        self.regular_tails, self.singular_tails = self._continue()

    def inward(self, r: Fraction, with_tail: Callable[[Value, Value], Value]) -> Matrix:
        """The matrix that carries (E, E'/mu) from the end of the step to the radius r."""
        ar, step = self.ar, self.recurrence.step
        (regular, singular), there = (self._at(radius, with_tail) for radius in (step.end, r))
        # This is the Wronskian of the two pairs, from its limit at the origin.
        scale = profile_value(ar, step.mu, Fraction(0)) * ar.number(-step.end / (2 * self.l + 1))
        return (
            apply(there, (singular[1] * scale, -regular[1] * scale)),
            apply(there, (-singular[0] * scale, regular[0] * scale)),
        )

    def _from_earlier(self, m: int) -> Value:
        """The sum over j > 0 of P_j(m - j) f_(m-j)."""
        f, known, recurrence = self.f, m + self.l, self.recurrence
        total = self.k2 * sum([q * f[-j] for j, q in recurrence.with_k2 if j <= known])
        for j, a, b, c in recurrence.plain:
            if j <= known:
                total += f[-j] * ((a * (m - j - 1) + b) * (m - j) + c)
        return total

    def _continue(self) -> tuple[Pair, Pair]:
        """Sum on from m = l + 2, and give the tails of e and of f, each with that of its slope."""
        ar, l, recurrence, e, f = self.ar, self.l, self.recurrence, self.e, self.f
        depth, (size_a, size_b, _, _) = len(recurrence.step.terms), recurrence.sizes
        size_c, m = ar.norm(self.c), l + 1
        while True:
            work.check_time("summing the power series of a graded layer")
            for _ in range(TERMS_BETWEEN_TESTS):
                e.append(recurrence.next_term(self.k2, e))
                m += 1
                source = e[-1] * (2 * m - 1)
                for j, a, b, _ in recurrence.plain:
                    if j < len(e):
                        source += e[-1 - j] * (a * (2 * (m - j) - 1) + b)
                f.append((self._from_earlier(m) + self.c * source) / (l * (l + 1) - m * (m - 1)))
            # The P_j' add this much to the factors by which |f| + |c e| follows from earlier terms.
            ratio = recurrence.ratio(self.k2, m)
            joint = ratio + ((2 * m + 1) * (ratio + size_a) + size_b) / (m * (m + 1) - l * (l + 1))
            last_e = max(map(ar.norm, e[-depth:]))
            last_f = max(map(ar.norm, f[-depth:])) + size_c * last_e
            if joint < MOST_RATIO and not (last_e + last_f) * 2**ar.series_bits > 1:
                tails_of_e = geometric_tails(last_e, ratio, depth, m)
                return tails_of_e, geometric_tails(last_f, joint, depth, m)

    def _at(self, r: Fraction, with_tail: Callable[[Value, Value], Value]) -> Matrix:
        """(E, E'/mu) and (F, F'/mu). As s <= 1, the tails are no larger than at the end."""
        ar, step = self.ar, self.recurrence.step
        s = ar.number(r / step.end)
        with Balls(ar.bits).working():
            logarithm = real_ball(r / step.end).log()

        def value_and_slope(terms: list[Value], lowest: int, tails: Pair) -> Pair:
            """A sum, and s times its derivative."""
            slopes = [term * m for m, term in enumerate(terms, lowest)]
            value, slope = value_at(terms, s), value_at(slopes, s)
            return with_tail(value, tails[0]) * s**lowest, with_tail(slope, tails[1]) * s**lowest

        e, de = value_and_slope(self.e, self.l + 1, self.regular_tails)
        f, df = value_and_slope(self.f, -self.l, self.singular_tails)
        weight = self.c * ar.from_ball(logarithm)
        scale = 1 / (ar.number(r) * profile_value(ar, step.mu, r))
        return (e, de * scale), (f + weight * e, (df + weight * de + self.c * e) * scale)
