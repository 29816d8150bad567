"""The complete, proven list of a block's resonant states in a region.

States pile up at each pole of eps or mu, so no list is complete near one. A disc is chosen in
doubles, but it is then stated exactly, and the list is proven complete outside it.
"""

from cmath import sqrt
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import count, islice
from math import floor, frexp, log10, pi
from statistics import median

from flint import acb

from rseref import limits, work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.polynomials import ZERO
from rseref.errors import InputError, UndecidedError, argument
from rseref.model.profiles import VACUUM, Material, Profile
from rseref.model.system import Block, System
from rseref.optics.resonances.cutoff import has_no_state
from rseref.optics.static.pole import has_static_resonance, static_resonance_text
from rseref.optics.waves.estimates import LocalRate, fastest_phase, optical_path, squared_index
from rseref.optics.waves.radial import cleared_secular
from rseref.roots.analytic import Analytic, BranchCut, Formula
from rseref.roots.regions import ExcludedDisc, Rectangle, Region
from rseref.roots.root import Root
from rseref.roots.search import find_roots

_BULK_PLASMON_BITS = 4096  # the most with which a state is told from a zero of eps
_BALANCE_BITS = 1024
_FIRST_ZERO = 1.4  # times v^(1/3), beyond v = l + 1/2
# The zeros of H lie near v times this arc, from -0.66 i to 1 (Olver's eye-shaped curve).
_ARC = (0.13 - 0.654j, 0.29 - 0.618j, 0.49 - 0.531j, 0.71 - 0.368j, 0.82 - 0.259j, 0.94 - 0.09j)

_BITS = 256
_EDGE_PHASE = 20  # |n k r| on the edge of a disc, which leaves the first few states outside it
_LARGEST_SHARE = 1 / 8  # of the distance to the next pole or to k = 0
_MOST_SHRINKING = 1e-5  # of the largest radius, for a pole at which no states gather
_JOINED = 1e-5  # poles nearer than this share of their modulus have one disc
_CLUSTER_MARGIN = 1000  # a disc's least radius, over the width of its cluster of poles
_CLEARING_STEPS = 4  # smaller radii tried for a disc whose pole is outside the region
_ORIGIN_RADIUS = 1e-3
_BRANCH_POINT_RADIUS = 1.5e-6  # rounded down to 1e-6
_METAL_INDEX, _LONG_PHASE = 30, 5000  # along a contour; such a count takes seconds
_SIDES = (1, -1, 1j, -1j)


def resonant_states(
    block: Block, region: Region, bits: int = 128, within: Rectangle | None = None
) -> list[Root]:
    """The zeros of (90), by rising |k| and then Re k. `bits` is the precision first needed.

    The discs of `left_out` are not searched. With `within`, states outside that may be missing.
    """
    system, box = block.system, within or region.bounds
    if system.is_empty:
        return []  # D is the constant Wronskian (C6)
    path, rate = _typical_path(system, box)
    _advise_on_metal(system, box)
    _check_size(block, box, path, rate)
    power = _power_at_zero(block)

    def formula(ar: Arithmetic, k: Value) -> Value:
        value = cleared_secular(ar, block, k)
        return value * k**-power if power < 0 else value

    is_one_layer = len(system.layers) == 1 and system.layers[0].is_constant
    square = system.common_index_squared
    function = Analytic(
        formula,
        rate=rate,
        order=block.l + 1,
        mirror=system.is_mirror_symmetric,
        conjugate=system.is_closed and (system.is_real or bool(square and not square.im)),
        even=system.is_closed and not system.is_dispersive,
        tilt=square if square and square.im else None,
        origin_order=max(power, 0),
        has_envelope=is_one_layer,
        guesses=_guesses(block, box, path),
        factors=len(system.layers),
        excluded=_excluded_discs(block, region),
        cut=_branch_cut(block, region) if system.has_cut else None,
        local_rate=LocalRate(system, block.l) if system.is_dispersive else None,
    )
    roots = find_roots(function, region, bits, box)
    # A zero of the core's mu alone adds no false root, but only a dipole has a finite A there.
    doubtful = system.layers[1:] if system.geometry.power(block.l) == 2 else system.layers
    for material in {layer.mu for layer in doubtful if layer.mu.depends_on_k}:
        for root in roots:
            _check_not_a_zero_of(material, root)
    return roots


