"""Concentric layers of a sphere or a cylinder, by the general formulas of Section III.

A solution of the wave equation (35) is the pair (E, E' / mu), which is continuous across an
interface. At k = 0 it solves the static equation (55). A perfect conductor may be the core, or the
medium, which is then a wall. On it the tangential electric field vanishes: that is E, or E' where
eps and mu are exchanged.
"""

from collections.abc import Sequence
from copy import copy
from itertools import pairwise
from typing import Any, Literal

from mpmath import mp

from rseref.errors import InputError, quoted
from rseref.mp import checks
from rseref.mp.bessel import CYLINDRICAL, SPHERICAL, Solved
from rseref.mp.checks import Matrix, Number, Side, Surface, is_below
from rseref.mp.power_series import GradedEquation, GradedProfile
from rseref.mp.precision import precise, principal_root, zero_near

CONDUCTOR = "pec"


class _UniformWaves:
    """E = a J(nkr) + b H(nkr), (C3); for a sphere at k = 0, E = a r^(l+1) + b r^-l."""

    def __init__(self, functions: Any, l: int, k: Number, eps: Number, mu: Number) -> None:
        self.functions, self.l, self.k, self.n, self.mu = functions, l, k, mp.sqrt(eps * mu), mu
        self.nk = self.n * k

    def mu_at(self, r: Number) -> Number:
        return self.mu

    def regular(self, r: Number) -> Solved:
        if not self.k:
            return self._power(self.l + 1, r)
        J, dJ = self.functions.regular(self.l, self.nk * r)
        return J, self.nk * dJ / self.mu

    def outgoing(self, r: Number) -> Solved:
        if not self.k:
            return self._power(-self.l, r)
        H, dH = self.functions.outgoing(self.l, self.nk * r, self.k)
        return H, self.nk * dH / self.mu

    def _power(self, exponent: int, r: Number) -> Solved:
        return r**exponent, exponent * r ** (exponent - 1) / self.mu

    def amplitudes(self, solution: Solved, r: Number) -> tuple[Number, Number]:
        """The a and b of a solution that is known at r."""
        scale = self.nk * self.functions.wronskian(self.nk * r) if self.k else -(2 * self.l + 1)
        a, b = _cross(solution, self.outgoing(r)), _cross(self.regular(r), solution)
        return a * self.mu / scale, b * self.mu / scale

    def carried(self, solution: Solved, r: Number, end: Number) -> Solved:
        if r == end:
            return solution
        (a, b), J, H = self.amplitudes(solution, r), self.regular(end), self.outgoing(end)
        return a * J[0] + b * H[0], a * J[1] + b * H[1]


class _GradedWaves:
    """The same for a graded layer."""

    def __init__(self, l: int, k: Number, eps: GradedProfile, mu: GradedProfile) -> None:
        self.equation, self.mu_at = GradedEquation(l, k, eps, mu), mu.at

    def regular(self, r: Number) -> Solved:
        """It starts as J(nkr) does, with the n of the centre, or with n = 1 if that is 0."""
        l, k = self.equation.l, self.equation.k
        if not r:
            return mp.zero, mp.zero
        E, dE = self.equation.regular(r)
        n = mp.sqrt(self.equation.eps.at(0) * self.mu_at(0)) or 1
        scale = (n * k) ** (l + 1) / mp.fac2(2 * l + 1) if k else 1
        return scale * E, scale * dE / self.mu_at(r)

    def carried(self, solution: Solved, r: Number, end: Number) -> Solved:
        E, dE = self.equation.carried((solution[0], solution[1] * self.mu_at(r)), r, end)
        return E, dE / self.mu_at(end)


class _ConductorWaves:
    """The solution on the surface of a perfect conductor, where its tangential H is 1."""

    def __init__(self, k: Number, is_exchanged: bool) -> None:
        self.on_surface = (mp.one, mp.zero) if is_exchanged else (mp.zero, -(k or mp.one))

    def regular(self, r: Number) -> Solved:
        return self.on_surface

    outgoing = regular

    def carried(self, solution: Solved, r: Number, end: Number) -> Solved:
        """No field is inside, and `ConcentricBlock._vector` makes it 0."""
        return solution


def _cross(first: Solved, second: Solved) -> Number:
    """(E_1 E_2' - E_1' E_2) / mu, at r = 1 k times the Wronskian (44)."""
    return first[0] * second[1] - first[1] * second[0]


def _is_conductor(material: object) -> bool:
    return isinstance(material, str) and material.lower() == CONDUCTOR


