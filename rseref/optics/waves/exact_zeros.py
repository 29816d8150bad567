"""The parts of G and of a Mie coefficient that are exactly 0, which no ball could show."""

from fractions import Fraction
from math import isqrt

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.pi_multiples import PiMultiple, PiPolynomial, WaveNumber, rational_part
from rseref.arithmetic.polynomials import ONE, ZERO
from rseref.model.geometry import SPHERE
from rseref.model.profiles import Material
from rseref.model.system import Block, Point
from rseref.optics.waves.green import (
    ELEMENTS,
    BulkPlasmon,
    Elements,
    delta_coefficient,
    mie_coefficient,
    regular_green,
    vanishing_layers,
)

_MINUS_I = Exact(Fraction(0), Fraction(-1))


def settled_green(
    ar: Arithmetic, block: Block, k: WaveNumber, point: Point, source: Point, below: bool
) -> Elements:
    """The regular part of (47), with its exact zeros."""
    system = block.system
    if system.is_in_conductor(point) or system.is_in_conductor(source):
        return [ar.number(0)] * len(ELEMENTS)
    if vanishing := vanishing_layers(block, k):
        values = BulkPlasmon(ar, block, ar.number(k), vanishing).green(point, source, below)
    else:
        values = regular_green(ar, block, ar.number(k), point, source, below)
    if point == source and system.is_on_conductor(point):
        values = _on_conductor(ar, block, k, point, values)
    if system.is_closed:
        return _in_cavity(ar, block, k, values)
    inner, outer = (point, source) if below else (source, point)
    left_phases = _phases_of_left_solution(block, k, inner)
    k_mu = rational_part(k) * block.system.medium.mu.value
    right_vanishes = _outgoing_wave_vanishes(block, k, outer)
    for place, (i, j) in enumerate(ELEMENTS):
        left, right = (i, j) if below else (j, i)
        if right_vanishes and right != 1:  # F1 and F3 are multiples of H, and F2 of H'
            values[place] = ar.number(0)
        elif left in left_phases:
            phase = left_phases[left] / k_mu if right else left_phases[left]
            if not (phase.re and phase.im):
                values[place] = ar.on_axis(values[place], real=not phase.im)
    return values


def _on_conductor(
    ar: Arithmetic, block: Block, k: WaveNumber, point: Point, values: Elements
) -> Elements:
    """With both points on a conductor, (44) makes G12, G21, k mu G23 and k mu G32 real."""
    mu = block.system.materials[point.region].mu.exactly_at(k, point.r)
    settled = list(values)
    for place, element in enumerate(ELEMENTS):
        if set(element) == {0, 1}:
            settled[place] = ar.on_axis(values[place], real=True)
        elif mu and set(element) == {1, 2}:
            settled[place] = _with_phase_of_k_mu(ar, values[place], k, *mu)
    return settled


def _in_cavity(ar: Arithmetic, block: Block, k: WaveNumber, values: Elements) -> Elements:
    """G is real at a real k without loss. At an imaginary k, G(-conj k) = -S conj G(k) S."""
    system, phase = block.system, rational_part(k)
    if system.is_real and not phase.im:
        return [ar.on_axis(value, real=True) for value in values]
    if system.is_mirror_symmetric and not phase.re:
        pairs = zip(values, ELEMENTS, strict=True)
        return [ar.on_axis(value, real=(i == 0) != (j == 0)) for value, (i, j) in pairs]
    return values


def _phases_of_left_solution(block: Block, k: WaveNumber, point: Point) -> dict[int, Exact]:
    """For each component of F_L / W whose phase is known, a number of which it is a real multiple.

    The outgoing wave is then real, so F_R is (real, real / (k mu), real / (k mu)) and W is real
    over k mu, with the mu of the medium. Where E_R = 0, (44) leaves E_L / W = -1 / H2_R, whatever
    the sphere is made of.
    """
    medium_mu = block.system.medium.mu.value
    k_mu = rational_part(k) * medium_mu
    if _has_real_waves(block, k):
        return {0: k_mu, 1: ONE, 2: ONE}
    if not _outgoing_wave_vanishes(block, k, point):
        return {}
    mu = block.system.materials[point.region].mu
    if mu.depends_on_k:
        return {0: k_mu}
    return {0: k_mu, 2: medium_mu / mu.at_radius(point.r).value}


def settled_mie(ar: Arithmetic, block: Block, k: WaveNumber) -> Value:
    """-B2 / B1 of (87), with its exact zeros. Where the waves are real, it has the phase of J / H.

    At an imaginary argument, that is real for a sphere and imaginary for a cylinder.
    """
    if block.system.is_empty:
        return ZERO
    if (value := _half_wave_coefficient(block, k)) is not None:
        return value
    if vanishing := vanishing_layers(block, k):
        value = BulkPlasmon(ar, block, ar.number(k), vanishing).mie()
    else:
        value = mie_coefficient(ar, block, ar.number(k))
    is_real = bool(block.system.geometry.offset)
    return ar.on_axis(value, real=is_real) if _has_real_waves(block, k) else value


def settled_delta(ar: Arithmetic, k: WaveNumber, top: PiPolynomial, bottom: PiPolynomial) -> Value:
    """The coefficient 1 / (k mu) of the delta term of (47), where mu = top / bottom."""
    if isinstance(k, Exact) and len(top.coefficients) == len(bottom.coefficients) == 1:
        return delta_coefficient(k, top.coefficients[0] / bottom.coefficients[0])
    value = delta_coefficient(ar.number(k), top.value(ar) / bottom.value(ar))
    return _with_phase_of_k_mu(ar, value, k, top, bottom)