def _power_at_zero(block: Block) -> int:
    """The power of k with which D starts at k = 0. Only a conductor makes it other than 0.

    Each solution is a power of k times (f, -f' / (k mu)), where f is static. On a conductor that
    power is 1 if f = 0 there, and otherwise 0. The Wronskian takes one power away.
    """
    system, l = block.system, block.l
    if system.has_cut:  # k = 0 is then left out
        return 0
    if l == 0 and system.medium.surface_wave[0]:  # f' is 0, so D = H2 starts one power later
        return 1
    core, medium = system.layers[0], system.medium
    left = core.surface_wave[1] if core.is_conductor else system.geometry.power(l)
    right = medium.surface_wave[1] if medium.is_conductor else -l
    return left + right - 1 if system.has_conductor else 0


def left_out(block: Block, region: Region) -> tuple[ExcludedDisc, ...]:
    """The discs that reach into the region, round poles of eps or mu and round a branch point.

    They do not depend on l.
    """
    system = block.physical
    discs = discs_round_poles(system, region)
    if system.has_cut and not system.is_empty:
        discs = tuple(dict.fromkeys((_disc_round_branch_point(system, region), *discs)))
    return tuple(disc for disc in discs if touches(disc, region))


def _disc_round_branch_point(system: System, region: Region) -> ExcludedDisc:
    """The disc of a material's pole at k = 0 if there is one, and otherwise a tiny one."""
    discs = discs_round_poles(system, region)
    if own := next((disc for disc in discs if not disc.centre), None):
        return own
    with Balls(128).working():
        is_outside = region.holds(acb(0)) is False
    return _disc_round_origin(region if is_outside else None, discs, _BRANCH_POINT_RADIUS)


def _branch_cut(block: Block, region: Region) -> BranchCut:
    def continued(side: int) -> Formula:
        geometry = block.physical.geometry.continued(side)
        beyond = Block(replace(block.physical, geometry=geometry), block.l, block.pol)
        return lambda ar, k: cleared_secular(ar, beyond, k)

    stated = _disc_round_branch_point(block.physical, region).radius
    return BranchCut(_empty_radius(block, region, stated), continued(1), continued(-1))


def _empty_radius(block: Block, region: Region, least: Fraction) -> Fraction:
    """`least`, or a larger radius within which there is proven to be no state.

    A path towards k = 0 costs in proportion to l, and with a large l it need not go there.
    """
    poles = _excluded_discs(block, region)
    radius = Fraction(2) ** frexp(block.l / (2 * variation_rate(block.system)))[1]
    while block.l and radius > least and touches(disc := ExcludedDisc(ZERO, radius), region):
        is_clear = not any(pole.bounds.meets(disc.square(Fraction(2))) for pole in poles)
        if is_clear and has_no_state(block, disc.bounds):
            return radius
        radius /= 2
    return least


def _excluded_discs(block: Block, region: Region) -> tuple[ExcludedDisc, ...]:
    excluded = discs_round_poles(block.physical, region)
    if block.system.has_cut:  # the cut has its own disc at 0
        return tuple(disc for disc in excluded if disc.centre)
    if any(not disc.centre for disc in excluded) or not _has_state_at_zero(block):
        return excluded
    with Balls(128).working():
        if region.holds(acb(0)) is not False:
            raise InputError(f"{static_resonance_text(block)}; choose a region without k = 0")
    return (*excluded, _disc_round_origin(region, excluded, _ORIGIN_RADIUS))


def _has_state_at_zero(block: Block) -> bool:
    """Whether D(0) = 0, for materials that have no pole there."""
    if block.l == 0:  # a constant E is no state, and `_power_at_zero` allows for it
        return _is_balanced_cavity(block.system)
    if not block.system.is_dispersive:
        return has_static_resonance(block)
    layers = []
    for layer in block.system.layers:
        mu = layer.mu.fixed_at(ZERO)
        if mu.depends_on_k:  # an irrational value meets no exact condition
            return False
        layers.append(layer if layer.is_conductor else Material(VACUUM.eps, mu))
    static = replace(block.system, layers=tuple(layers))
    return has_static_resonance(Block(static, block.l, "TE"))


def _is_balanced_cavity(system: System) -> bool:
    """Whether a cavity has a state with l = 0 at k = 0.

    D starts with k times the integral of eps r dr if both ends allow a constant E, and with k
    times that of mu dr / r if both make E vanish. A ball cannot show that the second is 0, so it
    is taken to be if its ball holds 0; that can only keep a region from k = 0.
    """
    if not system.is_closed or system.is_dispersive:
        return False
    nodes = sum(end.surface_wave[1] for end in system.materials if end.is_conductor)
    shells = [(m, *system.span(i)) for i, m in enumerate(system.layers) if not m.is_conductor]
    if nodes == 0:
        return not sum(m.eps.value * (b * b - a * a) for m, a, b in shells)
    if nodes == 1:
        return False
    with (ar := Balls(_BALANCE_BITS)).working():
        shares = (ar.number(m.mu.value) * ar.log(ar.number(b / a)) for m, a, b in shells)
        return bool(sum(shares, acb(0)).contains(0))


