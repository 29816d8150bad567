"""The sum over l of the dyadic: with a proven tail for uniform layers, and else an estimated one.

Every element of the block (47) follows from the scalar Green's function

    g(r, r') = mu u_L(r<) u_R(r>) / (u_L' u_R - u_L u_R'),   G11 = -k g,

by (37). The kernel is g, r' dg/dr', r dg/dr and r r' d2g/dr dr', each over (r r')^2.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from math import prod
from operator import add

from flint import arb

from rseref import limits, work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import UndecidedError
from rseref.model.system import Block, Point, Polarization
from rseref.optics.large_l.majorants import Majorant
from rseref.optics.large_l.reflections import BOUNDS
from rseref.optics.large_l.tails import (
    TermBounds,
    first_falling_order,
    largest_phase,
    most_orders,
    truncation,
)
from rseref.optics.sums.dyadic import Dyadic, Scalar
from rseref.optics.waves.all_orders import (
    Layered,
    each_order,
    left_amplitudes,
    legendre_triples,
    right_amplitudes,
)
from rseref.optics.waves.green import Elements, green_from
from rseref.optics.waves.host import HostWaves, scattered_block, scattered_products
from rseref.optics.waves.radial import Radial, Vector, radial
from rseref.optics.waves.transfer import Solution, apply, wronskian

Kernel = Sequence[Value]
Tails = dict[Polarization, arb]

_REPORT_EVERY = 1024

_WINDOW = 8  # terms in a row that must be negligible


class ProvenSum:
    """The scalars of a dyadic at one k.

    With `radiated`, only their imaginary parts are summed, and the real parts are given as 0. That
    is for a lossless system, a real k and r = r', where these converge far sooner.
    """

    is_proven = True

    def __init__(self, pair: Dyadic, k: WaveNumber, *, radiated: bool = False) -> None:
        self.pair, self.k, self.system, self.radiated = pair, k, pair.system, radiated
        self.pols = list(dict.fromkeys(scalar.pol for scalar in pair.scalars))
        self.points = pair.here.point, pair.source.point
        self.low, self.high = self.points if pair.below else self.points[::-1]
        self.host = None if pair.host is None else self.low.region
        self._cuts: dict[int, tuple[int, Tails] | None] = {}

    @property
    def most_orders(self) -> int:
        with BOUNDS.working():
            return most_orders(Block(self.system, 1, "TE"), BOUNDS.number(self.k))

    def cut(self, bits: int) -> tuple[int, Tails] | None:
        """The highest l to sum, and a bound on the rest, which is 2^-bits of the first kernel.

        It is None if that would take more orders than the limits allow.
        """
        if self.pair.is_finite_sum:
            return 1, {}
        if bits not in self._cuts:
            with (balls := Balls(BOUNDS.bits + bits)).working():
                kernels = next(self._kernels(Layered(balls, self.system, self.k, 1, self.host)))
                if self.radiated:
                    kernels = [[part.imag for part in kernel] for kernel in kernels]
                scales = [max(map(balls.norm, kernel)) for kernel in kernels]
            with BOUNDS.working():
                self._cuts[bits] = self._cut(bits, scales)
        return self._cuts[bits]

    def _cut(self, bits: int, scales: list[arb]) -> tuple[int, Tails] | None:
        k = BOUNDS.number(self.k)
        blocks = [Block(self.system, 1, pol) for pol in self.pols]
        bounds = [TermBounds(block, k, self.host) for block in blocks]
        radii = prod(BOUNDS.number(point.r).real for point in self.points)
        power = max(map(_growth, self.pair.scalars))

        def bound(first: int) -> Majorant | None:
            """A bound on any scalar's term, over the size of its polarization's first kernel."""
            total = Majorant(first, arb(0))
            for own, scale in zip(bounds, scales, strict=True):
                if self.radiated:
                    found = own.radiated(first, self.low)
                else:
                    found = own.kernel(first, self.low, self.high)
                if found is None:
                    return None
                total += found.size * found.derivative**power * (1 / (scale * radii**2))
            return total * Majorant.linear(first, 2, 1)

        most = self.most_orders
        start = 1 if self.radiated else int(min(most, self.pair.falling_orders(bits)))
        start = max(start, first_falling_order(blocks[0], k))
        found = truncation(bound, start, arb(2) ** -bits, most)
        if found is None:
            return None
        top, tail = found
        return top, {pol: tail * scale for pol, scale in zip(self.pols, scales, strict=True)}

    def sums(self, ar: Arithmetic, bits: int) -> list[Value]:
        cut = self.cut(bits)
        if cut is None:
            raise UndecidedError(
                "the sum over l needs more orders than the limit allows to settle these digits; "
                "a part may be far smaller than the rest"
            )
        top, tails = cut
        layered, scalars = Layered(ar, self.system, self.k, top, self.host), self.pair.scalars
        totals = self._bare_sums(layered)
        if self.radiated:
            totals = [ar.i * total.imag for total in totals]
        if tails:
            pairs = zip(scalars, totals, strict=True)
            totals = [ar.widen(total, tails[s.pol], real=False) for s, total in pairs]
        return [total * self._factor(layered, s) for s, total in zip(scalars, totals, strict=True)]

    def _bare_sums(self, layered: Layered) -> list[Value]:
        """The sums of (2l+1) times a derivative of P_l, a power of alpha and a kernel."""
        ar, scalars = layered.ar, self.pair.scalars
        plan = [(self.pols.index(s.pol), _part(s), s.derivative, _alpha_power(s)) for s in scalars]
        totals = [ar.number(0)] * len(scalars)
        orders = zip(self._kernels(layered), legendre_triples(ar, *self.pair.cosine), strict=False)
        for l, (kernels, legendre) in enumerate(orders, 1):
            if l % _REPORT_EVERY == 0:
                work.report("summing over l", l, layered.top)
            alpha_squared = l * (l + 1)
            for index, (pol, part, derivative, power) in enumerate(plan):
                weight = legendre[derivative] * (2 * l + 1)
                if power > 0:
                    weight *= alpha_squared
                term = kernels[pol][part] * weight
                totals[index] += term / alpha_squared if power < 0 else term
        return totals

    def _factor(self, layered: Layered, scalar: Scalar) -> Value:
        """What does not depend on l: -k / (4 pi), and r or -1 / (k mu) for each place, by (37)."""
        ar, mu = layered.ar, layered.weights(scalar.pol)
        k = ar.number(self.k)
        factor = -k / (4 * ar.pi())
        for component, point in zip((scalar.i, scalar.j), self.points, strict=True):
            factor *= -1 / (k * mu[point.region]) if component else ar.number(point.r)
        return factor

    def _kernels(self, layered: Layered) -> Iterator[list[Kernel]]:
        """For each l, the kernel of each polarization: its scattered part, if there is a host."""
        low, region = self.low.region, self.high.region
        constants = []
        for pol in self.pols:
            crossings, mu = layered.crossings(pol), layered.weights(pol)
            # The left solution crosses the inner interfaces, and the right one the outer.
            constants.append((crossings[:region], crossings[region:], prod(mu[low : region + 1])))
        places = [self._waves(layered, point) for point in dict.fromkeys((self.low, self.high))]
        interfaces = layered.interfaces(with_outgoing_core=region == 0)
        for at_interfaces, *waves in zip(interfaces, *places, strict=True):
            kernels = []
            for inner, outer, scale in constants:
                left = left_amplitudes(at_interfaces, inner)
                right = right_amplitudes(at_interfaces, outer)
                kernel = self._kernel(left, right, waves[0], waves[-1], scale)
                kernels.append(kernel if self.pair.below else _transposed(kernel))
            yield kernels

    def _waves(self, layered: Layered, point: Point) -> Iterator[HostWaves]:
        """J and H over r^2, for each l."""
        region, nothing = point.region, [None] * layered.top
        is_outside = region == len(self.system.layers)
        return zip(
            nothing if is_outside else each_order(layered.regular(region, point.r, 2)),
            each_order(layered.outgoing(region, point.r, 2)) if region else nothing,
            strict=True,
        )

    def _kernel(
        self, left: list[Pair], right: Pair, low: HostWaves, high: HostWaves, scale: Value
    ) -> Kernel:
        """`left` has the amplitudes in each region out to the outer place, and `right` those there.

        `scale` is the product of mu over the regions from one place to the other.
        """
        if self.host is not None:
            products = scattered_products(left[-1], right, low, high)
            kernels = [_dyad(scale * weight, first, second) for weight, first, second in products]
            return kernels[0] if len(kernels) == 1 else list(map(add, *kernels))
        inner = low[0] if self.low.region == 0 else apply(low, left[self.low.region])
        if self.high.region == len(self.system.layers):
            return _dyad(scale / left[-1][0], inner, high[1])
        return _dyad(scale / wronskian(right, left[-1]), inner, apply(high, right))


class ProvenRadiation(ProvenSum):
    """The part of Im G at r = r' that reaches infinity, for a real k and a transparent medium.

    By reciprocity it is the intensity, at the dipole, of the waves that come in from infinity:
    Im g = mu |u|^2 / (n k), (T13), with mu and n of the medium, where u is the left solution that
    is J + b H outside. It includes what the host alone would give.
    """

    def __init__(self, pair: Dyadic, k: WaveNumber) -> None:
        super().__init__(pair, k, radiated=True)

    def _kernels(self, layered: Layered) -> Iterator[list[Kernel]]:
        ar, (r, region) = layered.ar, (self.low.r, self.low.region)
        wave_number = layered.materials[-1].n * ar.number(self.k)
        constants = [
            (layered.crossings(pol), prod(mu[region:-1]), ar.i * mu[-1] / wave_number)
            for pol, mu in zip(self.pols, map(layered.weights, self.pols), strict=True)
        ]
        regular = each_order(layered.regular(region, r, 2))
        outgoing = each_order(layered.outgoing(region, r, 2)) if region else [None] * layered.top
        interfaces, power = layered.interfaces(with_outgoing_core=False), wave_number
        for at_interfaces, j, h in zip(interfaces, regular, outgoing, strict=True):
            power *= wave_number  # the waves are scaled to J / (n k)^(l+1)
            kernels = []
            for crossings, crossed, flux in constants:
                left = left_amplitudes(at_interfaces, crossings)
                wave = j if h is None else apply((j, h), left[region])
                value, slope = (part * crossed * power / left[-1][0] for part in wave)
                kernels.append(_dyad(flux, (value, slope), (value.conjugate(), slope.conjugate())))
            yield kernels


def _dyad(scale: Value, first: Pair, second: Pair) -> Kernel:
    value, slope = scale * first[0], scale * first[1]
    return value * second[0], value * second[1], slope * second[0], slope * second[1]


def _transposed(kernel: Kernel) -> Kernel:
    return kernel[0], kernel[2], kernel[1], kernel[3]


def _part(scalar: Scalar) -> int:
    """Its place in a kernel. By (37), the component with the index 1 takes a derivative."""
    return (2 if scalar.i == 1 else 0) + (1 if scalar.j == 1 else 0)


def _alpha_power(scalar: Scalar) -> int:
    """2, 0 or -2: a radial component brings alpha, and any other divides by it."""
    return 2 - 2 * scalar.alphas


def _growth(scalar: Scalar) -> int:
    """The power of l + 1 + slack that bounds a term over (2l+1) g, as |P^(n)| <= alpha^(2n)."""
    derivatives = (scalar.i, scalar.j).count(1)
    return derivatives + 2 * scalar.derivative + _alpha_power(scalar)


class EstimatedSum:
    """The scalars of a dyadic at one k. A finite sum has no tail, and so is proven here too."""

    def __init__(self, pair: Dyadic, k: WaveNumber) -> None:
        self.pair, self.k, self.is_proven = pair, k, pair.is_finite_sum

    @property
    def turning_order(self) -> float:
        """The l beyond which no wave propagates in the system."""
        if self.pair.is_finite_sum:
            return 0
        with BOUNDS.working():
            return largest_phase(Block(self.pair.system, 1, "TE"), BOUNDS.number(self.k))

    def orders_needed(self, bits: int) -> float:
        """An estimate of the highest l for this many bits."""
        return self.turning_order + self.pair.falling_orders(bits)

    def sums(self, ar: Arithmetic, bits: int) -> list[Value]:
        """The terms are enclosed, and the tail is taken as geometric after the last few."""
        pair = self.pair
        sums, peaks = [ar.number(0)] * len(pair.scalars), None
        recent: deque[list[Value]] = deque(maxlen=_WINDOW)
        expected, turning = int(self.orders_needed(bits)), self.turning_order
        terms_in_tail = 2 + 4 * pair.falling_orders(1)  # more than 2 / (1 - ratio)
        for l, terms in enumerate(self._terms(ar), 1):
            sums = [total + term for total, term in zip(sums, terms, strict=True)]
            if pair.is_finite_sum:
                return sums
            work.report("summing over l", min(l, expected), expected)
            # Real and imaginary parts are judged apart, as either may be far the smaller.
            sizes = [ar.norm(part) for term in terms for part in (term.real, term.imag)]
            recent.append(sizes)
            peaks = list(map(max, zip(peaks or sizes, sizes, strict=True)))
            if l > turning and l % _WINDOW == 0:
                tails = [sum(column) * terms_in_tail for column in zip(*recent, strict=True)]
                if not any(tail * 2**bits > peak for tail, peak in zip(tails, peaks, strict=True)):
                    break
            if l == limits.MAX_L:
                raise UndecidedError(f"the sum over l has not converged at l = {limits.MAX_L}")
        return [
            ar.widen(total, re, real=True) + ar.i * ar.widen(ar.number(0), im, real=True)
            for total, re, im in zip(sums, tails[::2], tails[1::2], strict=True)
        ]

    def _terms(self, ar: Arithmetic) -> Iterator[list[Value]]:
        """For l = 1, 2, ..., the term of each scalar."""
        pair, k = self.pair, ar.number(self.k)
        pols = dict.fromkeys(scalar.pol for scalar in pair.scalars)
        for l, legendre in enumerate(legendre_triples(ar, *pair.cosine), 1):
            waves = {pol: radial(ar, Block(pair.system, l, pol), k) for pol in pols}
            blocks = {pol: self._block(waves[pol], k) for pol in pols}
            yield pair.scalar_terms(ar, l, legendre, blocks)

    def _block(self, waves: Radial, k: Value) -> Elements:
        """G_ij / (r r'), by (47)."""
        a, b = self.pair.here.point, self.pair.source.point
        if self.pair.host is not None:
            return scattered_block(waves, k, a, b)

        def over_r(p: Point, solution: Solution) -> Vector:
            if p.r == 0:
                return waves.regular_over_r_at_origin(k)
            return waves.over_r(k, p, solution.at(p))

        return green_from(waves, k, a, b, self.pair.below, over_r)


class EstimatedRadiation(EstimatedSum):
    """The sum of `ProvenRadiation` for any system, with an estimated tail."""

    def orders_needed(self, bits: int) -> float:
        with BOUNDS.working():
            k = BOUNDS.number(self.k)
            outside = first_falling_order(Block(self.pair.system, 1, "TE"), k)
        return max(self.turning_order, outside * float(self.pair.here.point.r)) + bits

    def _block(self, waves: Radial, k: Value) -> Elements:
        """i Im G_ij / r^2 = -i (mu / n) Re(F_i conj F_j) / r^2, as G11 = -k g."""
        point, left, medium = self.pair.here.point, waves.left(k), waves.outside
        incoming, _ = medium.amplitudes(left.at(waves.surface), k, waves.surface.r)
        if point.r == 0:
            vector = waves.regular_over_r_at_origin(k)
        else:
            vector = waves.over_r(k, point, left.at(point))
        field = [component / incoming for component in vector]
        scale = -waves.ar.i * medium.mu / medium.n
        return [scale * (first * second.conjugate()).real for first in field for second in field]