def _with_phase_of_k_mu(
    ar: Arithmetic, value: Value, k: WaveNumber, top: PiPolynomial, bottom: PiPolynomial
) -> Value:
    """A real multiple of 1 / (k mu), where mu = top / bottom, with its exact zero."""
    # Pi is transcendental, so a part is 0 only if it is in each term.
    terms = (top * bottom.conjugate() * rational_part(k)).coefficients
    if not any(term.im for term in terms):
        return ar.on_axis(value, real=True)
    return value if any(term.re for term in terms) else ar.on_axis(value, real=False)


def _has_real_waves(block: Block, k: WaveNumber) -> bool:
    """Whether E_L and E_R are real functions of r, each times a constant.

    They are if n k is imaginary in the medium, and eps and mu are everywhere real multiples of
    their values there: the wave equation (35) and the outgoing wave are then real.
    """
    system, phase = block.system, rational_part(k)
    if system.has_cut and phase.im < 0:  # the logarithm in H is then not real
        return False
    if system.is_mirror_symmetric:
        return not phase.re
    eps, mu = system.medium.eps.value, system.medium.mu.value
    square = eps * mu * phase * phase
    if square.im or square.re > 0:
        return False
    return all(
        layer.eps.is_real_multiple_of(eps) and layer.mu.is_real_multiple_of(mu)
        for layer in system.layers
    )


def _outgoing_wave_vanishes(block: Block, k: WaveNumber, point: Point) -> bool:
    """Whether H(n k r) = 0. For l = 1 in a sphere, H(x) = -exp(ix) (1 + i/x) is 0 at x = -i.

    For higher l the zeros of H are those of a Bessel polynomial, and no typed input is one.
    """
    if block.system.geometry.alpha_squared(block.l) != 2 or isinstance(k, PiMultiple):
        return False
    system = block.system
    region = system.point(point.r, outside=True).region  # E1 is continuous
    medium = system.medium
    if any(material != medium for material in system.materials[region:]):
        return False
    n_squared = medium.index_squared
    if n_squared * k * k * point.r**2 != -ONE:
        return False
    # n = -i / (k r) or its negative, and the principal root has a positive real part.
    return (_MINUS_I / k).re > 0


def _half_wave_coefficient(block: Block, k: WaveNumber) -> Exact | None:
    """The coefficient for l = 1 if mu is uniform and each layer is whole half waves thick.

    Z = E' + E / r is then continuous, and is a sine of n k r plus a phase in each layer. It
    vanishes at the centre, so it does on every interface, and the coefficient is
    (1 - exp(-2 i n k R)) / 2 with the n of the medium. That is 0 or 1 for round wavelengths.
    """
    if not isinstance(k, PiMultiple) or _half_waves_across(block, k) is None:
        return None
    system = block.system.merged()
    turn = _quarter_turns(system.medium, k.factor * system.radii[-1] * -2)
    return None if turn is None else (1 - turn) / 2


def half_wave_centre(block: Block, k: WaveNumber) -> Exact | None:
    """In the same case, E at the centre over that of the incident wave J, if it is rational.

    E changes its sign over each half wave, and is -exp(-i n k R) at the surface.
    """
    if not isinstance(k, PiMultiple) or (count := _half_waves_across(block, k)) is None:
        return None
    system = block.system.merged()
    turn = _quarter_turns(system.medium, k.factor * -system.radii[-1])
    contrast = system.layers[0].index_squared / system.medium.index_squared
    return None if turn is None else turn * contrast * (-1 if count % 2 else 1)


def plane_wave_phase(
    ar: Arithmetic, medium: Material, k: WaveNumber, q: Value, z: Fraction
) -> Value:
    """exp(i q z) with its exact zeros, where q = n k in the medium."""
    turn = _quarter_turns(medium, k.factor * z) if isinstance(k, PiMultiple) else None
    return ar.exp(ar.i * q * ar.number(z)) if turn is None else ar.number(turn)


def _half_waves_across(block: Block, k: PiMultiple) -> int | None:
    """Their number in all layers, if l = 1 in a sphere of one mu and each has a whole number."""
    if block.l != 1 or block.system.geometry != SPHERE:
        return None
    system, total = block.system.merged(), 0
    for index, layer in enumerate(system.layers):
        inner, outer = system.span(index)
        if layer.mu != system.medium.mu:
            return None
        if (count := _whole_half_waves(layer, k.factor * (outer - inner))) is None:
            return None
        total += count
    return total


def _quarter_turns(medium: Material, phase_over_pi: Exact) -> Exact | None:
    """exp(i n k d) for the given k d / pi, if n k d is a multiple of pi / 2 other than 0."""
    count = _whole_half_waves(medium, phase_over_pi * 2)
    if count is None:
        return None
    # Re n > 0 gives n k d the sign of Re k d.
    return (-_MINUS_I if phase_over_pi.re > 0 else _MINUS_I) ** (count % 4)


def _whole_half_waves(material: Material, phase_over_pi: Exact) -> int | None:
    """|n k d| / pi, if it is a whole number, for the given k d / pi."""
    if not material.is_constant:
        return None
    square = material.index_squared * phase_over_pi * phase_over_pi
    if square.im or square.re <= 0 or square.re.denominator != 1:
        return None
    root = isqrt(int(square.re))
    return root if root * root == square.re else None
