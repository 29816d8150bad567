"""The complete, proven list of a block's resonant states in a region."""

from cmath import sqrt
from math import pi

from rseref import limits
from rseref.arithmetic.polynomials import value_at
from rseref.errors import InputError
from rseref.model.system import Block, System
from rseref.optics.states import secular
from rseref.roots.analytic import Analytic
from rseref.roots.regions import Rectangle, Region
from rseref.roots.root import Root
from rseref.roots.search import find_roots

_SAMPLES = 8


def resonant_states(block: Block, region: Region, bits: int = 128) -> list[Root]:
    """The zeros of (90), by rising |k| and then Re k. `bits` is the precision first needed."""
    system = block.system
    if system.is_empty:
        return []  # D is the constant Wronskian (C6)
    path, rate = _optical_path(system)
    _check_size(block, region.bounds, path, rate)
    function = Analytic(
        lambda ar, k: secular(ar, block, k),
        rate=rate,
        order=block.l + 1,
        mirror=system.is_real,
        has_envelope=system.is_homogeneous,
        guesses=_guesses(block, region.bounds),
    )
    return find_roots(function, region, bits)


def _guesses(block: Block, box: Rectangle) -> tuple[complex, ...]:
    """Leaky states lie near the zeros of H, on an arc from -0.66 i l to l; others near the axis."""
    order, medium = block.l + 0.5, block.system.medium
    arc = [1 - 0.6627j * order, order + (0.2 - 0.6j) * order ** (1 / 3)]
    arc += [] if block.system.is_real else [-z.conjugate() for z in arc]
    n = sqrt(complex(medium.eps[0] * medium.mu[0]))
    return complex((box.left + 3 * box.right) / 4, -0.1), *(z / n for z in arc)


def states_per_unit(system: System) -> float:
    """The disc |kR| < K holds about K times this many states."""
    return 2 * abs(_optical_path(system)[0]) / pi


def variation_rate(system: System) -> float:
    """Roughly the largest phase per unit of k that a wave gathers in the system."""
    return _optical_path(system)[1]


def check_graded_phase(system: System, k: float) -> None:
    """A power series must step through every oscillation of the wave."""
    if system.is_graded and (phase := k * variation_rate(system)) > limits.MAX_GRADED_PHASE:
        raise InputError(
            f"the phase n kR reaches about {phase:.3g}, past the limit of "
            f"{limits.MAX_GRADED_PHASE} for graded layers"
        )


def _optical_path(system: System) -> tuple[complex, float]:
    """Roughly the integrals of |Re n| + i |Im n| over r, and how fast D(k) can vary."""
    path, fastest = 0j, 0.0
    for index, layer in enumerate(system.layers):
        inner, outer = system.span(index)
        count = 1 if layer.is_uniform else _SAMPLES
        for sample in range(count):
            r = inner + (outer - inner) * (2 * sample + 1) / (2 * count)
            n = sqrt(complex(value_at(layer.eps, r) * value_at(layer.mu, r)))
            path += complex(abs(n.real), abs(n.imag)) * float(outer - inner) / count
            fastest = max(fastest, abs(n) * float(outer))
    outside = abs(sqrt(complex(system.medium.eps[0] * system.medium.mu[0])))
    return path, max(abs(path) + outside, fastest)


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
