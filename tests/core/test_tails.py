"""Each bound at large l, against the true values at the lowest order for which it is claimed."""

import random
from fractions import Fraction
from itertools import islice

import pytest
from flint import acb, arb

import rseref
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.exact import exact
from rseref.model.geometry import SPHERE
from rseref.model.system import Block
from rseref.optics.large_l import majorants as bessel_bounds
from rseref.optics.large_l.majorants import Majorant
from rseref.optics.large_l.reflections import (
    RadialSpan,
    Slacks,
    enclose_region,
    enclose_regions,
    entries,
    inverse_mismatch,
    stretches_of,
)
from rseref.optics.large_l.tails import TermBounds
from rseref.optics.resonances.states import place
from rseref.optics.sums.dyadic import Dyadic
from rseref.optics.sums.dyadic_sums import EstimatedSum, ProvenSum
from rseref.optics.sums.plane_wave import PlaneWave
from rseref.optics.waves import all_orders
from rseref.optics.waves.all_orders import Layered, left_amplitudes, right_amplitudes

BALLS = Balls(192)
ORDERS = 6  # that are compared, from the first on


@pytest.fixture(autouse=True)
def _precision():
    with BALLS.working():
        yield


def system_of(*layers, medium=None):
    return rseref.Sphere(layers=layers, medium=medium).system


def random_cases(seed, count, *, lossless=False):
    """Spheres of one to three layers with eps and mu of any phase, and a k of any phase."""
    rng = random.Random(seed)

    def number(size):
        imaginary = 0 if lossless else rng.choice([0, rng.uniform(-size, size)])
        return f"{rng.uniform(-size, size):.3f}{imaginary:+.3f}j"

    for _ in range(count):
        radii = [*sorted(rng.sample([0.3, 0.6, 0.8, 0.9, 0.95], rng.randrange(3))), 1]
        layers = [(r, number(6), rng.choice([1, number(3)])) for r in radii]
        k = exact(number(rng.choice([0.1, 3])))
        system = system_of(*layers, medium=rng.choice([None, "2:1.5"]))
        yield rng, system, exact(abs(k.re)) if lossless else k


def first_order(bound):
    """About the least order at which `bound` gives something, and that; or two None."""
    orders = (*range(1, 8), 9, 12, 16, 24, 32)
    return next(((l, found) for l in orders if (found := bound(l))), (None, None))


def pair_of(system, *points):
    return Dyadic(system, *(place(system, tuple(map(Fraction, point))) for point in points))


def test_a_majorant_bounds_its_values_and_their_sum():
    majorant = Majorant(4, arb(3), 2, arb(0.9375))
    values = [3 * (l / 4) ** 2 * 0.9375 ** (l - 4) for l in range(4, 2000)]
    assert max(values) <= majorant.supremum() < 1.001 * max(values)
    assert sum(values[96:]) < majorant.tail(100) < 1.1 * sum(values[96:])
    assert not majorant.tail(10).is_finite()
    assert not Majorant(4, arb(3), 1).supremum().is_finite()


@pytest.mark.parametrize("x", [20, 20j, 14 + 14j, -20 + 1j, 3 - 19j, 19 - 1j, -20j, 14 - 14j])
def test_the_slacks_bound_the_ratios_of_bessel_functions(x):
    x = acb(x)
    size = x.abs_upper()

    def true_slacks(l):
        (j, dj), (h, dh) = BALLS.riccati_j(l, x), BALLS.riccati_h(l, x)
        return abs(x * dj / j - l - 1), abs(x * dh / h + l)

    true = {l: true_slacks(l) for l in range(1, 70)}
    for first in range(1, 60):
        bounds = (
            bessel_bounds.regular_slack(SPHERE, first, size, x * x),
            bessel_bounds.outgoing_slack(SPHERE, first, size, x),
        )
        for kind, bound in enumerate(bounds):
            assert not any(true[l][kind] > bound for l in range(first, 70))
            if first >= 36:
                assert bound < 1.25 * true[first][kind]


def test_a_slack_of_h_that_the_recurrence_may_not_keep_is_refused():
    """Just short of the zeros of H, 2 J / H2 is nearly 1, and the bound at one l is huge."""
    kept = []
    for step in range(400):
        size = 12 + arb(step) / 256
        slack = bessel_bounds.outgoing_slack(SPHERE, 20, size, acb(0, -size))
        kept += [size**2 / (41 - slack) <= slack < 41] if slack.is_finite() else []
    assert 0 < len(kept) < 400
    assert all(kept)