def _check_not_a_zero_of(material: Profile, root: Root) -> None:
    """The search multiplied D by this material, so a root at which it vanishes may be no state."""
    for bits in precisions(128, _BULK_PLASMON_BITS):
        balls = Balls(bits)
        with balls.working():
            if not material.at(balls, root.enclosure(bits)).contains(0):
                return
    raise UndecidedError(
        f"the root near {complex(root):.15g} cannot be told from a zero of eps or mu, "
        "a bulk plasmon; change a parameter of one layer slightly"
    )


def _guesses(block: Block, box: Rectangle, path: complex) -> tuple[complex, ...]:
    """A point near each row of states: along the real axis, and on the arc of the zeros of H."""
    order, medium = block.system.geometry.bessel_order(block.l) or 0.5, block.system.medium
    mirror = block.system.is_mirror_symmetric
    left, right = float(box.left), float(box.right)
    if mirror:
        left, right = max(left, -right, 0), max(right, -left)
    depth = 0 if block.system.is_closed else 0.1
    guesses = [complex(right - min((right - left) / 4, 1 / (abs(path) or 1)), -depth)]
    arcs = []
    if not block.system.is_closed:
        n = sqrt(complex(medium.index_squared))
        arcs.append([order * z / n for z in _ARC])
        if not mirror:
            arcs.append([order * -z.conjugate() / n for z in _ARC])
    for arc in arcs:
        inside = [z for z in arc if left <= z.real <= right and box.bottom <= z.imag <= box.top]
        guesses += inside[:1]
    if path.real:  # the first whispering-gallery mode is just below the first zero of J
        guesses.append(complex((order + _FIRST_ZERO * order ** (1 / 3)) / path.real, -0.01))
    return (*guesses, *(arc[-1] for arc in arcs[:1]))


def states_per_unit(system: System) -> float:
    """The disc |kR| < K holds about K times this many states."""
    return 2 * abs(optical_path(system)[0]) / pi


def variation_rate(system: System, k: complex = 1) -> float:
    """Roughly the largest phase per unit of k that a wave gathers, with materials taken at k."""
    return optical_path(system, k)[1]


def check_graded_phase(system: System, k: float) -> None:
    """A power series must step through every oscillation of the wave."""
    if system.is_graded and (phase := k * variation_rate(system, k)) > limits.MAX_GRADED_PHASE:
        raise InputError(
            f"the phase n kR reaches about {phase:.3g}, past the limit of "
            f"{limits.MAX_GRADED_PHASE} for graded layers"
        )


def _typical_path(system: System, box: Rectangle) -> tuple[complex, float]:
    """The optical path and the rate. A dispersive one is sampled where no pole can mislead."""
    if not system.is_dispersive:
        return optical_path(system)
    middle = complex((box.left + 3 * box.right) / 4, (box.bottom + box.top) / 2)
    corners = [complex(x, y) for x in (box.left, box.right) for y in (box.bottom, box.top)]
    samples = [optical_path(system, k) for k in (middle, *corners)]
    rate = median(sample[1] for sample in samples)
    return next(sample for sample in samples if sample[1] == rate)


def _advise_on_metal(system: System, box: Rectangle) -> None:
    """A count follows the wave in every layer, even in a metal that lets none of it through."""
    far = complex(float(max(-box.left, box.right, -box.bottom, box.top)))
    perimeter = 2 * float(box.right - box.left + box.top - box.bottom)
    if len(system.layers) == 1 and not system.is_dispersive:  # envelopes make that quick
        return
    for number, (layer, r) in enumerate(zip(system.layers, system.radii, strict=True), 1):
        n = sqrt(squared_index(layer, r, far))
        if abs(n.imag) > _METAL_INDEX and abs(n) * float(r) * perimeter > _LONG_PHASE:
            wall, core = f"{argument('medium', 'pec')} for a wall", "pec for that core"
            work.advise(
                f"layer {number} is a metal with an index of about {abs(n):.2g} in modulus, and "
                f"the time of a search grows with that; give {wall if number > 1 else core}, "
                f"or a narrower {argument('window')}"
            )


