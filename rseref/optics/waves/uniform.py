"""The solutions within one region: what every region answers, and the regions that are uniform.

A wave is the pair (E1, H2) of (34), and a static solution the pair (f, f'/mu) of (55). Both are
continuous across interfaces. Radii are exact.

The two end regions are the boundaries. The left solution starts as the `regular` wave of the
core, and the right one as the `outgoing` wave of the medium. A `Conducting` region answers both
with the one wave that its surface allows.
"""

from functools import cached_property
from typing import Any

from flint import acb_series

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.singularities import entire
from rseref.model.geometry import SPHERE, Geometry
from rseref.model.profiles import VACUUM, Material
from rseref.optics.waves.transfer import Matrix, diagonal, for_waves, transfer_between, wronskian

_KEPT_RADII = 4


class Interior:
    """The solutions in one region. A kind overrides those that it has."""

    ar: Arithmetic
    material: Material
    n: Value
    """A root of eps mu, where that is uniform."""

    weight: Value = None
    """mu, if it may vanish at some k. The `cleared` methods then hold a wave as (E / mu, H2)."""

    surface_component = 0
    """Which of E and H2 serves to compare two solutions on its surface, as it is not 0 there."""

    def regular(self, k: Value, r: Any) -> Pair:
        """The wave that the inner end allows, if this is the core."""
        raise NotImplementedError

    def outgoing(self, k: Value, r: Any) -> Pair:
        """The wave that the outer end allows, if this is the medium."""
        raise NotImplementedError

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        """The matrix that carries a wave from radius `start` to radius `end`."""
        raise NotImplementedError

    def central_wave(self) -> Pair:
        """The `regular` wave at r = 0. Only in a cylinder, for m = 0 and 1, is it not 0."""
        return self.ar.number(0), self.ar.number(0)

    def cleared_regular(self, k: Value, r: Any) -> Pair:
        """A multiple of `regular`, without a division by the `weight`."""
        return self.regular(k, r)

    def cleared_transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        """`transfer`, without a division by the `weight`."""
        return self.transfer(k, start, end)

    def static_regular(self, r: Any) -> Pair:
        raise TypeError("this region has no static solutions")

    def static_decaying(self, r: Any) -> Pair:
        raise TypeError("this region has no static solutions")

    def static_transfer(self, start: Any, end: Any) -> Matrix:
        """The matrix that carries a static solution from radius `start` to radius `end`."""
        raise TypeError("this region has no static solutions")

    def at(self, k: Value) -> "Interior":
        """The same region for waves of another k."""
        return self

    def eps_at(self, r: Any) -> Value:
        return self.material.eps.at(self.ar, r=r)

    def mu_at(self, r: Any) -> Value:
        return self.material.mu.at(self.ar, r=r)

    def norm_weights(self, r: Any) -> tuple[Value, Value, Value]:
        """eps, mu and 1 / mu, by which the squares of a wave enter the norm at an interface."""
        mu = self.mu_at(r)
        return self.eps_at(r), mu, 1 / mu

    def core_scale(self, *, squared: bool = False) -> Value:
        """J(n k r) over the `regular` wave, with the principal n; or the square of that."""
        return 1

    def central_eps(self) -> Value:
        """eps at the origin, divided by the `core_scale` of l = 1."""
        return self.ar.number(self.material.at_origin.eps.value)


class Conducting(Interior):
    """A perfect conductor. The electric field along its surface vanishes, and it holds no field."""

    def __init__(self, ar: Arithmetic, material: Material) -> None:
        self.ar, self.material = ar, material
        self.surface_component = material.surface_wave.index(1)

    def regular(self, k: Value, r: Any) -> Pair:
        e, h2 = map(self.ar.number, self.material.surface_wave)
        return e, h2

    outgoing = regular

    def static_regular(self, r: Any) -> Pair:
        return self.regular(0, r)

    static_decaying = static_regular

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        return diagonal(self.ar.number(0), self.ar.number(0))

    def norm_weights(self, r: Any) -> tuple[Value, Value, Value]:
        return 0, 0, 0

    def central_eps(self) -> Value:
        return self.ar.number(0)


def conductor_weights(inner: Material, outer: Material) -> tuple[int, int] | None:
    """Two mu in the ratio that stands for the surface of a conductor; None at another interface.

    A conductor acts as a mu of 0 where it makes E vanish, and else as an infinite one.
    """
    if inner.is_conductor:
        return inner.surface_wave
    return outer.surface_wave[::-1] if outer.is_conductor else None


def _regular_at_zero(ar: Arithmetic, geometry: Geometry, l: int) -> Pair:
    """J(0) and J'(0)."""
    power, zero = geometry.power(l), ar.number(0)
    if power > 1:
        return zero, zero
    leading = 1 / ar.number(geometry.leading_divisor(l))
    return (zero, leading) if power else (leading, zero)