def test_a_good_conductor_has_a_slack_below_its_turning_point():
    x = acb(300, 100)
    j, dj = BALLS.riccati_j(5, x)
    assert abs(x * dj / j - 6) < bessel_bounds.regular_slack(SPHERE, 5, abs(x), x * x) < 1001


def test_the_fall_across_a_layer():
    block, k = Block(system_of("0.5:2", "1:9"), 1, "TE"), acb(3)
    slacks, low, high = Slacks(enclose_region(block, k, 1), 10), arb(0.75), arb(1)
    for l in range(10, 10 + ORDERS):
        j, h = (
            [f(l, 9 * acb(r))[0] for r in (low, high)] for f in (BALLS.riccati_j, BALLS.riccati_h)
        )
        for true, bound in (
            (j[0] / j[1], slacks.regular_fall),
            (h[1] / h[0], slacks.outgoing_fall),
        ):
            assert abs(true) < bound(low, high).at(l) < 6 * abs(true)


def test_the_reflections_and_transmissions_of_layered_spheres():
    closest = 0
    for rng, system, k in random_cases(1, 80):
        pol = rng.choice(["TE", "TM"])
        enclosures = enclose_regions(Block(system, 1, pol), BALLS.number(k))
        for outward in (True, False):
            ordered = enclosures if outward else enclosures[::-1]
            first, found = first_order(
                lambda l, z=ordered, o=outward: entries([Slacks(x, l) for x in z], outward=o)
            )
            if not found:
                continue
            layered = Layered(BALLS, system, k, first + ORDERS)
            crossings, mu = layered.crossings(pol), layered.weights(pol)
            interfaces = layered.interfaces(with_outgoing_core=True)
            for l, waves in islice(enumerate(interfaces, 1), first - 1, None):
                left = left_amplitudes(waves, crossings)
                for index, (j, h, outer_j, outer_h) in enumerate(waves):
                    if outward:
                        (a, b), entry = left[index + 1], found[index + 1]
                        reflection = b * outer_h[0] / (a * outer_j[0])
                        passed = mu[index] * left[index][0] * j[0] / (a * outer_j[0])
                        assert not abs(passed) > entry.transmission.at(l)
                    else:
                        c, d = right_amplitudes(waves, crossings[index:])
                        reflection, entry = c * j[0] / (d * h[0]), found[-1 - index]
                    assert not abs(reflection) > entry.reflection.at(l)
                    if (share := abs(reflection) / entry.reflection.at(l)) > closest:
                        closest = share
    assert closest > 0.9


def test_the_energy_bounds_the_mismatch():
    closest = 0
    for rng, system, k in random_cases(2, 100):
        pol = rng.choice(["TE", "TM"])
        block, ball = Block(system, 1, pol), BALLS.number(k)
        medium, stretches = (
            enclose_region(block, ball, len(system.layers)),
            stretches_of(block, ball),
        )
        bounds = (inverse_mismatch(stretches, Slacks(medium, l)) for l in range(1, 30))
        if bound := next(filter(None, bounds), None):
            layered = Layered(BALLS, system, k, bound.first + 2)
            interfaces = layered.interfaces(with_outgoing_core=False)
            for l, waves in islice(enumerate(interfaces, 1), bound.first - 1, None):
                (a, b), (*_, j, h) = left_amplitudes(waves, layered.crossings(pol))[-1], waves[-1]
                mismatch = (a * j[1] + b * h[1]) / (a * j[0] + b * h[0]) - h[1] / h[0]
                assert abs(mismatch) * bound.at(l) > 1
                closest = max(closest, float(1 / (abs(mismatch) * bound.at(l))))
    assert closest > 0.7


def test_the_energy_says_nothing_while_a_wave_propagates():
    """A state with l = 5 lies near this k, and n kR is 8.1."""
    block, k = Block(system_of("1:16"), 1, "TE"), acb("2.0135")
    medium, stretches = enclose_region(block, k, 1), stretches_of(block, k)
    assert inverse_mismatch(stretches, Slacks(medium, 5)) is None
    assert inverse_mismatch(stretches, Slacks(medium, 8))