class ConcentricBlock:
    """What a sphere and a cylinder share. They differ in `_functions`, their J and H."""

    _functions: Any

    def __init__(
        self, layers: Sequence[Sequence[Any]], medium: Any, order: int, is_exchanged: bool
    ) -> None:
        self._order, self._is_exchanged = order, is_exchanged
        if not (isinstance(layers, list | tuple) and layers):
            raise InputError(f"layers must be a list of one or more layers, not {quoted(layers)}")
        if not all(isinstance(layer, list | tuple) and len(layer) in (2, 3) for layer in layers):
            raise InputError("a layer is (radius, eps) or (radius, eps, mu)")
        outside = tuple(medium) if checks.is_list(medium) else (medium,)
        if len(outside) not in (1, 2) or any(isinstance(m, GradedProfile) for m in outside):
            raise InputError("the medium is eps or (eps, mu), and cannot be graded")
        given = [*(layer[1:] for layer in layers), outside]
        self.inputs = [layer[0] for layer in layers], [(*pair, 1)[:2] for pair in given]
        for region, pair in enumerate(self.inputs[1]):
            if _is_conductor(pair[0]):
                if 0 < region < len(layers) or len(given[region]) > 1:
                    raise InputError("pec stands alone, as the first layer or as the medium")
                continue
            for name, material in zip(("eps", "mu"), pair, strict=True):
                if not (isinstance(material, GradedProfile) or checks.is_function(material)):
                    checks.nonzero(material, name)
        if all(_is_conductor(pair[0]) for pair in given):
            raise InputError("there is no room for a field between these conductors")
        with mp.workprec(max(mp.prec, 1024)):
            radii = self._radii()
        if radii[-1] != 1 or any(inner >= outer for inner, outer in pairwise([0, *radii])):
            raise InputError("the radii of the layers must rise from above 0 to 1")

    def _relabelled(self, order: int, is_exchanged: bool, functions: Any) -> "ConcentricBlock":
        """The same body for another partial wave, without reading it again."""
        other = copy(self)
        other._order, other._is_exchanged, other._functions = order, is_exchanged, functions
        return other

    def _radii(self) -> list[Number]:
        return [checks.radius(r, "the radius of a layer") for r in self.inputs[0]]

    def _is_closed(self) -> bool:
        return _is_conductor(self.inputs[1][-1][0])

    def _materials(self, region: int, k: Number) -> list[Any]:
        """eps and mu of a layer, or of the medium."""
        if not k and any(checks.is_function(m) for pair in self.inputs[1] for m in pair):
            raise InputError("the static pole needs constant materials, not functions of k")
        return [
            m if isinstance(m, GradedProfile) else checks.material_at(m, k, name)
            for m, name in zip(self.inputs[1][region], ("eps", "mu"), strict=True)
        ]

    def _waves(self, region: int, k: Number) -> Any:
        """The solutions in a region; for TM and for Hz, eps and mu are exchanged, (30)."""
        if _is_conductor(self.inputs[1][region][0]):
            return _ConductorWaves(k, self._is_exchanged)
        pair = self._materials(region, k)
        eps, mu = pair[::-1] if self._is_exchanged else pair
        if not any(isinstance(m, GradedProfile) for m in pair):
            return _UniformWaves(self._functions, self._order, k, eps, mu)
        eps, mu = (m if isinstance(m, GradedProfile) else GradedProfile([m]) for m in (eps, mu))
        return _GradedWaves(self._order, k, eps, mu)

    def _region(self, r: Number, surface: Surface = "inside") -> int:
        return sum(r > edge or (r == edge and surface == "outside") for edge in self._radii())

    def _is_outside(self, r: Number, surface: Surface) -> bool:
        return self._region(r, surface) == len(self.inputs[0])

    def _left(self, k: Number, r: Number) -> Any:
        """(E, E' / mu) of the regular solution (45), carried outwards from the core."""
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
        (E, slope), waves = solution, self._waves(self._region(r, surface), k)
        if isinstance(waves, _ConductorWaves):
            return mp.zeros(3, 1)
        alpha = mp.sqrt(self._order * (self._order + self._functions.offset))
        third = -alpha * (E / (r * waves.mu_at(r)) if r else slope)
        return mp.matrix([E, -slope / k, third / k] if k else [0, -slope, third])

    def _dyad(self, k: Number, r: Number, rp: Number, side: Side, surface: Surface) -> Matrix:
        """F(r) (x) F(r') / (k W), with the left solution at the smaller radius."""
        first, second = self._left, self._right
        if not is_below(r, rp, side):
            first, second = second, first
        here = self._vector(first(k, r), k, r, surface)
        there = self._vector(second(k, rp), k, rp, surface)
        return here * there.T / _cross(self._left(k, mp.one), self._right(k, mp.one))

    def _core_factor(self, k: Number) -> Number:
        """The power of n with which J starts. Divided by it, E_L does not hang on the sign of n."""
        core = self._waves(0, k)
        power = self._order + self._functions.offset
        return core.n**power if isinstance(core, _UniformWaves) else 1

    def _analytic_secular(self, k: Number) -> Number:
        return self.secular(k) / self._core_factor(k)

    def _outer_amplitudes(self, k: Number) -> tuple[Number, Number]:
        """B1 and B2, where E_L = B1 J + B2 H in the medium, (87)."""
        if self._is_closed():
            raise InputError("nothing is scattered inside a conducting wall")
        amplitudes: Solved = self._waves(-1, k).amplitudes(self._left(k, mp.one), mp.one)
        return amplitudes

    def _left_over_right(self, k: Number) -> Number:
        """E_L / E_R at a state. On a conductor one of E and E' vanishes, so the larger is used."""
        left, right = self._left(k, mp.one), self._right(k, mp.one)
        part = 0 if abs(right[0]) >= abs(right[1]) else 1
        return left[part] / right[part]

    @precise
    def secular(self, k: Number) -> Number:
        """D(k) = -W, (44), at the wave number `k`. For one layer in vacuum this is (90).

        >>> from rseref.mp import LayeredBlock
        >>> print(LayeredBlock([(1, 8)], l=5, pol="TM").secular(3))
        (-0.0750444995006281 - 4.48503677085947j)
        """
        return -_cross(self._left(k, mp.one), self._right(k, mp.one)) / k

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
        return -1 / (self._left_over_right(k) * slope)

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
        B = A * self._left_over_right(k)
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
        B1, B2 = self._outer_amplitudes(k)
        return -B2 / B1


