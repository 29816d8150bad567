"""The efficiencies of a sphere in a plane wave, as Bohren and Huffman define them.

With x = n k R in the medium, and the Mie coefficients a_l (TM) and b_l (TE),

    Qext = 2 / x^2 sum of (2l+1) Re(a_l + b_l),
    Qsca = 2 / x^2 sum of (2l+1) (|a_l|^2 + |b_l|^2),      Qabs = Qext - Qsca,
    Qback = |sum of (2l+1) (-1)^l (a_l - b_l)|^2 / x^2,
    g Qsca = 4 / x^2 sum of l (l+2) / (l+1) Re(a_l conj a_(l+1) + b_l conj b_(l+1))
                          + (2l+1) / (l (l+1)) Re(a_l conj b_l).
"""

from collections.abc import Iterator

from flint import arb

from rseref import work
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import UndecidedError
from rseref.model.system import Block, Polarization, System
from rseref.optics.large_l.majorants import Majorant
from rseref.optics.large_l.reflections import BOUNDS
from rseref.optics.large_l.tails import TermBounds, first_falling_order, most_orders, truncation
from rseref.optics.sums.dyadic import uniform_impedance
from rseref.optics.waves.all_orders import Layered, left_amplitudes
from rseref.optics.waves.green import mie_coefficient
from rseref.optics.waves.uniform import Uniform

_ORDER: tuple[Polarization, ...] = ("TM", "TE")  # that of a_l and b_l
_ASSUMED_REFLECTION = 2**32  # where no bound is known; only a very sharp resonance exceeds it
_SMALL_SIZE_POWER = 8  # the sum in g, the smallest of all, goes as x^8 for a small sphere


class PlaneWaveSums:
    """The sums at one real k > 0, in a transparent medium, for a sphere that scatters.

    `is_proven` says whether their tails are bounded, which is settled for `bits` bits.
    """

    def __init__(self, system: System, k: WaveNumber, bits: int) -> None:
        self.system, self.k = system.merged(), k
        self._cuts: dict[int, tuple[int, arb] | None] = {}
        self.is_proven = True
        if self.cut(bits) is None:
            self.is_proven, self._cuts = False, {}

    def cut(self, bits: int) -> tuple[int, arb] | None:
        """An order, and a bound on the sum of (2l+1) (|a_l| + |b_l|) from it on."""
        if bits not in self._cuts:
            with BOUNDS.working():
                self._cuts[bits] = self._cut(bits)
        return self._cuts[bits]

    def _cut(self, bits: int) -> tuple[int, arb] | None:
        k, blocks = BOUNDS.number(self.k), [Block(self.system, 1, pol) for pol in _ORDER]
        electric, magnetic = (TermBounds(block, k) for block in blocks)

        def bound(first: int) -> Majorant | None:
            reflections = Majorant(first, arb(_ASSUMED_REFLECTION))
            if self.is_proven:
                one, other = electric.outer_reflection(first), magnetic.outer_reflection(first)
                if one is None or other is None:
                    return None
                reflections = one + other
            return (
                reflections * electric.regular_over_outgoing(first) * Majorant.linear(first, 2, 1)
            )

        size = (electric.medium.size * electric.medium.outer).min(arb(1))
        goal = arb(2) ** -bits * size**_SMALL_SIZE_POWER
        return truncation(bound, first_falling_order(blocks[0], k), goal, most_orders(blocks[0], k))

    def efficiencies(self, ar: Arithmetic, bits: int) -> list[Value]:
        """Qext, Qsca, Qabs, Qback and g, with tails of about 2^-bits."""
        cut = self.cut(bits)
        if cut is None:
            raise UndecidedError("the sum over l needs more orders than the limit allows")
        top, tail = cut
        k = ar.number(self.k)
        x = Uniform(ar, 1, self.system.medium).argument(k, 1)
        extinction, scattering, back, asymmetry = _sums(ar, self._coefficients(ar, x, top))
        extinction, back = ar.widen(extinction, tail, real=True), ar.widen(back, tail, real=False)
        scattering, asymmetry = (ar.widen(s, tail**2, real=True) for s in (scattering, asymmetry))
        absorption = extinction - scattering
        if self._is_lossless(ar, k):
            extinction, absorption = scattering, ar.number(0)
        if uniform_impedance(self.system) is not None:  # then a_l = b_l
            back = ar.number(0)
        powers = [2 * total / (x * x) for total in (extinction, scattering, absorption)]
        return [*powers, abs(back) ** 2 / (x * x), 2 * asymmetry / scattering]

    def _is_lossless(self, ar: Arithmetic, k: Value) -> bool:
        """Whether every material is real at k. A ball is equal to 0 only if it is exactly 0."""
        for layer in self.system.layers:
            if layer.dispersions:
                uniform = Uniform(ar, 1, layer, k)
                if not (uniform.eps.imag == 0 and uniform.mu.imag == 0):
                    return False
            elif not layer.is_real:
                return False
        return True

    def _coefficients(self, ar: Arithmetic, x: Value, top: int) -> Iterator[Pair]:
        """a_l and b_l for l = 1 to top. Outside, the left solution goes as J - a_l H."""
        if self.system.is_graded:
            for l in work.tracked("summing over l", range(1, top + 1)):
                blocks = (Block(self.system, l, pol) for pol in _ORDER)
                a, b = (mie_coefficient(ar, block, ar.number(self.k)) for block in blocks)
                yield a, b
            return
        layered = Layered(ar, self.system, self.k, top)
        crossings = [layered.crossings(pol) for pol in _ORDER]
        unscaling = -ar.i * x  # -i x^(2l+1), as the recurrences hold J / x^(l+1) and i x^l H
        for interfaces in layered.interfaces(with_outgoing_core=False):
            unscaling *= x * x
            electric, magnetic = (left_amplitudes(interfaces, own)[-1] for own in crossings)
            yield unscaling * electric[1] / electric[0], unscaling * magnetic[1] / magnetic[0]


def _sums(ar: Arithmetic, coefficients: Iterator[Pair]) -> tuple[Value, Value, Value, Value]:
    """The sums in Qext, Qsca, Qback and g Qsca."""
    extinction = scattering = back = asymmetry = a_before = b_before = ar.number(0)
    for l, (a, b) in enumerate(coefficients, 1):
        a_bar, b_bar = a.conjugate(), b.conjugate()
        extinction += (2 * l + 1) * (a + b).real
        scattering += (2 * l + 1) * (a * a_bar + b * b_bar).real
        back += (2 * l + 1) * (-1) ** l * (a - b)
        asymmetry += (a_before * a_bar + b_before * b_bar).real * (l * l - 1) / l
        asymmetry += (a * b_bar).real * (2 * l + 1) / (l * (l + 1))
        a_before, b_before = a, b
    return extinction, scattering, back, asymmetry
