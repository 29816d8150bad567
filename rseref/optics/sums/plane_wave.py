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

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from itertools import accumulate, islice, repeat
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from flint import arb

from rseref import work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import UndecidedError
from rseref.model.geometry import Geometry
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
from rseref.optics.sums.multipoles import MULTIPOLES, Multipoles, Pattern
from rseref.optics.waves.all_orders import Layered, Terms, joined, left_amplitudes
from rseref.optics.waves.exact_zeros import settled_mie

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
        self._patterns: dict[tuple[Arithmetic, int], tuple[Pattern, arb]] = {}
        self._sizes: dict[Arithmetic, Value] = {}

    def cut(self, bits: int, bound: TermBound = TermBounds.mie_coefficient) -> tuple[int, arb]:
        """An order, and the sum from it on of (2l+1) times the bound, which is about 2^-bits."""
        with BOUNDS.working():
            k = BOUNDS.number(self.k).real
            # With constant materials, the bound on the coefficients holds at every smaller k too.
            is_shared = bound is TermBounds.mie_coefficient and not self.system.is_dispersive
            shared = _rounded_up(k) if is_shared else self.k
            cut = _cut(self.system, self.pols, shared, bits, bound)
        self.is_proven &= cut.is_proven
        return cut.top, cut.tail

    def size_parameter(self, ar: Arithmetic) -> Value:
        """n k R, with the n of the medium."""
        if ar not in self._sizes:
            index = ar.sqrt(ar.number(self.system.medium.index_squared))
            self._sizes[ar] = index * ar.number(self.k)
        return self._sizes[ar]

    def coefficients(self, ar: Arithmetic, top: int) -> dict[Polarization, Terms]:
        """The Mie coefficients up to the order `top`. Outside, the left solution is J - c_l H."""
        runs = list(self._runs(ar, top))
        return {pol: joined(run[pol] for run in runs) for pol in self.pols}

    def _runs(self, ar: Arithmetic, top: int) -> Iterator[dict[Polarization, Terms]]:
        """The same for a few orders at a time, as a sum may have a million."""
        geometry, x = self.geometry, self.size_parameter(ar)
        # The recurrences serve uniform layers, and a cylinder's H has no limit at n = 0.
        is_singular = geometry.has_cut and any(
            m.is_zero_at(self.k) for m in self.system.dispersions
        )
        if self.system.is_graded or is_singular:
            for l in work.tracked("summing over l", range(geometry.lowest_order, top + 1)):
                yield {pol: Terms([self._coefficient(ar, l, pol)]) for pol in self.pols}
            return
        layered = Layered(ar, self.system, self.k, top)
        # The recurrences hold J / x^(l+1) and i x^l H, so their ratio lacks -i x^(2l+1).
        lowest = x ** (2 * geometry.lowest_order + geometry.offset)
        lowest /= geometry.wronskian(ar, ar.number(1))
        factors = accumulate(repeat(x * x), mul, initial=lowest)
        for interfaces in layered.interface_runs():
            unscaling, run = Terms(islice(factors, len(interfaces[0][0][0].values))), {}
            for pol in self.pols:
                a, b = left_amplitudes(interfaces, layered.crossings(pol))[-1]
                run[pol] = b / a * unscaling
            yield run

    def _coefficient(self, ar: Arithmetic, l: int, pol: Polarization) -> Value:
        found = settled_mie(ar, Block(self.system, l, pol), self.k)
        return ar.number(found) if isinstance(found, Exact) else found

    def efficiencies(self, ar: Arithmetic, bits: int) -> list[Value]:
        """Qext, Qsca, Qabs, Qback and g, with tails of about 2^-bits."""
        if self.system.is_empty:
            return [ar.number(0)] * 5
        top, tail = self.cut(bits)
        extinction, scattering, back, asymmetry = self._sums(ar, top)
        extinction, back = ar.widen(extinction, tail, real=True), ar.widen(back, tail, real=False)
        scattering, asymmetry = (ar.widen(s, tail**2, real=True) for s in (scattering, asymmetry))
        back = ar.number(0) if self._has_no_backscattering else back
        x = self.size_parameter(ar).real
        powers = self._powers(ar, x, extinction.real, scattering.real)
        return [*powers, self.bistatic_efficiency(x, back), 2 * asymmetry.real / scattering.real]

    def _sums(self, ar: Arithmetic, top: int) -> tuple[Value, Value, Value, Value]:
        """The sums in Qext, Qsca, Qback and g Qsca, before their real parts are taken."""
        extinction = scattering = asymmetry = zero = ar.number(0)
        alternating = dict.fromkeys(self.pols, zero)
        before = dict(alternating)  # the coefficient of the order below a run
        low = self.geometry.lowest_order
        for run in self._runs(ar, top):
            orders = range(low, low + len(run[self.pols[0]].values))
            weights = _weights(self.geometry, self.multipoles, ar, orders)
            for pol, own in run.items():
                lower, before[pol] = Terms([before[pol], *own.values]), own.values[-1]
                coupled = weights.neighbours * lower
                if pol == "TE" and "TM" in run:
                    coupled += run["TM"] * weights.mixed
                rows = [(own * weights.multiplicities).values, coupled.values]
                column = ar.column(own.values)
                (plain,), (signed,) = ar.product(weights.linear, column)
                (squares,), (products,) = ar.product(rows, ar.conjugated(column))
                extinction, alternating[pol] = extinction + plain, alternating[pol] + signed
                scattering, asymmetry = scattering + squares, asymmetry + products
            low = orders.stop
        return extinction, scattering, self.multipoles.backward(alternating), asymmetry

    def share(self, ar: Arithmetic, l: int, pol: Polarization) -> list[Value]:
        """The part of one multipole in Qext, Qsca and Qabs."""
        c, weight = self._coefficient(ar, l, pol), self.geometry.multiplicity(l)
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
        if self.system.is_empty or (degrees % 360 == 180 and self._has_no_backscattering):
            return [ar.number(0)] * count
        if (ar, bits) not in self._patterns:
            top, tail = self.cut(bits)
            self._patterns[ar, bits] = self._pattern(ar, top), tail
        pattern, tail = self._patterns[ar, bits]

        def turn(fine: Arithmetic) -> Value:
            return fine.exp(fine.i * fine.pi() * fine.number(degrees % 360 / 180))

        return [ar.widen(amplitude, tail, real=False) for amplitude in pattern(turn)]

    def _pattern(self, ar: Arithmetic, top: int) -> Pattern:
        weights = Terms(map(self.geometry.multiplicity, range(self.geometry.lowest_order, top + 1)))
        weighted = {pol: (own * weights).values for pol, own in self.coefficients(ar, top).items()}
        return self.multipoles.pattern(ar, weighted)

    @cached_property
    def _has_no_backscattering(self) -> bool:
        """Whether a_l = b_l."""
        return len(self.pols) > 1 and self.system.uniform_impedance is not None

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