def bessel_wave(beta: Value, bessel: Pair) -> Pair:
    """(F(x), -beta F'(x)), the first two rows of (88) and (89)."""
    return bessel[0], bessel[1] * -beta


class Uniform(Interior):
    """Constant eps and mu. A dispersive material is taken at the given k, and serves for it alone.

    The static solutions need l >= 1 in a cylinder.
    """

    def __init__(
        self,
        ar: Arithmetic,
        l: int,
        material: Material,
        k: Value = None,
        geometry: Geometry = SPHERE,
    ) -> None:
        self.ar, self.l, self.material, self.geometry = ar, l, material, geometry
        self.eps, self.mu = material.at(ar, k)
        self._scales: dict[int, Pair] = {}

    @cached_property
    def n(self) -> Value:
        """n = sqrt(eps mu), (86)."""
        if self.material.dispersions:
            return self.ar.sqrt(self.eps * self.mu)
        return self.ar.sqrt(self.ar.number(self.material.index_squared))

    @cached_property
    def beta(self) -> Value:
        """beta = n / mu, which is (86) with the sign that negative and complex values need."""
        return self.n / self.mu

    def eps_at(self, r: Any) -> Value:
        return self.eps

    def mu_at(self, r: Any) -> Value:
        return self.mu

    def argument(self, k: Value, r: Any) -> Value:
        """x = n k r."""
        # A search asks for the same few radii many times, and a Fraction is slow to compare.
        radius, scale = self._scales.get(id(r), (None, None))
        if radius is not r:
            scale = self.n if r == 1 else self.n * self.ar.number(r)
            if len(self._scales) < _KEPT_RADII:
                self._scales[id(r)] = r, scale
        return k * scale

    def wave(self, bessel: Pair) -> Pair:
        return bessel_wave(self.beta, bessel)

    def regular(self, k: Value, r: Any) -> Pair:
        """The wave J(n k r) of (87)."""
        return self.wave(self.geometry.regular(self.ar, self.l, self.argument(k, r)))

    def central_wave(self) -> Pair:
        return self.wave(_regular_at_zero(self.ar, self.geometry, self.l))

    def outgoing(self, k: Value, r: Any) -> Pair:
        """The wave H(n k r) of (87)."""
        return self.wave(self.geometry.outgoing(self.ar, self.l, self.argument(k, r), k))

    def amplitudes(self, wave: Pair, k: Value, r: Any, second: Pair | None = None) -> Pair:
        """The a and b of wave = a J + b H at r, as in (C3). `second` is a companion to use as H."""
        scale = self._over_wronskian(self.argument(k, r))
        regular, second = self.regular(k, r), second or self.outgoing(k, r)
        return wronskian(wave, second) * scale, wronskian(regular, wave) * scale

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        ar, l, geometry = self.ar, self.l, self.geometry
        arguments = self.argument(k, start), self.argument(k, end)
        side = ar.side_for_companion(arguments[1])
        here, there = (
            (self.wave(geometry.regular(ar, l, x)), self.wave(geometry.companion(ar, l, x, side)))
            for x in arguments
        )
        return transfer_between(here, there, self._over_wronskian(arguments[0]))

    def _over_wronskian(self, x: Value) -> Value:
        """1 / W of the waves J and H. For a sphere W = i beta, (C5); else it falls as 1 / x."""
        at_one = self.geometry.wronskian(self.ar, self.ar.number(1))
        return self.geometry.measure(x) * (1 / (at_one * self.beta))

    def static_regular(self, r: Any) -> Pair:
        """f = r^(l+1), Appendix C."""
        r, power = self.ar.number(r), self.geometry.power(self.l)
        return r**power, power * r ** (power - 1) / self.mu

    def static_decaying(self, r: Any) -> Pair:
        """f = r^-l, Appendix C."""
        r, l = self.ar.number(r), self.l
        return r**-l, -l * r ** (-l - 1) / self.mu

    def static_transfer(self, start: Any, end: Any) -> Matrix:
        here, there = ((self.static_regular(r), self.static_decaying(r)) for r in (start, end))
        return transfer_between(here, there, 1 / wronskian(*here))


