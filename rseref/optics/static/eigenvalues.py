"""The eigenvalues of the static modes, proven complete, and the exact nodes of those modes.

Round inputs bring nodes: for mu = -1 and l = 1, (C18) has j_1(lambda / 2) as a factor. No ball
can show that a value is 0, but algebra can. The secular function S and the potential P are both
polynomials in lambda and w = exp(i lambda / q), where q is the common denominator of the radii.
With G their greatest common divisor, S = G C. At an eigenvalue where C is not 0, G is, and so is P.
By Lindemann's theorem lambda and w are never both algebraic, and so every node is of this kind.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import ceil, lcm, pi
from typing import Any

from flint import acb, fmpq, fmpq_mpoly_ctx

from rseref import limits
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import Exact, exact
from rseref.errors import InputError
from rseref.model.system import Block, Point
from rseref.optics.static.modes import StaticMode, has_graded_weight
from rseref.roots.analytic import Analytic
from rseref.roots.regions import Disc, Rectangle
from rseref.roots.root import Root
from rseref.roots.search import find_roots

_I = Exact(Fraction(0), Fraction(1))
_MOST_TERMS = 600  # past this size the algebra is slow, and a node stays undecided
_MOST_DENOMINATOR = 1000


def has_node(block: Block, static_set: int, lam: acb, point: Point) -> bool:
    """Whether psi is proven to vanish at the point, for the eigenvalue in the ball `lam`.

    Call it at the working precision, and not where psi is 0 by its formula, as at the origin.
    """
    q = _common_denominator(block, point.r)
    if q is None:
        return False
    y = lam * acb(0, 1)
    w = (y / q).exp()
    terms = _cofactor(block, static_set, point, q)
    return not sum((acb(c) * y**n * w**m for (n, m), c in terms), acb(0)).contains(0)


def has_double_eigenvalues(block: Block, static_set: int) -> bool:
    """Whether S is proven to have an oscillating factor twice, as it can if mu changes sign."""
    q = _common_denominator(block)
    secular = None if q is None else _exact_mode(block, static_set).secular().polynomial(q)
    if secular is None:
        return False
    _, factors = secular.factor_squarefree()
    return any(power > 1 and factor.degrees()[1] for factor, power in factors)


def _common_denominator(block: Block, *radii: Fraction) -> int | None:
    """q, or None if the polynomials would be too large, or a graded layer has none."""
    if has_graded_weight(block):
        return None
    q = lcm(*(r.denominator for r in (*block.system.radii, *radii)))
    layers = len(block.system.layers)
    terms = 2**layers * (2 * layers * block.l + 2)
    return q if q <= _MOST_DENOMINATOR and terms <= _MOST_TERMS else None


def _exact_mode(block: Block, static_set: int) -> StaticMode:
    return StaticMode(_Exponentials(), block, static_set, _Waves({(1, Fraction(0)): -_I}))


@lru_cache(maxsize=64)
def _cofactor(block: Block, static_set: int, point: Point, q: int) -> list[Any]:
    """The terms of C in y = i lambda and w; none, which is 0, if a coefficient is not real."""
    mode = _exact_mode(block, static_set)
    secular, potential = mode.secular().polynomial(q), mode.shape(point)[0].polynomial(q)
    if secular is None or potential is None:
        return []
    cofactor = secular / secular.gcd(potential)
    return [((int(n), int(m)), c) for (n, m), c in cofactor.to_dict().items()]


@dataclass(frozen=True)
class _Waves:
    """A sum of terms c y^n exp(a y), as {(n, a): c}."""

    terms: dict[tuple[int, Fraction], Exact]

    @staticmethod
    def of(value: Any) -> "_Waves":
        return value if isinstance(value, _Waves) else _Waves({(0, Fraction(0)): exact(value)})

    def __add__(self, other: Any) -> "_Waves":
        terms = dict(self.terms)
        for key, c in self.of(other).terms.items():
            terms[key] = c + terms.get(key, 0)
        return _Waves({key: c for key, c in terms.items() if c})

    def __mul__(self, other: Any) -> "_Waves":
        total = _Waves({})
        for (n, a), c in self.of(other).terms.items():
            total += _Waves({(n + m, a + b): c * d for (m, b), d in self.terms.items()})
        return total

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "_Waves":
        return self * -1

    def __sub__(self, other: Any) -> "_Waves":
        return self + -self.of(other)

    def __rtruediv__(self, other: Any) -> "_Waves":
        (((n, a), c),) = self.terms.items()  # the formulas divide by single terms only
        return _Waves({(-n, -a): 1 / c}) * self.of(other)

    def __truediv__(self, other: Any) -> "_Waves":
        return self * (1 / self.of(other))

    def polynomial(self, q: int) -> Any:
        """A multiple of it that is a polynomial in y and w; None if that cannot be made real."""
        least_n = min(n for n, _ in self.terms)
        least_a = min(a for _, a in self.terms)
        first = next(iter(self.terms.values()))
        scaled = {
            (n - least_n, int((a - least_a) * q)): c / first for (n, a), c in self.terms.items()
        }
        if any(c.im for c in scaled.values()):
            return None
        rational = {key: fmpq(*c.re.as_integer_ratio()) for key, c in scaled.items()}
        return fmpq_mpoly_ctx.get(("y", "w")).from_dict(rational)


class _Exponentials(Arithmetic):
    """Exact arithmetic, in which the argument of a Bessel function is a multiple of lambda."""

    i = _Waves.of(_I)

    def number(self, value: Any) -> Value:
        return _Waves.of(value)

    def sqrt(self, x: Value) -> Value:
        if x != _Waves.of(1):
            raise NotImplementedError  # the only root taken is n = 1, of the vacuum
        return x

    def riccati_h(self, l: int, x: Value) -> Pair:
        """F_(m+1) = (2m+1) F_m / x - F_(m-1), from H_-1 = exp(ix) and H_0 = -i exp(ix)."""
        (rate,) = (x * _I).terms.values()
        lower = _Waves({(0, rate.re): exact(1)})
        value = lower * -_I
        for m in range(l):
            lower, value = value, value * (2 * m + 1) / x - lower
        return value, lower - value * l / x

    def riccati_j(self, l: int, x: Value) -> Pair:
        """J is the mean of the outgoing and the incoming wave."""
        (h, dh), (mirror, d_mirror) = self.riccati_h(l, x), self.riccati_h(l, -x)
        sign = (-1) ** (l + 1)
        return (h + mirror * sign) / 2, (dh - d_mirror * sign) / 2


def static_eigenvalues(block: Block, static_set: int, count: int, bits: int = 128) -> list[Root]:
    """The `count` eigenvalues of least modulus; of two conjugates, that with Im lambda < 0 first.

    Of each pair +-lambda it is the one with Re lambda > 0, or with Im lambda > 0 on the axis.
    """
    # The eigenvalues depend only on the ratios of mu to that of the medium.
    l, layers, outside = block.l, block.system.layers, block.system.medium.mu.value
    is_real = static_set == 3 or all(layer.mu.is_real_multiple_of(outside) for layer in layers)
    # A graded mu has no zero, so one radius shows the sign of a real ratio.
    edges = zip(layers, block.system.radii, strict=True)
    ratios = [layer.mu.at_radius(radius).value / outside for layer, radius in edges]
    function = Analytic(
        lambda ar, lam: StaticMode(ar, block, static_set, lam).secular(),
        rate=1.0,
        order=l + 1,
        mirror=is_real,
        conjugate=is_real,
        origin_order=l + 1,
        has_envelope=block.system.is_homogeneous,
    )
    # With positive weights the problem is self-adjoint, and lambda^2 > alpha^2 by Rayleigh.
    is_positive = static_set == 3 or (is_real and all(ratio.re > 0 for ratio in ratios))
    if count and is_real and not is_positive and has_double_eigenvalues(block, static_set):
        raise InputError("the static modes of these layers coincide in pairs, and so have no norm")
    # A little beyond that many zeros of j_l. It is only where the search starts.
    reach = Fraction(ceil(l + pi * count + 2.5 * l ** (1 / 3) * count ** (2 / 3)))
    if has_graded_weight(block) and reach > limits.MAX_GRADED_PHASE:
        raise InputError(
            f"lambda R reaches about {reach}, past the limit of {limits.MAX_GRADED_PHASE} "
            "for graded layers"
        )
    zero, key = Fraction(0), ("static eigenvalues", static_set)
    roots: list[Root] = block.memo.get(key, [])  # a study asks again for each version
    while len(roots) < count:
        if is_positive:
            roots = find_roots(function, Rectangle(Fraction(l), reach, zero, zero), bits)
        else:
            found = find_roots(function, Rectangle(zero, reach, -reach, reach), bits)
            # A corner of the rectangle may hold a root that is larger than one outside it.
            roots = [r for r in found if _is_principal(r) and r.lies_in(Disc(reach), bits)]
        reach *= 2
    block.memo[key] = roots
    return roots[:count]  # find_roots has decided their order with certainty


def lies_on_an_axis(root: Root) -> bool:
    """Whether lambda is proven real or imaginary, so that lambda^2 is real."""
    return bool(root.ball.real.is_zero() or root.ball.imag.is_zero())


def _is_principal(root: Root) -> bool:
    return not root.ball.real.is_zero() or bool(root.ball.imag > 0)
