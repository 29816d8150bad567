"""How a plane wave splits into the multipoles of each geometry, and how their sums depend on angle.

The wave has the wave number q = n k in the medium. Outside the body, the multipole of order l has
the radial wave u = J(q r) - c_l H(q r), with the Mie coefficient c_l of its polarization. A field
is the six components of (E, iH), each divided by its entry in `Multipoles.units`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import islice
from typing import ClassVar, NamedTuple, TypeAlias

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import Exact
from rseref.model.system import Polarization
from rseref.optics.waves.all_orders import Argument, Terms, legendre_orders, legendre_triples

Position: TypeAlias = tuple[Fraction, ...]
ByPolarization: TypeAlias = Mapping[Polarization, list[Value]]
"""A value for each order, from the lowest on."""

Pattern: TypeAlias = Callable[[Argument], list[Value]]
"""From exp(i angle), in any precision, to the scattering amplitudes."""

Leading: TypeAlias = Callable[[Polarization, int], Pair]
"""For a polarization and an order, u over its power of r at the centre, and the `ratio` there."""

_I = Exact(Fraction(0), Fraction(1))


class RadialWaves(NamedTuple):
    """u and r du/dr at one radius, for each order and times its `Multipoles.expansion`.

    `ratio` is the mu of the medium over that at this radius; for TM it is that of eps.
    """

    value: Terms
    slope: Terms
    ratio: Value


class Multipoles(ABC):
    """The multipoles of the polarizations `pols` that one plane wave excites."""

    travels_along: ClassVar[int]
    """The index of a coordinate."""
    excites_both: ClassVar[bool]
    """Whether one wave excites both polarizations."""

    def __init__(self, pols: tuple[Polarization, ...]) -> None:
        self.pols = pols

    @abstractmethod
    def expansion(self, l: int) -> Exact:
        """The amplitude of the order l in the incident wave."""

    # Far from the body. A `weighted` coefficient is c_l times the multiplicity of its order.

    @abstractmethod
    def pattern(self, ar: Arithmetic, weighted: ByPolarization) -> Pattern:
        """The scattering amplitudes as a function of the angle."""

    @abstractmethod
    def backward(self, alternating: Mapping[Polarization, Value]) -> Value:
        """An amplitude at 180 degrees, but for its sign, from the sums of (-1)^l `weighted`."""

    @abstractmethod
    def couplings(self, l: int) -> tuple[Fraction, Fraction]:
        """The weights in g Qsca of c_(l-1) conj c_l, and of a_l conj b_l."""

    # Near the body.

    @abstractmethod
    def projected(self, position: Position) -> Position:
        """The vector whose length is r."""

    @abstractmethod
    def units(self, ar: Arithmetic, admittance: Value) -> list[Value]:
        """The factor of each component. The admittance is n / mu in the medium."""

    @abstractmethod
    def incident(self, ar: Arithmetic) -> list[Value]:
        """The field of the incident wave where its phase is 0."""

    @abstractmethod
    def field_sums(
        self,
        ar: Arithmetic,
        waves: Mapping[Polarization, RadialWaves],
        at: Position,
        r: Value,
        q: Value,
    ) -> list[Value]:
        """The sums over the orders, which serve every point with this r and this incident phase."""

    @abstractmethod
    def field(self, ar: Arithmetic, sums: list[Value], at: Position, r: Value) -> list[Value]:
        """The field at one of the points that the sums serve."""

    @abstractmethod
    def central_field(self, ar: Arithmetic, leading: Leading, q: Value) -> list[Value]:
        """The field at r = 0, which only the lowest orders reach."""

    @abstractmethod
    def zeros(self, at: Position) -> set[int]:
        """The components that a symmetry makes 0."""

    def zeros_on_conductor(self, at: Position) -> set[int]:
        """The further ones of the total field on a conductor: E along it, and H across it."""
        across = {axis for axis, coordinate in enumerate(self.projected(at)) if coordinate}
        return {0, 1, 2} - across | ({3 + min(across)} if len(across) == 1 else set())


class SphericalMultipoles(Multipoles):
    """E = exp(i q z) along x. The formulas are those of Bohren and Huffman, chapter 4.

    With c = cos theta, their angular functions are pi_l = P_l'(c) and
    tau_l = l (l+1) P_l - c P_l' = c P_l' - (1 - c^2) P_l''.
    """

    travels_along, excites_both = 2, True

    def expansion(self, l: int) -> Exact:
        """i^l (2l+1) / (l (l+1))."""
        return _I ** (l % 4) * Fraction(2 * l + 1, l * (l + 1))

    def pattern(self, ar: Arithmetic, weighted: ByPolarization) -> Pattern:
        """S1 = sum of (2l+1) / (l (l+1)) (a_l pi_l + b_l tau_l), and S2 with a and b exchanged."""
        rows, top = ar.matrix([weighted["TM"], weighted["TE"]]), len(weighted["TM"])

        def amplitudes(turn: Argument) -> list[Value]:
            legendre = islice(legendre_orders(ar, lambda fine: turn(fine).real, top), top)
            columns = [[p, dp / (l * (l + 1))] for l, (p, dp, _) in enumerate(legendre, 1)]
            (a_p, a_pi), (b_p, b_pi) = ar.product(rows, columns)
            c = turn(ar).real
            return [a_pi + b_p - b_pi * c, b_pi + a_p - a_pi * c]

        return amplitudes

    def backward(self, alternating: Mapping[Polarization, Value]) -> Value:
        return (alternating["TM"] - alternating["TE"]) / 2

    def couplings(self, l: int) -> tuple[Fraction, Fraction]:
        return Fraction(l * l - 1, l), Fraction(2 * l + 1, l * (l + 1))

    def projected(self, position: Position) -> Position:
        return position

    def units(self, ar: Arithmetic, admittance: Value) -> list[Value]:
        return [ar.number(1)] * 3 + [ar.i * admittance] * 3

    def incident(self, ar: Arithmetic) -> list[Value]:
        return [1, 0, 0, 0, 1, 0]

    def field_sums(
        self,
        ar: Arithmetic,
        waves: Mapping[Polarization, RadialWaves],
        at: Position,
        r: Value,
        q: Value,
    ) -> list[Value]:
        """B, D and Z of E, and then of H, for which TE and TM are exchanged.

        With x = q r, let U = u / x for TE, and V = -i ratio r u' / x^2 and
        W = -i ratio l (l+1) u / x^2 for TM. Then E_r = C cos phi sin theta, E_theta = A cos phi
        and E_phi = -B sin phi, where

            A = sum of U pi + V tau,    B = sum of U tau + V pi,    C = sum of W pi.

        In Cartesian components nothing is divided by sin theta if we take
        D = C + sum of U P'' - V (P' + c P''), and Z = c C - A.
        """
        te, tm = waves["TE"], waves["TM"]
        orders, square = range(1, len(te.value.values) + 1), sum(x * x for x in at if x)
        legendre = legendre_triples(ar, at[2], square, len(orders))
        columns = [
            [dp, ddp, dp * (l * (l + 1))] for l, (_, dp, ddp) in zip(orders, legendre, strict=False)
        ]
        products = ar.product([part.values for part in (*te[:2], *tm[:2])], columns)
        c = ar.number(at[2]) / r
        sine_squared = 1 - c * c
        inverse, sums = 1 / (q * r), []
        for own, other, ratio in ((0, 2, tm.ratio), (2, 0, te.ratio)):
            scale = -ar.i * ratio * inverse * inverse
            u1, u2 = (part * inverse for part in products[own][:2])
            v1, v2 = (part * scale for part in products[other + 1][:2])
            radial = products[other][2] * scale
            polar, azimuthal = u1 + c * v1 - sine_squared * v2, c * u1 - sine_squared * u2 + v1
            sums += [azimuthal, radial + u2 - v1 - c * v2, c * radial - polar]
        return sums

    def field(self, ar: Arithmetic, sums: list[Value], at: Position, r: Value) -> list[Value]:
        """E = (B + x^2 D, x y D, x Z) for the unit vector (x, y, z), and H turned by 90 degrees."""
        (b, d, z, magnetic_b, magnetic_d, magnetic_z) = sums
        x, y = (ar.number(coordinate) / r for coordinate in at[:2])
        electric = [b + x * x * d, x * y * d, x * z]
        return [*electric, x * y * magnetic_d, magnetic_b + y * y * magnetic_d, y * magnetic_z]

    def central_field(self, ar: Arithmetic, leading: Leading, q: Value) -> list[Value]:
        """In the medium alone u = (q r)^2 / 3 for l = 1, and both fields are 1."""
        (electric, eps_ratio), (magnetic, mu_ratio) = leading("TM", 1), leading("TE", 1)
        scale = 3 / (q * q)
        return [scale * electric * eps_ratio, 0, 0, 0, scale * magnetic * mu_ratio, 0]

    def zeros(self, at: Position) -> set[int]:
        return (set() if at[0] else {1, 2, 3}) | (set() if at[1] else {1, 3, 5})

    def zeros_on_conductor(self, at: Position) -> set[int]:
        """E_r goes as x."""
        return super().zeros_on_conductor(at) | (set() if at[0] else {0, 1, 2})


class CylindricalMultipoles(Multipoles):
    """The field along the axis is exp(i q x): Ez in the block TE, and Hz in TM.

    It is the sum of (2 - [m = 0]) i^m u_m cos(m phi). The other field is its curl.
    """

    travels_along, excites_both = 0, False

    def expansion(self, l: int) -> Exact:
        return _I ** (l % 4) * (2 if l else 1)

    def pattern(self, ar: Arithmetic, weighted: ByPolarization) -> Pattern:
        """S = c_0 + 2 times the sum of c_m cos(m angle)."""
        row, orders = ar.matrix([weighted[self.pols[0]]]), range(len(weighted[self.pols[0]]))

        def amplitudes(turn: Argument) -> list[Value]:
            step = turn(ar)
            return ar.product(row, [[(step**m).real] for m in orders])[0]

        return amplitudes

    def backward(self, alternating: Mapping[Polarization, Value]) -> Value:
        return alternating[self.pols[0]]

    def couplings(self, l: int) -> tuple[Fraction, Fraction]:
        return Fraction(1), Fraction(0)

    def projected(self, position: Position) -> Position:
        return position[0], position[1], Fraction(0)

    def units(self, ar: Arithmetic, admittance: Value) -> list[Value]:
        """iH = curl E / (k mu), and E = curl iH / (k eps)."""
        if self.pols == ("TE",):
            return self._placed(ar.number(1), admittance, admittance)
        return self._placed(ar.i, ar.i / admittance, ar.i / admittance)

    def _placed(self, axial: Value, curl_x: Value, curl_y: Value) -> list[Value]:
        own, other = [0, 0, axial], [curl_x, curl_y, 0]
        return own + other if self.pols == ("TE",) else other + own

    def incident(self, ar: Arithmetic) -> list[Value]:
        return self._placed(1, 0, -ar.i)

    def field_sums(
        self,
        ar: Arithmetic,
        waves: Mapping[Polarization, RadialWaves],
        at: Position,
        r: Value,
        q: Value,
    ) -> list[Value]:
        """The axial field, and ratio / q times its gradient along r and along phi, for y >= 0."""
        (own,) = waves.values()
        step = ar.number(Exact(at[0], abs(at[1]))) / r
        powers = (step**m for m in range(len(own.value.values)))
        columns = [[power.real, power.imag * -m] for m, power in enumerate(powers)]
        (axial, along_phi), (along_r, _) = ar.product([own.value.values, own.slope.values], columns)
        scale = own.ratio / (q * r)
        return [axial, along_r * scale, along_phi * scale]

    def field(self, ar: Arithmetic, sums: list[Value], at: Position, r: Value) -> list[Value]:
        axial, along_r, along_phi = sums
        x, y = (ar.number(coordinate) / r for coordinate in at[:2])
        along_phi = along_phi if at[1] >= 0 else -along_phi
        return self._placed(axial, y * along_r + x * along_phi, y * along_phi - x * along_r)

    def central_field(self, ar: Arithmetic, leading: Leading, q: Value) -> list[Value]:
        (axial, _), (slope, ratio) = leading(self.pols[0], 0), leading(self.pols[0], 1)
        return self._placed(axial, 0, -2 * ar.i * slope * ratio / q)

    def zeros(self, at: Position) -> set[int]:
        return {index for index, has in enumerate(self._placed(1, at[1], 1)) if not has}


MULTIPOLES: dict[str, type[Multipoles]] = {
    "sphere": SphericalMultipoles,
    "cylinder": CylindricalMultipoles,
}
"""By the name of the geometry."""