class LayeredBlock(ConcentricBlock):
    """A layered or graded sphere in a uniform medium, for one l and one polarization.

    Its methods mean what those of `Block` do. It has no formula for the norm: A_n^2 is taken from
    the residue of the Green's function, which is what defines it.

    Parameters
    ----------
    layers : list of tuples
        (radius, eps) or (radius, eps, mu) for each layer, innermost first; the last radius is 1.
        A material is a number, a function of kR, or a `GradedProfile`. The first layer may be
        (radius, "pec"), a perfect conductor. A_n is then the tangential H on its surface.
    medium : number or tuple
        eps, or (eps, mu), of the surroundings; or "pec" for a conducting wall.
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

    _functions = SPHERICAL

    def __init__(
        self, layers: Sequence[Sequence[Any]], medium: Any = 1, *, l: int, pol: Literal["TE", "TM"]
    ) -> None:
        self.l = checks.whole(l, "l", 1, checks.MOST_L)
        self.pol = checks.choice(pol, "pol", ("TE", "TM"))
        super().__init__(layers, medium, self.l, self.pol == "TM")

    @precise
    def g_tilde(self, r: Number, rp: Number) -> Number:
        """g~ of (55) at the radii `r` and `rp`: the limit (56) of G11 / k.

        >>> from rseref.mp import LayeredBlock
        >>> print(LayeredBlock([(0.7, 8), (1, 2.25)], l=2, pol="TM").g_tilde(0.5, 0.75))
        -0.155318402527533
        """
        inner, outer = (r, rp) if is_below(r, rp) else (rp, r)
        wronskian = _cross(self._left(0, mp.one), self._right(0, mp.one))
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


class CylinderBlock(ConcentricBlock):
    """An infinite layered cylinder along z, for one m and one polarization.

    For Ez, F1 = E solves (r E' / mu)' / r + (k^2 eps - m^2 / (mu r^2)) E = 0, and G11 has the
    source k delta(r - r') / r. Hz exchanges eps and mu. The methods are those of `LayeredBlock`,
    with `bessel_j` and `hankel_h` for J and H, and alpha = m.

    Parameters
    ----------
    layers, medium
        As in `LayeredBlock`, but no layer is graded.
    m : int
        The angular number, 0 or more.
    pol : {"Ez", "Hz"}
        The field that lies along the axis.

    Examples
    --------
    >>> from rseref.mp import CylinderBlock
    >>> print(CylinderBlock([(1, 9)], m=0, pol="Ez").state_near(1.3 - 0.1j))
    (1.31718384991397 - 0.120215670234549j)
    """

    _functions = CYLINDRICAL

    def __init__(
        self, layers: Sequence[Sequence[Any]], medium: Any = 1, *, m: int, pol: Literal["Ez", "Hz"]
    ) -> None:
        self.m = checks.whole(m, "m", 0, checks.MOST_L)
        self.pol = checks.choice(pol, "pol", ("Ez", "Hz"))
        super().__init__(layers, medium, self.m, self.pol == "Hz")
        if any(isinstance(value, GradedProfile) for pair in self.inputs[1] for value in pair):
            raise InputError("the layers of a cylinder cannot be graded")
