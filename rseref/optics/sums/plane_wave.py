"""The efficiencies and the far field of a body in a plane wave, as sums over its Mie coefficients.

For a sphere, with x = n k R in the medium and the coefficients a_l (TM) and b_l (TE),

    Qext = 2 / x^2 sum of (2l+1) Re(a_l + b_l),
    Qsca = 2 / x^2 sum of (2l+1) (|a_l|^2 + |b_l|^2),      Qabs = Qext - Qsca,
    Qback = 4 |S1(180 degrees)|^2 / x^2,
    g Qsca = 4 / x^2 sum of l (l+2) / (l+1) Re(a_l conj a_(l+1) + b_l conj b_(l+1))
                          + (2l+1) / (l (l+1)) Re(a_l conj b_l),

as Bohren and Huffman define them. A cylinder has one polarization, its own multiplicity in place
of 2l + 1, x in place of x^2, and 2 |S|^2 / x for Qback.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from operator import mul
from typing import NamedTuple, TypeAlias

from flint import arb

from rseref import work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import UndecidedError
from rseref.model.system import Block, Polarization, System
from rseref.optics.large_l.majorants import Majorant
from rseref.optics.large_l.reflections import BOUNDS
from rseref.optics.large_l.tails import (
    AssumedBounds,
    TermBounds,
    first_falling_order,
    most_orders,
    truncation,
)
from rseref.optics.sums.dyadic import uniform_impedance
from rseref.optics.sums.multipoles import MULTIPOLES, Multipoles
from rseref.optics.waves.all_orders import Layered, left_amplitudes
from rseref.optics.waves.exact_zeros import settled_mie
from rseref.optics.waves.green import mie_coefficient
from rseref.optics.waves.uniform import Uniform

Coefficients: TypeAlias = dict[Polarization, list[Value]]
TermBound: TypeAlias = Callable[[TermBounds, int], Majorant | None]
"""A bound on the terms of one polarization, from a first order on, but for the factor 2l + 1."""

_SMALL_SIZE_POWER = 8  # the sum in g, the smallest of all, goes as x^8 for a small sphere
_STEP_BITS = 5  # wave numbers that agree in so many leading bits share one bound


class Cut(NamedTuple):
    """The last order to sum, and a bound on the sum from there on."""

    top: int
    tail: arb
    is_proven: bool


class PlaneWave:
    """A body at one real k > 0, in a transparent medium. `pols` are both, or one for a cylinder.

    `is_proven` turns false once a sum has been cut without a bound on its tail.
    """

    def __init__(
        self, system: System, k: WaveNumber, pols: tuple[Polarization, ...] = ("TE", "TM")
    ) -> None:
        self.system, self.k, self.pols = system, k, pols
        self.geometry, self.multipoles = system.geometry, _multipoles(system.geometry.name, pols)
        self.is_proven = True
        self._weighted: dict[tuple[Arithmetic, int], Coefficients] = {}

    def cut(self, bits: int, bound: TermBound = TermBounds.mie_coefficient) -> tuple[int, arb]:
        """An order, and the sum from it on of (2l+1) times the bound, which is about 2^-bits."""
        with BOUNDS.working():
            k = BOUNDS.number(self.k).real
            # Constant materials enter the bounds through upper bounds of |n k|, so these hold at
            # every smaller k too.
            shared = self.k if self.system.is_dispersive else _rounded_up(k)
            cut = _cut(self.system, self.pols, shared, bits, bound)
        self.is_proven &= cut.is_proven
        return cut.top, cut.tail

    def size_parameter(self, ar: Arithmetic) -> Value:
        """n k R, with the n of the medium."""
        return Uniform(ar, 1, self.system.medium).argument(ar.number(self.k), 1)

    def coefficients(self, ar: Arithmetic, top: int) -> Coefficients:
        """The Mie coefficients up to the order `top`. Outside, the left solution is J - c_l H."""
        geometry, x = self.geometry, self.size_parameter(ar)
        found: Coefficients = {pol: [] for pol in self.pols}
        if self.system.is_graded:
            for l in work.tracked("summing over l", range(geometry.lowest_order, top + 1)):
                for pol, own in found.items():
                    own.append(mie_coefficient(ar, Block(self.system, l, pol), ar.number(self.k)))
            return found
        layered = Layered(ar, self.system, self.k, top)
        blocks = [(own, layered.crossings(pol)) for pol, own in found.items()]
        # The recurrences hold J / x^(l+1) and i x^l H, so a ratio lacks -i x^(2l+1).
        unscaling = x ** (2 * geometry.lowest_order + geometry.offset)
        unscaling, square = unscaling / geometry.wronskian(ar, ar.number(1)), (x * x).real
        for interfaces in layered.interfaces(with_outgoing_core=False):
            for own, crossings in blocks:
                regular, outgoing = left_amplitudes(interfaces, crossings)[-1]
                own.append(unscaling * outgoing / regular)
            unscaling *= square
        return found

    def _weighted_by_multiplicity(self, coefficients: Coefficients, top: int) -> Coefficients:
        weights = list(map(self.geometry.multiplicity, range(self.geometry.lowest_order, top + 1)))
        return {pol: list(map(mul, own, weights)) for pol, own in coefficients.items()}

    def efficiencies(self, ar: Arithmetic, bits: int) -> list[Value]:
        """Qext, Qsca, Qabs, Qback and g, with tails of about 2^-bits."""
        if self.system.is_empty:
            return [ar.number(0)] * 5
        top, tail = self.cut(bits)
        plain = self.coefficients(ar, top)
        weighted = self._weighted_by_multiplicity(plain, top)
        conjugates = {pol: [c.conjugate() for c in own] for pol, own in plain.items()}
        neighbours, mixed = _couplings(self.multipoles, ar, self.geometry.lowest_order, top)
        extinction = scattering = asymmetry = ar.number(0)
        alternating = {}
        for pol in self.pols:
            first, second = sum(weighted[pol][::2]), sum(weighted[pol][1::2])
            extinction, alternating[pol] = extinction + first + second, first - second
            scattering += sum(map(mul, weighted[pol], conjugates[pol]))
            asymmetry += sum(map(mul, map(mul, plain[pol], neighbours), conjugates[pol][1:]))
        if len(self.pols) > 1:
            asymmetry += sum(map(mul, map(mul, plain["TM"], mixed), conjugates["TE"]))
        extinction = ar.widen(extinction, tail, real=True).real
        scattering, asymmetry = (
            ar.widen(s, tail**2, real=True).real for s in (scattering, asymmetry)
        )
        back = ar.widen(self.multipoles.backward(alternating), tail, real=False)
        back = ar.number(0) if self._has_no_backscattering() else back
        x = self.size_parameter(ar).real
        powers = self._powers(ar, x, extinction, scattering)
        return [*powers, self.bistatic_efficiency(x, back), 2 * asymmetry / scattering]

    def share(self, ar: Arithmetic, l: int, pol: Polarization) -> list[Value]:
        """The part of one multipole in Qext, Qsca and Qabs."""
        found = settled_mie(ar, Block(self.system, l, pol), self.k)
        c, weight = (
            ar.number(found) if isinstance(found, Exact) else found,
            self.geometry.multiplicity(l),
        )
        square = (c * c.conjugate()).real
        return self._powers(ar, self.size_parameter(ar).real, weight * c.real, weight * square)

    def _powers(
        self, ar: Arithmetic, x: Value, extinction: Value, scattering: Value
    ) -> list[Value]:
        """Qext, Qsca and Qabs from the first two sums. Without loss those are equal."""
        absorption = extinction - scattering
        if self._is_lossless(ar):
            extinction, absorption = scattering, ar.number(0)
        scale = 2 / x ** (1 + self.geometry.offset)
        return [scale * total for total in (extinction, scattering, absorption)]

    def bistatic_efficiency(self, x: Value, amplitude: Value) -> Value:
        """The bistatic cross section of an amplitude S, over the geometric one, at the size x."""
        return (2 / x) ** (1 + self.geometry.offset) * abs(amplitude) ** 2

    def far_field(self, ar: Arithmetic, bits: int, degrees: Fraction) -> list[Value]:
        """S1 and S2, or the S of a cylinder, at an angle from the forward direction."""
        count = len(self.pols)
        if self.system.is_empty or (degrees % 360 == 180 and self._has_no_backscattering()):
            return [ar.number(0)] * count
        top, tail = self.cut(bits)
        if (ar, top) not in self._weighted:
            plain = self.coefficients(ar, top)
            self._weighted[ar, top] = self._weighted_by_multiplicity(plain, top)

        def turn(fine: Arithmetic) -> Value:
            return fine.exp(fine.i * fine.pi() * fine.number(degrees % 360 / 180))

        amplitudes = self.multipoles.pattern(ar, self._weighted[ar, top], turn)
        return [ar.widen(amplitude, tail, real=False) for amplitude in amplitudes]

    def _has_no_backscattering(self) -> bool:
        """Whether a_l = b_l."""
        return len(self.pols) > 1 and uniform_impedance(self.system) is not None

    def _is_lossless(self, ar: Arithmetic) -> bool:
        """Whether every material is real at k. A ball is equal to 0 only if it is exactly 0."""
        for layer in self.system.layers:
            if layer.dispersions:
                if not all(part.imag == 0 for part in layer.at(ar, ar.number(self.k))):
                    return False
            elif not layer.is_real:
                return False
        return True


@lru_cache
def _multipoles(geometry: str, pols: tuple[Polarization, ...]) -> Multipoles:
    return MULTIPOLES[geometry](pols)


@lru_cache(maxsize=4)
def _couplings(
    multipoles: Multipoles, ar: Arithmetic, lowest: int, top: int
) -> list[tuple[Value, ...]]:
    """The two weights of `Multipoles.couplings`, each for every order."""
    pairs = ([ar.number(w).real for w in multipoles.couplings(l)] for l in range(lowest, top + 1))
    return list(zip(*pairs, strict=True))


def _rounded_up(k: arb) -> Exact:
    mantissa, exponent = map(int, k.upper().man_exp())
    dropped = max(mantissa.bit_length() - _STEP_BITS, 0)
    return Exact(-(-mantissa >> dropped) * Fraction(2) ** (exponent + dropped))


@lru_cache(maxsize=256)
def _cut(
    system: System, pols: tuple[Polarization, ...], k: WaveNumber, bits: int, bound: TermBound
) -> Cut:
    """With a proven tail if there is one within the limits, and else with an assumed one."""
    blocks, z = [Block(system, 1, pol) for pol in pols], BOUNDS.number(k)
    start, most = first_falling_order(blocks[0], z), most_orders(blocks[0], z)
    for kind in (TermBounds, AssumedBounds):
        each = [kind(block, z) for block in blocks]
        size = (each[0].medium.size * each[0].medium.outer).min(arb(1))
        goal = arb(2) ** -bits * size**_SMALL_SIZE_POWER
        if found := truncation(partial(_summed, bound, each), start, goal, most):
            return Cut(*found, is_proven=kind is TermBounds)
    raise UndecidedError(f"the sum over the multipoles needs more than the limit of {most} orders")


def _summed(bound: TermBound, each: list[TermBounds], first: int) -> Majorant | None:
    total = Majorant(first, arb(0))
    for own in each:
        if (found := bound(own, first)) is None:
            return None
        total += found
    return total * Majorant.linear(first, 2, 1)