class _Weights(NamedTuple):
    """The factors of a run of orders in the sums for the efficiencies."""

    multiplicities: Terms
    neighbours: Terms
    mixed: Terms
    linear: Any
    """A matrix of two rows: the multiplicities, and those times (-1)^l."""


@lru_cache(maxsize=4)
def _weights(geometry: Geometry, multipoles: Multipoles, ar: Arithmetic, orders: range) -> _Weights:
    """A spectrum needs them many times. `Multipoles.couplings` gives `neighbours` and `mixed`."""
    rows = ((geometry.multiplicity(l), *multipoles.couplings(l)) for l in orders)
    plain, neighbours, mixed = (Terms(map(ar.number, own)) for own in zip(*rows, strict=True))
    signed = plain * Terms(-1 if l % 2 else 1 for l in orders)
    return _Weights(plain, neighbours, mixed, ar.matrix([plain.values, signed.values]))


def _rounded_up(k: arb) -> Exact:
    mantissa, exponent = map(int, k.upper().man_exp())
    dropped = max(mantissa.bit_length() - _STEP_BITS, 0)
    return _binary(-(-mantissa >> dropped), exponent + dropped)


@lru_cache
def _binary(mantissa: int, exponent: int) -> Exact:
    return Exact(mantissa * Fraction(2) ** exponent)


@lru_cache(maxsize=256)
def _cut(
    system: System, pols: tuple[Polarization, ...], k: WaveNumber, bits: int, bound: TermBound
) -> Cut:
    """With a proven tail if there is one within the limits, and else with an assumed one."""
    blocks, z = [Block(system, 1, pol) for pol in pols], BOUNDS.number(k)
    start, most = first_falling_order(blocks[0], z), most_orders(blocks[0], z)
    for kind in (TermBounds, AssumedBounds):
        each = [kind(block, z) for block in blocks]
        size = each[0].medium.size * each[0].medium.outer
        goal = arb(2) ** -bits * size.min(size**_SMALL_SIZE_POWER)
        if found := truncation(partial(_summed, bound, each), start, goal, most):
            # A bound falls no faster than at its first order, so a later start may need fewer.
            later = (start + 3 * found[0]) // 4
            found = truncation(partial(_summed, bound, each), later, goal, found[0]) or found
            return Cut(*found, is_proven=kind is TermBounds)
    raise UndecidedError(f"the sum over the multipoles needs more than the limit of {most} orders")


def _summed(bound: TermBound, each: list[TermBounds], first: int) -> Majorant | None:
    total = Majorant(first, arb(0))
    for own in each:
        if (found := bound(own, first)) is None:
            return None
        total += found
    return total * Majorant.linear(first, 2, 1)