def test_the_energy_says_nothing_if_the_weights_surround_0():
    """Here k^2 eps pulls so hard that only the sign of mu is left to refuse."""
    medium = Slacks(enclose_region(Block(system_of("1:2"), 1, "TE"), acb(1), 1), 2)
    stretches = [RadialSpan(arb(1), acb(mu), acb(-1000)) for mu in (-1 + 3j, -1 - 3j)]
    assert inverse_mismatch(stretches, medium) is None


def true_kernels(pair, k, pol, first):
    """(l, g, r dg/dr, ...) from `first` on, of which the terms of the dyadic are made."""
    summation = ProvenSum(pair, k)
    layered = Layered(BALLS, pair.system, k, first + ORDERS, summation.host)
    radii = BALLS.number(pair.here.point.r) * BALLS.number(pair.source.point.r)
    for l, kernels in islice(enumerate(summation._kernels(layered), 1), first - 1, None):
        yield l, [part * radii**2 for part in kernels[summation.pols.index(pol)]]


def usable(bound):
    return bound if bound and bound.size.size.is_finite() else None


def test_the_terms_of_the_dyadic_are_bounded():
    closest = 0
    for rng, system, k in random_cases(3, 120):
        radii = sorted(
            rng.choices(["0.1", "0.29", "0.61", "0.79", "0.85", "0.99", "1.01", "7"], k=2)
        )
        pair, pol = pair_of(system, *((0, 0, r) for r in radii)), rng.choice(["TE", "TM"])
        low, high = pair.here.point, pair.source.point
        bounds = TermBounds(Block(system, 1, pol), BALLS.number(k), pair.host and low.region)
        first, bound = first_order(lambda l, b=bounds, p=(low, high): usable(b.kernel(l, *p)))
        for l, kernel in true_kernels(pair, k, pol, first) if bound else ():
            for part, derivatives in zip(kernel, (0, 1, 1, 2), strict=True):
                share = abs(part) / (bound.size * bound.derivative**derivatives).at(l)
                assert share < 1
                closest = max(closest, float(share))
    assert closest > 0.9


def test_a_cavity_near_its_resonance_is_bounded():
    """A thin gap between two walls that reflect nearly everything, with the same sign."""
    system, k = system_of("0.99:1:1e6", "1:1:1", medium="1e-6:1e6"), exact("1e-6")
    pair, first = pair_of(system, (0, 0, "0.995"), (0, 0, "0.995")), 20
    point = pair.here.point
    bound = TermBounds(Block(system, 1, "TE"), BALLS.number(k), 1).kernel(first, point, point)
    for l, kernel in true_kernels(pair, k, "TE", first):
        assert abs(kernel[0]) < bound.size.at(l) < 3 * abs(kernel[0])


def test_the_radiated_power_is_bounded():
    closest = 0
    for rng, system, k in random_cases(4, 60, lossless=True):
        point = (0, 0, rng.choice(["0.1", "0.61", "0.99", "1.01", "2"]))
        pair, pol = pair_of(system, point, point), rng.choice(["TE", "TM"])
        if (pair.host.index_squared).re < 0:
            continue
        bounds = TermBounds(Block(system, 1, pol), BALLS.number(k), pair.here.point.region)
        first, bound = first_order(lambda l, b=bounds, p=pair.here.point: usable(b.radiated(l, p)))
        for l, kernel in true_kernels(pair, k, pol, first) if bound else ():
            for part, derivatives in zip(kernel, (0, 1, 1, 2), strict=True):
                share = abs(part.imag) / (bound.size * bound.derivative**derivatives).at(l)
                assert not share > 1
                closest = max(closest, float(share.lower()))
    assert closest > 0.5


def assert_enclosed(rough, precise, width):
    """Each rough ball holds the precise value, and the widest is a tail and not mere rounding."""
    assert all(ball.contains(value) for ball, value in zip(rough, precise, strict=True))
    assert 1e-30 < max(ball.rad() for ball in rough) / max(map(abs, precise)) < width


@pytest.mark.parametrize("summation", [ProvenSum, EstimatedSum])
def test_a_short_sum_of_the_dyadic_holds_the_long_one(summation):
    pair = pair_of(system_of("0.5:3:5", "1:-4+1j"), (0, 0, "1.25"), ("0.25", 0, "1.25"))
    k = exact("1.5-0.25j")
    assert_enclosed(summation(pair, k).sums(BALLS, 12), ProvenSum(pair, k).sums(BALLS, 60), 0.01)


