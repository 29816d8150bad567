"""Concentric layers in any medium, by the general formulas of Section III.

A solution of the wave equation (35) is the pair (E, E' / mu), which is continuous across an
interface. At k = 0 it solves the static equation (55).
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal

from mpmath import mp

from rseref.errors import InputError, quoted
from rseref.mp import checks
from rseref.mp.checks import Matrix, Number, Side, Surface, is_below
from rseref.mp.power_series import GradedEquation, GradedProfile, Solved
from rseref.mp.precision import precise, principal_root, zero_near
from rseref.mp.riccati import riccati_h, riccati_j


class UniformWaves:
    """E = a J(nkr) + b H(nkr), (C3); at k = 0, E = a r^(l+1) + b r^-l."""

    def __init__(self, l: int, k: Number, eps: Number, mu: Number) -> None:
        self.l, self.n, self.mu = l, mp.sqrt(eps * mu), mu
        self.nk = self.n * k

    def mu_at(self, r: Number) -> Number:
        return self.mu

    def regular(self, r: Number) -> Solved:
        return self._solution(riccati_j, self.l + 1, r)

    def outgoing(self, r: Number) -> Solved:
        return self._solution(riccati_h, -self.l, r)

    def _solution(self, function: Any, static_power: int, r: Number) -> Solved:
        if not self.nk:
            return r**static_power, static_power * r ** (static_power - 1) / self.mu
        F, dF = function(self.l, self.nk * r)
        return F, self.nk * dF / self.mu

    def amplitudes(self, solution: Solved, r: Number) -> tuple[Number, Number]:
        """The a and b of a solution that is known at r."""
        scale = (1j * self.nk if self.nk else -(2 * self.l + 1)) / self.mu  # by (C6)
        return cross(solution, self.outgoing(r)) / scale, cross(self.regular(r), solution) / scale

    def carried(self, solution: Solved, r: Number, end: Number) -> Solved:
        if r == end:
            return solution
        (a, b), J, H = self.amplitudes(solution, r), self.regular(end), self.outgoing(end)
        return a * J[0] + b * H[0], a * J[1] + b * H[1]


class GradedWaves:
    """The same for a graded layer."""

    def __init__(self, l: int, k: Number, eps: GradedProfile, mu: GradedProfile) -> None:
        self.equation, self.mu_at = GradedEquation(l, k, eps, mu), mu.at

    def regular(self, r: Number) -> Solved:
        """It starts as J(nkr) does, with the n of the centre, or with n = 1 if that is 0."""
        l, k = self.equation.l, self.equation.k
        E, dE = self.equation.regular(r)
        n = mp.sqrt(self.equation.eps.at(0) * self.mu_at(0)) or 1
        scale = (n * k) ** (l + 1) / mp.fac2(2 * l + 1) if k else 1
        return scale * E, scale * dE / self.mu_at(r)

    def carried(self, solution: Solved, r: Number, end: Number) -> Solved:
        E, dE = self.equation.carried((solution[0], solution[1] * self.mu_at(r)), r, end)
        return E, dE / self.mu_at(end)


def cross(first: Solved, second: Solved) -> Number:
    """(E_1 E_2' - E_1' E_2) / mu, which does not depend on r. It is k times the Wronskian (44)."""
    return first[0] * second[1] - first[1] * second[0]


class LayeredBlock:
    """A layered or graded sphere in a uniform medium, for one l and one polarization.

    Its methods mean what those of `Block` do. It has no formula for the norm: A_n^2 is taken from
    the residue of the Green's function, which is what defines it.

    Parameters
    ----------
    layers : list of tuples
        (radius, eps) or (radius, eps, mu) for each layer, innermost first; the last radius is 1.
        A material is a number, a function of kR, or a `GradedProfile`.
    medium : number or tuple
        eps, or (eps, mu), of the surroundings.
    l : int
        The angular momentum, 1 or more.
    pol : {"TE", "TM"}
        The polarization.

    Examples
    --------
    >>> from rseref.mp import LayeredBlock
    >>> coated = LayeredBlock([(0.7, 8), (1, 2.25)], l=2, pol="TM")
    >>> print(coated.state_near(2.27 - 0.3j))
    (2.27438295877814 - 0.298913024273762j)
    """

    def __init__(
        self, layers: Sequence[Sequence[Any]], medium: Any = 1, *, l: int, pol: Literal["TE", "TM"]
    ) -> None:
        self.l = checks.whole(l, "l", 1, checks.MOST_L)
        self.pol = checks.choice(pol, "pol", ("TE", "TM"))
        if not (isinstance(layers, list | tuple) and layers):
            raise InputError(f"layers must be a list of one or more layers, not {quoted(layers)}")
        if not all(isinstance(layer, list | tuple) and len(layer) in (2, 3) for layer in layers):
            raise InputError("a layer is (radius, eps) or (radius, eps, mu)")
        outside = tuple(medium) if checks.is_list(medium) else (medium,)
        if len(outside) not in (1, 2) or any(isinstance(m, GradedProfile) for m in outside):
            raise InputError("the medium is eps or (eps, mu), and cannot be graded")
        given = [*(layer[1:] for layer in layers), outside]
        self.inputs = [layer[0] for layer in layers], [(*pair, 1)[:2] for pair in given]
        for pair in self.inputs[1]:
            for name, material in zip(("eps", "mu"), pair, strict=True):
                if not (isinstance(material, GradedProfile) or checks.is_function(material)):
                    checks.nonzero(material, name)
        with mp.workprec(max(mp.prec, 1024)):
            radii = self._radii()
        if radii[-1] != 1 or any(inner >= outer for inner, outer in pairwise([0, *radii])):
            raise InputError("the radii of the layers must rise from above 0 to 1")

    def _radii(self) -> list[Number]:
        return [checks.radius(r, "the radius of a layer") for r in self.inputs[0]]

    def _waves(self, region: int, k: Number) -> Any:
        """The solutions in a layer, or in the medium; for TM, eps and mu are exchanged, (30)."""
        if not k and any(checks.is_function(m) for pair in self.inputs[1] for m in pair):
            raise InputError("the static pole needs constant materials, not functions of k")
        pair = [
            m if isinstance(m, GradedProfile) else checks.material_at(m, k, name)
            for m, name in zip(self.inputs[1][region], ("eps", "mu"), strict=True)
        ]
        eps, mu = pair if self.pol == "TE" else pair[::-1]
        if not any(isinstance(m, GradedProfile) for m in pair):
            return UniformWaves(self.l, k, eps, mu)
        eps, mu = (m if isinstance(m, GradedProfile) else GradedProfile([m]) for m in (eps, mu))
        return GradedWaves(self.l, k, eps, mu)

    def _region(self, r: Number, surface: Surface = "inside") -> int:
        return sum(r > edge or (r == edge and surface == "outside") for edge in self._radii())

    def _left(self, k: Number, r: Number) -> Any:
        """(E, E' / mu) of the regular solution (45), carried outwards from the core."""
        if not r:
            return mp.zero, mp.zero
        stops = [*self._radii()[: self._region(r)], r]
        solution = self._waves(0, k).regular(stops[0])
        for region, (start, end) in enumerate(pairwise(stops), 1):
            solution = self._waves(region, k).carried(solution, start, end)
        return solution

    def _right(self, k: Number, r: Number) -> Any:
        """(E, E' / mu) of the outgoing solution (45), carried inwards from the medium."""
        radii = self._radii()
        stops = [*radii[self._region(r) :][::-1], r]
        solution = self._waves(len(radii), k).outgoing(stops[0])
        for passed, (start, end) in enumerate(pairwise(stops), 1):
            solution = self._waves(len(radii) - passed, k).carried(solution, start, end)
        return solution

    def _vector(self, solution: Any, k: Number, r: Number, surface: Surface) -> Matrix:
        """F = O E = (E, -E' / (k mu), -alpha E / (k r mu)), (37); at k = 0, Q E of (54)."""
        E, slope = solution
        mu, alpha = self._waves(self._region(r, surface), k).mu_at(r), mp.sqrt(self.l**2 + self.l)
        third = -alpha * E / (r * mu) if r else 0
        return mp.matrix([E, -slope / k, third / k] if k else [0, -slope, third])

    def _dyad(self, k: Number, r: Number, rp: Number, side: Side, surface: Surface) -> Matrix:
        """F(r) (x) F(r') / (k W), with the left solution at the smaller radius."""
        first, second = self._left, self._right
        if not is_below(r, rp, side):
            first, second = second, first
        here = self._vector(first(k, r), k, r, surface)
        there = self._vector(second(k, rp), k, rp, surface)
        return here * there.T / cross(self._left(k, mp.one), self._right(k, mp.one))

    def _core_factor(self, k: Number) -> Number:
        """n^(l+1) of a uniform core. Divided by it, E_L does not hang on the sign of n."""
        core = self._waves(0, k)
        return core.n ** (self.l + 1) if isinstance(core, UniformWaves) else 1

    def _analytic_secular(self, k: Number) -> Number:
        return self.secular(k) / self._core_factor(k)

    @precise
    def secular(self, k: Number) -> Number:
        """D(k) = -W, (44), at the wave number `k`. For one layer in vacuum this is (90).

        >>> from rseref.mp import LayeredBlock
        >>> print(LayeredBlock([(1, 8)], l=5, pol="TM").secular(3))
        (-0.0750444995006281 - 4.48503677085947j)
        """
        return -cross(self._left(k, mp.one), self._right(k, mp.one)) / k

    @precise
    def state_near(self, k: Number) -> Number:
        """A zero of `secular`, by the secant method from the close guess `k`.

        >>> from rseref.mp import GradedProfile, LayeredBlock
        >>> luneburg = LayeredBlock([(1, GradedProfile([2, 0, -1]))], l=10, pol="TE")
        >>> print(luneburg.state_near(12 - 1j))
        (11.9806462774318 - 1.02630209268382j)
        """
        return zero_near(self._analytic_secular, k)

    @precise
    def amplitude_squared(self, k: Number) -> Number:
        """A_n^2 = -(E_R / E_L) / D'(k) of the state `k`: the residue of G11, (43) and (66).

        >>> from rseref.mp import LayeredBlock
        >>> coated = LayeredBlock([(0.7, 8), (1, 2.25)], l=2, pol="TM")
        >>> print(coated.amplitude_squared(coated.state_near(2.27 - 0.3j)))
        (0.789614453185976 - 0.843609006163985j)
        """
        # A step along the imaginary axis keeps A^2 real for a state on that axis.
        slope = mp.diff(self._analytic_secular, k, direction=1j) * self._core_factor(k)
        return -self._right(k, mp.one)[0] / (self._left(k, mp.one)[0] * slope)

    @precise
    def field(self, k: Number, r: Number, *, surface: Surface = "inside") -> Matrix:
        """F_n = A_n O E_L, (67), of the state `k` at the radius `r`; `surface` as in `Block`.

        >>> from rseref.mp import LayeredBlock
        >>> coated = LayeredBlock([(0.7, 8), (1, 2.25)], l=2, pol="TM")
        >>> print(coated.field(coated.state_near(2.27 - 0.3j), 0.5)[0])
        (0.938004884472321 - 0.593969820143785j)
        """
        A = principal_root(self.amplitude_squared(k), k)
        if r <= 1:
            return A * self._vector(self._left(k, r), k, r, surface)
        B = A * self._left(k, mp.one)[0] / self._right(k, mp.one)[0]
        return B * self._vector(self._right(k, r), k, r, surface)

    @precise
    def green(
        self, k: Number, r: Number, rp: Number, *, side: Side = "below", surface: Surface = "inside"
    ) -> Matrix:
        """F_L(r<) (x) F_R(r>) / W, (47); `k`, `r`, `rp`, `side` and `surface` as in `Block`.

        >>> from rseref.mp import LayeredBlock
        >>> print(LayeredBlock([(0.7, 8), (1, 2.25)], l=2, pol="TM").green(1.5, 0.5, 2)[0, 0])
        (-0.106188831914139 - 0.149119130522456j)
        """
        return k * self._dyad(k, r, rp, side, surface)

    @precise
    def mie(self, k: Number) -> Number:
        """-B2 / B1 at the wave number `k`, where E_L = B1 J + B2 H in the medium, (87).

        >>> from rseref.mp import LayeredBlock
        >>> print(LayeredBlock([(0.7, 8), (1, 2.25)], l=2, pol="TM").mie(1.5))
        (0.0122242142297658 - 0.109885316654367j)
        """
        medium = self._waves(len(self._radii()), k)
        B1, B2 = medium.amplitudes(self._left(k, mp.one), mp.one)
        return -B2 / B1

    @precise
    def g_tilde(self, r: Number, rp: Number) -> Number:
        """g~ of (55) at the radii `r` and `rp`: the limit (56) of G11 / k.

        >>> from rseref.mp import LayeredBlock
        >>> print(LayeredBlock([(0.7, 8), (1, 2.25)], l=2, pol="TM").g_tilde(0.5, 0.75))
        -0.155318402527533
        """
        inner, outer = (r, rp) if is_below(r, rp) else (rp, r)
        wronskian = cross(self._left(0, mp.one), self._right(0, mp.one))
        return self._left(0, inner)[0] * self._right(0, outer)[0] / wronskian

    @precise
    def g(self, r: Number, rp: Number) -> Number:
        """g of (52) at the radii `r` and `rp`, from R22 = -alpha^2 g, (B4).

        >>> from rseref.mp import LayeredBlock
        >>> print(LayeredBlock([(0.7, 8), (1, 2.25)], l=2, pol="TM").g(0.5, 0.75))
        -0.0279513342123702
        """
        return -self.static_residue(r, rp)[1, 1] / (self.l * (self.l + 1))

    @precise
    def static_residue(
        self, r: Number, rp: Number, *, side: Side = "below", surface: Surface = "inside"
    ) -> Matrix:
        """The regular part of R = Q (x) Q' g~, (53); `r`, `rp`, `side`, `surface` as in `Block`.

        >>> from rseref.mp import LayeredBlock
        >>> print(LayeredBlock([(1, 1, 8)], l=5, pol="TE").static_residue(0.5, 0.6)[2, 2])
        -0.227709218289985
        """
        return self._dyad(mp.zero, r, rp, side, surface)
