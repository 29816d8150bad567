"""A plane wave that falls on a sphere or a cylinder: efficiencies, far fields and near fields.

These are the sums over partial waves of Bohren and Huffman, "Absorption and Scattering of Light by
Small Particles", chapters 4 and 8. The radial functions come from the blocks of `layered`. With the
index n of the medium, x = nk is the size parameter, and time goes as exp(-i omega t).
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, pairwise
from typing import Any, Literal

from mpmath import mp

from rseref.errors import InputError
from rseref.mp.bessel import AllOrders
from rseref.mp.checks import Matrix, Number, Surface
from rseref.mp.layered import ConcentricBlock, CylinderBlock, LayeredBlock
from rseref.mp.precision import OutOfReachError, precise

_MOST_SIZE = 20_000  # of the size parameter; a sum has about as many terms
_NOISE_BITS = 20  # of the guard bits, that a long sum may lose to rounding


class _Scatterer:
    """What the two shapes share: the partial waves, and where a sum over them may stop."""

    def __init__(self, first: ConcentricBlock) -> None:
        if first._is_closed():
            raise InputError("no plane wave reaches the inside of a conducting wall")
        self.inputs, self._first = first.inputs, first
        self._functions = AllOrders(first._functions)
        self._amplitudes: dict[tuple[Any, ...], tuple[Number, Number]] = {}

    def _medium(self, k: Number) -> tuple[Number, Number, Number]:
        """eps, mu and the size parameter."""
        eps, mu = self._first._materials(-1, k)
        if any(value.imag or value < 0 for value in (eps, mu, k)):
            raise InputError("a plane wave needs a positive k, and a medium of positive eps and mu")
        size = mp.sqrt(eps * mu) * k
        if size > _MOST_SIZE:
            raise OutOfReachError(f"the size parameter is above {_MOST_SIZE}")
        return eps, mu, size

    def _block(self, order: int, is_exchanged: bool) -> ConcentricBlock:
        return self._first._relabelled(order, is_exchanged, self._functions)

    def _outer_amplitudes(self, block: ConcentricBlock, k: Number) -> tuple[Number, Number]:
        key = mp.prec, k, block._order, block._is_exchanged
        if key not in self._amplitudes:
            self._amplitudes[key] = block._outer_amplitudes(k)
        return self._amplitudes[key]

    def _coefficient(self, block: ConcentricBlock, k: Number) -> Number:
        """The c of the partial wave J - c H in the medium."""
        incident, scattered = self._outer_amplitudes(block, k)
        return -scattered / incident

    def _partial_wave(
        self, block: ConcentricBlock, k: Number, r: Number, surface: Surface
    ) -> Matrix:
        """The vector F of that partial wave within the body, and of -c H alone outside it."""
        if block._is_outside(r, surface):
            return -self._coefficient(block, k) * block._vector(block._right(k, r), k, r, surface)
        return block._vector(block._left(k, r), k, r, surface) / self._outer_amplitudes(block, k)[0]

    def _until_negligible(
        self, terms: Iterator[Any], k: Number, size: Callable[[Any], Number]
    ) -> list[Any]:
        """The terms, until their order is past x and their size is below the rounding error."""
        x, largest, kept = self._medium(k)[2], mp.zero, []
        for term in terms:
            kept.append(term)
            largest = max(largest, size(term))
            if len(kept) > x + 2 and size(term) <= mp.eps * largest:
                break
        return kept

    def _radius(self, coordinates: Sequence[Number]) -> Number:
        """The distance from the centre. A point on an interface stays on it."""
        r = mp.norm(coordinates)
        return next((edge for edge in self._first._radii() if abs(r - edge) <= 8 * mp.eps * r), r)

    def _field(
        self, summed: Matrix, incident: Matrix, r: Number, scattered: bool, surface: Surface
    ) -> Matrix:
        """The total or the scattered field, from the sum of `_partial_wave`."""
        if self._first._is_outside(r, surface):
            return summed if scattered else summed + incident
        return summed - incident if scattered else summed


class PlaneWave(_Scatterer):
    """A layered or graded sphere of radius 1, lit by E = exp(i n k z) along x.

    Parameters
    ----------
    layers, medium
        As in `LayeredBlock`. The medium has a positive eps and mu.

    Examples
    --------
    >>> from rseref.mp import PlaneWave
    >>> print(PlaneWave([(1, "pec")]).efficiencies(1.5)["Qext"])
    2.15419547906612
    """

    def __init__(self, layers: Sequence[Sequence[Any]], medium: Any = 1) -> None:
        super().__init__(LayeredBlock(layers, medium, l=1, pol="TE"))

    def _coefficients(self, k: Number) -> list[tuple[int, Number, Number]]:
        """l and Mie's a_l and b_l."""
        terms = (
            (l, *(self._coefficient(self._block(l, is_tm), k) for is_tm in (True, False)))
            for l in count(1)
        )
        return self._until_negligible(terms, k, lambda term: abs(term[1]) + abs(term[2]))

    @precise
    def efficiencies(self, k: Number) -> dict[str, Number]:
        """Qext, Qsca, Qabs, Qback and the asymmetry parameter g, at the wave number `k`:

        Qext = (2 / x^2) sum of (2l+1) Re(a + b),   Qsca = (2 / x^2) sum of (2l+1) (|a|^2 + |b|^2),
        Qback = |sum of (2l+1) (-1)^l (a - b)|^2 / x^2.

        >>> from rseref.mp import PlaneWave
        >>> print(PlaneWave([(1, "1.25+3j")]).efficiencies(1)["g"])
        0.192136395891886
        """
        x, terms = self._medium(k)[2], self._coefficients(k)
        extinction = mp.fsum((2 * l + 1) * mp.re(a + b) for l, a, b in terms)
        scattering = mp.fsum((2 * l + 1) * (abs(a) ** 2 + abs(b) ** 2) for l, a, b in terms)
        back = mp.fsum((2 * l + 1) * (-1) ** l * (a - b) for l, a, b in terms)
        forward = mp.fsum((2 * l + 1) * mp.re(a * mp.conj(b)) / (l * (l + 1)) for l, a, b in terms)
        for (l, a, b), (_, next_a, next_b) in pairwise(terms):
            forward += l * (l + 2) * mp.re(a * mp.conj(next_a) + b * mp.conj(next_b)) / (l + 1)
        largest = max(abs(a) + abs(b) for _, a, b in terms)
        return {
            "Qext": 2 * extinction / x**2,
            "Qsca": 2 * scattering / x**2,
            "Qabs": 2 * _absorption(extinction, scattering, largest) / x**2,
            "Qback": abs(back) ** 2 / x**2,
            "g": 2 * forward / scattering,
        }

    @precise
    def far_field(self, k: Number, angle: Number) -> tuple[Number, Number]:
        """S1 and S2 at the wave number `k`, and at `angle` degrees from the forward direction:

        S1 = sum of (2l+1) (a pi + b tau) / (l (l+1)), and S2 has pi and tau exchanged.

        >>> from rseref.mp import PlaneWave
        >>> print(PlaneWave([(1, "1.25+3j")]).far_field(1, 30)[0])
        (0.565701961200941 - 0.187199693381032j)
        """
        S1 = S2 = mp.zero
        angular = _angular_functions(mp.cospi(angle / 180))
        for (l, a, b), (pi, tau) in zip(self._coefficients(k), angular, strict=False):
            S1 += (2 * l + 1) * (a * pi + b * tau) / (l * (l + 1))
            S2 += (2 * l + 1) * (a * tau + b * pi) / (l * (l + 1))
        return S1, S2

    @precise
    def near_field(
        self,
        k: Number,
        at: Sequence[Number],
        *,
        scattered: bool = False,
        surface: Surface = "inside",
    ) -> Matrix:
        """(Ex, Ey, Ez, iHx, iHy, iHz) at the wave number `k` and the point `at`, (x, y, z).

        With E_l = i^l (2l+1) / (l (l+1)), E is the sum of E_l (M_o1l - i N_e1l), and H that of
        -(n / mu) E_l (M_e1l + i N_o1l). If `scattered`, the incident wave is taken away, also
        inside the sphere. `surface` is the side meant on an interface.

        >>> from rseref.mp import PlaneWave
        >>> print(PlaneWave([(1, 2.25)]).near_field(2 * mp.pi, (1.25, 0, 0.5))[0])
        (-0.823009306425902 - 0.125056938643736j)
        """
        eps, mu, x = self._medium(k)
        if not any(at):  # the centre is approached along z
            at = [mp.zero, mp.zero, mp.eps]
        r, across = self._radius(at), mp.hypot(at[0], at[1])
        cos, sin = at[2] / mp.norm(at), across / mp.norm(at)
        cos_phi, sin_phi = (at[0] / across, at[1] / across) if across else (mp.one, mp.zero)
        admittance = mp.sqrt(eps / mu)

        def terms() -> Iterator[Matrix]:
            """The spherical components of E and iH, without their factors cos(phi) or sin(phi)."""
            for l, (pi, tau) in enumerate(_angular_functions(cos), 1):
                te, tm = (
                    self._partial_wave(self._block(l, is_tm), k, r, surface)
                    for is_tm in (False, True)
                )
                radial = mp.sqrt(l * (l + 1)) * sin * pi
                tm *= 1j * admittance
                parts = [
                    *(radial * tm[2], pi * te[0] + tau * tm[1], -tau * te[0] - pi * tm[1]),
                    *(-radial * te[2], pi * tm[0] - tau * te[1], tau * tm[0] - pi * te[1]),
                ]
                yield mp.j ** (l % 4) * (2 * l + 1) / (l * (l + 1) * x * r) * mp.matrix(parts)

        total = sum(self._until_negligible(terms(), k, mp.norm), mp.zeros(6, 1))
        axes = mp.matrix(
            [
                [sin * cos_phi, cos * cos_phi, -sin_phi],
                [sin * sin_phi, cos * sin_phi, cos_phi],
                [cos, -sin, 0],
            ]
        )
        electric = axes * mp.diag([cos_phi, cos_phi, sin_phi]) * total[:3, 0]
        magnetic = axes * mp.diag([sin_phi, sin_phi, cos_phi]) * total[3:, 0]
        incident = mp.expj(x * at[2]) * mp.matrix([1, 0, 0, 0, 1j * admittance, 0])
        return self._field(mp.matrix([*electric, *magnetic]), incident, r, scattered, surface)