def test_a_short_sum_of_the_radiated_power_holds_the_long_one():
    pair, k = pair_of(system_of("1:4"), (0, 0, "1.25"), (0, 0, "1.25")), exact(3)
    precise = [acb(0, value.imag) for value in ProvenSum(pair, k).sums(BALLS, 60)]
    assert_enclosed(ProvenSum(pair, k, radiated=True).sums(BALLS, 12), precise, 0.01)


def test_short_sums_of_the_efficiencies_hold_the_long_ones():
    sums = PlaneWave(system_of("0.5:3:5", "1:2+1j"), exact(3))
    rough, precise = (sums.efficiencies(BALLS, bits) for bits in (6, 150))
    for ball, value in zip(rough, precise, strict=True):
        assert_enclosed([acb(ball)], [acb(value)], 0.05)


def test_the_mie_coefficients_are_bounded():
    system, k = system_of("1:2+1j"), BALLS.number(5)
    bounds = TermBounds(Block(system, 1, "TM"), k)
    majorant = bounds.regular_over_outgoing(7)
    for l in range(7, 7 + ORDERS):
        true = abs(BALLS.riccati_j(l, k)[0] / BALLS.riccati_h(l, k)[0])
        assert true < majorant.at(l)
        assert l > 7 or majorant.at(l) < 1.1 * true


@pytest.mark.parametrize("x", [0, 0.5 - 0.25j, 40 + 3j, 40 - 30j, 700, 900 + 1j])
def test_the_recurrences_keep_their_bits_at_every_order(x):
    top = 1100
    regular = list(all_orders.each_order(all_orders.regular_runs(BALLS, lambda _: acb(x), top)))
    outgoing = list(all_orders.each_order(all_orders.outgoing_runs(BALLS, lambda _: acb(x), top)))
    for l in (1, 2, 40, 512, 513, top):
        (j, dj), (h, dh) = regular[l - 1], outgoing[l - 1]
        assert (dj * h - j * dh).overlaps(acb(1))
        assert min(value.rel_accuracy_bits() for value in (j, dj, h, dh)) > BALLS.bits - 30
        if x:
            assert (j * acb(x) ** (l + 1)).overlaps(BALLS.riccati_j(l, acb(x))[0])


@pytest.mark.parametrize(("z", "square"), [(1, 3), (-2, 4), (2, 4), (0, 5), (-99, 9802)])
def test_legendre_polynomials_keep_their_bits(z, square):
    c = arb(z) / arb(square).sqrt()
    for l, triple in enumerate(islice(all_orders.legendre_triples(BALLS, z, square), 300), 1):
        value, slope, curvature = map(arb, triple)
        residual = (1 - c * c) * curvature - 2 * c * slope + l * (l + 1) * value
        assert residual.contains(0)
        assert residual.rad() < 1e-45
    assert value.overlaps(c.legendre_p(300))


def test_the_stretches_of_a_graded_layer_hold_every_radius():
    stretches = stretches_of(Block(system_of("1:2-r^2:1+r"), 1, "TE"), acb(1))
    for r in (arb(i) / 97 for i in range(1, 97)):
        stretch = next(stretch for stretch in stretches if r < stretch.outer)
        assert stretch.mu.contains(1 + r) and stretch.potential.contains(2 - r * r)
        assert stretch.mu.rad() < 0.02


def test_the_bounds_outside_hold_over_a_wide_ball_of_k():
    system, first = system_of("1:2"), 4
    bounds = TermBounds(Block(system, 1, "TM"), acb(arb(0.5, 2**-9)))
    point, medium = system.point(Fraction(16)), Slacks(bounds.medium, first)
    ratio, fall = bounds.regular_over_outgoing(first), bounds._outgoing_fall(medium, point)[0]
    for k in (acb(0.5 - 2**-9), acb(0.5 + 2**-9)):
        j, h = BALLS.riccati_j(first, k)[0], BALLS.riccati_h(first, k)[0]
        assert abs(j / h) < ratio.size < 4 * abs(j / h)
        true = abs(BALLS.riccati_h(first, 16 * k)[0] / h)
        assert true < fall.size < 4 * true