def _check_size(block: Block, box: Rectangle, path: complex, rate: float) -> None:
    width, height = float(box.right - box.left), float(box.top - box.bottom)
    # States lie pi / |path| apart, on a line along which path times k is real.
    sides = ((width, path.real), (height, path.imag))
    estimate = abs(path) ** 2 / pi * min(side / part for side, part in sides if part) if path else 0
    if estimate > limits.MAX_STATES:
        raise InputError(
            f"the region holds about {estimate:.3g} states, past the limit of {limits.MAX_STATES}"
        )
    far = float(max(-box.left, box.right, -box.bottom, box.top))
    check_graded_phase(block.system, far)
    if far * rate > 10**limits.PHASE_DECADES:
        raise InputError(
            f"n kR reaches {far * rate:.3g}, past the limit of 1e{limits.PHASE_DECADES}"
        )


@lru_cache(maxsize=32)
def discs_round_poles(system: System, region: Region) -> tuple[ExcludedDisc, ...]:
    """A disc round each pole of a material, the same for every l and polarization.

    Poles come in mirror pairs, and the search needs the two discs of a pair to be alike.
    """
    poles = _poles(system)
    centres = _cluster_centres(poles)
    excluded: list[ExcludedDisc] = []
    for centre in centres:
        others = {*centres, -centre.conjugate(), 0j} - {centre}
        gap = min((abs(centre - other) for other in others), default=1)
        radii = _radii(system, centre, poles, _LARGEST_SHARE * gap)
        excluded += _sparing(
            region, [_rounded_disc(centre, r) for r in islice(radii, 1 + _CLEARING_STEPS)]
        )
    return tuple(sorted(excluded, key=lambda disc: (disc.centre.norm(), disc.centre.re)))


def _sparing(region: Region, discs: list[ExcludedDisc]) -> set[ExcludedDisc]:
    """The first disc, with its mirror image, that takes nothing from the region needlessly."""
    for disc in discs:
        pair = {disc, disc.mirrored()}
        if not any(touches(one, region) and _is_centred_outside(one, region) for one in pair):
            return pair
    return {discs[0], discs[0].mirrored()}


def _is_centred_outside(disc: ExcludedDisc, region: Region) -> bool:
    balls = Balls(_BITS)
    with balls.working():
        return region.holds(balls.number(disc.centre)) is False


def _disc_round_origin(
    region: Region | None, excluded: tuple[ExcludedDisc, ...], largest: float
) -> ExcludedDisc:
    """A disc round k = 0 that keeps clear of the other discs, and of a region, if one is given."""
    discs = (ExcludedDisc(ZERO, radius) for radius in _round_numbers(largest))
    return next(
        disc
        for disc in discs
        if not (region and touches(disc, region))
        and not any(other.meets(disc.bounds) for other in excluded)
    )


def touches(disc: ExcludedDisc, region: Region) -> bool:
    """False only if the disc and the region share no point."""
    return region.meets(disc.bounds) and disc.meets(region.bounds)


def _poles(system: System) -> list[complex]:
    found: list[complex] = []
    for material in system.dispersions:
        found += [complex(ball.mid()) for ball in material.poles()]
        if material.pole_order_at_0:
            found.append(0j)
    return found


def _cluster_centres(poles: list[complex]) -> list[complex]:
    """One point for each cluster of poles with Re k >= 0."""
    centres: list[complex] = []
    for pole in poles:
        if abs(pole.real) <= _JOINED * abs(pole):
            pole = complex(0, pole.imag)
        if pole.real >= 0 and all(abs(pole - seen) > _JOINED * abs(pole) for seen in centres):
            centres.append(pole)
    return centres


def _radii(
    system: System, pole: complex, poles: list[complex], largest: float
) -> Iterator[Fraction]:
    """Ever smaller radii, from the largest at whose edge the waves oscillate quickly."""
    cluster = (d for other in poles if (d := abs(other - pole)) <= 2 * _JOINED * abs(pole))
    smallest = max(_MOST_SHRINKING * largest, _CLUSTER_MARGIN * max(cluster))
    has_begun = False
    for radius in _round_numbers(max(largest, smallest)):
        edge = (fastest_phase(system, pole + float(radius) * side) for side in _SIDES)
        has_begun = has_begun or radius <= smallest or all(phase >= _EDGE_PHASE for phase in edge)
        if has_begun:
            yield radius


def _round_numbers(largest: float) -> Iterator[Fraction]:
    """5, 2 and 1 times falling powers of ten."""
    for power in count(floor(log10(largest)), -1):
        for digit in (5, 2, 1):
            if (number := digit * Fraction(10) ** power) <= largest:
                yield number


def _rounded_disc(pole: complex, radius: Fraction) -> ExcludedDisc:
    """The centre is the pole, to as few decimals as keep it near the middle."""
    step = Fraction(10) ** (floor(log10(radius)) - 2)
    re, im = (round(Fraction(part) / step) * step for part in (pole.real, pole.imag))
    return ExcludedDisc(Exact(re, im), radius)