class Dispersive(Interior):
    """A uniform layer whose eps or mu depends on k, for one k.

    Its solutions, suitably scaled, are entire functions of q^2 = n^2 k^2. So n = 0 is no
    singularity, and the sign of n does not matter.
    """

    def __init__(
        self, ar: Arithmetic, l: int, material: Material, k: Value, geometry: Geometry = SPHERE
    ) -> None:
        self.ar, self.l, self.material, self.geometry, self.k = ar, l, material, geometry, k
        self.eps, self.mu = material.at(ar, k)
        self.n_squared = self.eps * self.mu
        self.q_squared = self.n_squared * (k * k)
        self.weight = self.mu if material.mu.depends_on_k else None

    def at(self, k: Value) -> Interior:
        return type(self)(self.ar, self.l, self.material, k, self.geometry)

    def eps_at(self, r: Any) -> Value:
        return self.eps

    def mu_at(self, r: Any) -> Value:
        return self.mu

    @cached_property
    def n(self) -> Value:
        """One of the two roots of eps mu: one that is continuous near this k."""
        ar = self.ar
        if ar.half_plane(self.n_squared * ar.i) < 0:
            return ar.sqrt(-self.n_squared) * ar.i
        return ar.sqrt(self.n_squared)

    def core_scale(self, *, squared: bool = False) -> Value:
        base = self.n_squared if squared else self.ar.sqrt(self.n_squared)
        return base ** self.geometry.power(self.l)

    def central_eps(self) -> Value:
        return 1 / self.mu

    def central_wave(self) -> Pair:
        value, slope = _regular_at_zero(self.ar, self.geometry, self.l)
        return (value, -slope / self.mu) if self.geometry.power(self.l) == 1 else (value, slope)

    def regular(self, k: Value, r: Any) -> Pair:
        """The wave J(n k r) / n^(l+1)."""
        e, h = self._plain_regular(r)
        return e, h / self.mu

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        (a, c), (b, d) = self._plain_transfer(start, end)
        return (a, c / self.mu), (b * self.mu, d)

    def cleared_regular(self, k: Value, r: Any) -> Pair:
        return self.regular(k, r) if self.weight is None else self._plain_regular(r)

    def cleared_transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        if self.weight is None:
            return self.transfer(k, start, end)
        return self._plain_transfer(start, end)

    # A plain pair is (E, -E'/k) = (E, mu H2), and it moves as (E / mu, H2) does.

    def _plain_regular(self, r: Any) -> Pair:
        power = self.geometry.power(self.l)
        e, h = entire(self.ar, lambda: self._regular(r), self.q_squared, (power, power - 1))
        return e, h

    def _plain_transfer(self, start: Any, end: Any) -> Matrix:
        a, c, b, d = entire(
            self.ar, lambda: self._transfer(start, end), self.q_squared, (0, -1, 1, 0)
        )
        return (a, c), (b, d)

    def _regular(self, r: Any) -> Pair:
        ar, l, k, geometry = self.ar, self.l, self.k, self.geometry
        if self._is_small(r):
            value, slope = geometry.small_regular(ar, l, self.q_squared, ar.number(r))
            scale = k ** (geometry.power(l) - 1) / ar.number(geometry.leading_divisor(l))
            return value * scale * k, -slope * scale
        j, minus_dj = self._free().regular(self.n * k, r)
        inverse = 1 / self.n
        scale = inverse ** (geometry.power(l) - 1)
        return j * scale * inverse, minus_dj * scale

    def _transfer(self, start: Any, end: Any) -> tuple[Value, ...]:
        if self._is_small(start) and self._is_small(end):
            matrix = small_transfer(self.ar, self.geometry, self.l, self.q_squared, start, end)
            first, second = for_waves(matrix, self.k)
            return *first, *second
        (a, c), (b, d) = self._free().transfer(self.n * self.k, start, end)
        return a, c * self.n, b / self.n, d

    def _free(self) -> Uniform:
        return Uniform(self.ar, self.l, VACUUM, geometry=self.geometry)

    def _is_small(self, r: Any) -> bool:
        """Whether |n k r| <= 2 is certain. A jet is judged by its value alone."""
        square = self.q_squared[0] if isinstance(self.q_squared, acb_series) else self.q_squared
        return bool(self.ar.norm(square * self.ar.number(r) ** 2) <= 4)


class SymmetricDispersive(Dispersive):
    """The same for m = 0 in a cylinder, where nothing happens at a zero of mu.

    E' then solves the equation of order 1, and has the factor n^2. So H2 = -E' / (k mu) is eps
    times a solution of order 1, and needs no division.
    """

    def __init__(self, ar: Arithmetic, l: int, material: Material, k: Value, geometry: Geometry):
        super().__init__(ar, l, material, k, geometry)
        self.weight, self._order_one = None, Dispersive(ar, 1, material, k, geometry)

    def regular(self, k: Value, r: Any) -> Pair:
        return self._plain_regular(r)[0], self.eps * self._order_one._plain_regular(r)[0]

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        (a, _), (b, d) = self._plain_transfer(start, end)
        _, (b_of_order_one, _) = self._order_one._plain_transfer(start, end)
        return (a, -self.eps * b_of_order_one), (b * self.mu, d)


def small_transfer(
    ar: Arithmetic, geometry: Geometry, l: int, q_squared: Value, start: Any, end: Any
) -> Matrix:
    """The matrix that carries (E, E') across a uniform layer in which |q r| <= 2, with q = n k."""
    radii = ar.number(start), ar.number(end)
    here, there = (
        (geometry.small_regular(ar, l, q_squared, r), geometry.small_singular(ar, l, q_squared, r))
        for r in radii
    )
    return transfer_between(here, there, geometry.measure(radii[0]))