class CylinderPlaneWave(_Scatterer):
    """A layered cylinder of radius 1 along z, lit by a wave whose field along z is exp(i n k x).

    Parameters
    ----------
    layers, medium, pol
        As in `CylinderBlock`. The medium has a positive eps and mu.

    Examples
    --------
    >>> from rseref.mp import CylinderPlaneWave
    >>> wire = CylinderPlaneWave([(1, "-1.0782+5.8089j")], medium=1.7689, pol="Hz")
    >>> print(wire.efficiencies(mp.pi / 4)["Qabs"])
    1.21152535678635
    """

    def __init__(
        self, layers: Sequence[Sequence[Any]], medium: Any = 1, *, pol: Literal["Ez", "Hz"]
    ) -> None:
        super().__init__(CylinderBlock(layers, medium, m=0, pol=pol))

    def _orders(self) -> Iterator[tuple[int, int, ConcentricBlock]]:
        """m, how many of m and -m there are, and the block."""
        for m in count():
            yield m, 2 if m else 1, self._block(m, self._first._is_exchanged)

    def _coefficients(self, k: Number) -> list[tuple[int, int, Number]]:
        terms = ((m, times, self._coefficient(block, k)) for m, times, block in self._orders())
        return self._until_negligible(terms, k, lambda term: abs(term[2]))

    @precise
    def efficiencies(self, k: Number) -> dict[str, Number]:
        """Qext, Qsca, Qabs, Qback and g at the wave number `k`. With sums over m of both signs,

        Qext = (2 / x) sum of Re c_m,   Qsca = (2 / x) sum of |c_m|^2,
        Qback = (2 / x) |sum of (-1)^m c_m|^2,   g Qsca = (2 / x) sum of Re(c_m conj c_(m+1)).

        >>> from rseref.mp import CylinderPlaneWave
        >>> print(CylinderPlaneWave([(1, "pec")], pol="Ez").efficiencies(1)["Qsca"])
        2.95655686106058
        """
        x, terms = self._medium(k)[2], self._coefficients(k)
        extinction = mp.fsum(times * mp.re(c) for _, times, c in terms)
        scattering = mp.fsum(times * abs(c) ** 2 for _, times, c in terms)
        absorption = _absorption(extinction, scattering, max(abs(c) for _, _, c in terms))
        back = mp.fsum(times * (-1) ** m * c for m, times, c in terms)
        forward = mp.fsum(2 * mp.re(c * mp.conj(d)) for (_, _, c), (_, _, d) in pairwise(terms))
        return {
            "Qext": 2 * extinction / x,
            "Qsca": 2 * scattering / x,
            "Qabs": 2 * absorption / x,
            "Qback": 2 * abs(back) ** 2 / x,
            "g": forward / scattering,
        }

    @precise
    def far_field(self, k: Number, angle: Number) -> Number:
        """S = c_0 + 2 times the sum of c_m cos(m angle), at `k`, with `angle` in degrees.

        >>> from rseref.mp import CylinderPlaneWave
        >>> print(CylinderPlaneWave([(1, "pec")], pol="Ez").far_field(1, 0).real)
        1.47827843053029
        """
        terms = self._coefficients(k)
        return mp.fsum(times * c * mp.cospi(m * angle / 180) for m, times, c in terms)

    @precise
    def near_field(
        self,
        k: Number,
        at: Sequence[Number],
        *,
        scattered: bool = False,
        surface: Surface = "inside",
    ) -> Matrix:
        """(Ex, Ey, Ez, iHx, iHy, iHz); `k`, `at`, `scattered` and `surface` as in `PlaneWave`.

        The field along z is the sum of i^m F1 exp(i m phi). The other is its curl over k mu.

        >>> from rseref.mp import CylinderPlaneWave
        >>> print(CylinderPlaneWave([(1, 4)], pol="Ez").near_field(1, (0, 0, 0))[2])
        (0.254793929584415 + 0.722001309601742j)
        """
        eps, mu, x = self._medium(k)
        r, across = self._radius(at[:2]), mp.hypot(at[0], at[1])
        turn = mp.mpc(at[0], at[1]) / across if across else mp.mpc(1)  # exp(i phi)

        def terms() -> Iterator[tuple[Number, Matrix]]:
            """The size of each partial wave, and its components along r, phi and z."""
            for m, times, block in self._orders():
                F, wave = self._partial_wave(block, k, r, surface), turn**m
                parts = [F[2] * wave.imag, F[1] * wave.real, F[0] * wave.real]
                yield mp.norm(F), times * mp.j ** (m % 4) * mp.matrix(parts)

        kept = self._until_negligible(terms(), k, lambda term: term[0])
        radial, azimuthal, axial = sum((term for _, term in kept), mp.zeros(3, 1))
        along_x = radial * turn.real - azimuthal * turn.imag
        along_y = radial * turn.imag + azimuthal * turn.real
        wave = mp.expj(x * at[0])
        if self._first._is_exchanged:  # iH is i times the field along z, and E is its curl
            summed = 1j * mp.matrix([along_x, along_y, 0, 0, 0, axial])
            incident = wave * mp.matrix([0, mp.sqrt(mu / eps), 0, 0, 0, 1j])
        else:
            summed = mp.matrix([0, 0, axial, along_x, along_y, 0])
            incident = wave * mp.matrix([0, 0, 1, 0, -1j * mp.sqrt(eps / mu), 0])
        return self._field(summed, incident, r, scattered, surface)


def _angular_functions(cos: Number) -> Iterator[tuple[Number, Number]]:
    """pi_l = P_l'(cos theta) and tau_l = d(pi_l sin theta) / d theta, from l = 1."""
    lower, pi = mp.zero, mp.one
    for l in count(1):
        yield pi, l * cos * pi - (l + 1) * lower
        lower, pi = pi, ((2 * l + 1) * cos * pi - (l + 1) * lower) / l


def _absorption(extinction: Number, scattering: Number, largest: Number) -> Number:
    """Their difference, or 0 if that is only the rounding error of terms up to `largest`."""
    noise = mp.ldexp(mp.eps, _NOISE_BITS) * max(largest, abs(extinction))
    return extinction - scattering if abs(extinction - scattering) > noise else mp.zero
