"""What the quantities that sum over l share: the tail, the way to sum, and the refusals."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import ceil, inf, log2

from rseref import limits
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, certain, first_bits
from rseref.arithmetic.pi_multiples import WaveNumber, rational_part
from rseref.errors import InputError, quoted
from rseref.model.system import Block, System
from rseref.optics.resonances.spectrum import check_graded_phase
from rseref.optics.resonances.states import place
from rseref.optics.sums.dyadic import POLARIZATIONS, Dyadic, Summation
from rseref.optics.sums.dyadic_sums import (
    EstimatedRadiation,
    EstimatedSum,
    ProvenRadiation,
    ProvenSum,
)
from rseref.quantities.arguments.remarks import k_text
from rseref.quantities.driver import InputRow

ELEMENTS_NOTE = "i and j run over Ex Ey Ez iHx iHy iHz."
MOST_DOUBLINGS = 6  # of the precision; each lengthens the sum as well
_TAIL_GUARD_BITS = 20


def tail_bits(digits: int, bits: int, guard_bits: int = _TAIL_GUARD_BITS) -> int:
    """How small the tail must be: past the digits asked, and smaller at each higher precision."""
    return ceil(digits * log2(10)) + guard_bits + (bits - first_bits(digits)) // 2


def summed_digits(
    evaluate: Callable[[Arithmetic, int], Sequence[Value]],
    digits: int,
    what: str,
    guard_bits: int = _TAIL_GUARD_BITS,
) -> list[Parts]:
    """The digits of evaluate(arithmetic, bits), in which the tails are about 2^-bits.

    A sum must be repeated with a chance of about 2^-guard_bits for each value that it gives.
    """
    most_bits = first_bits(digits) << MOST_DOUBLINGS
    return certain(
        lambda ar: evaluate(ar, tail_bits(digits, ar.bits, guard_bits)), digits, what, most_bits
    )


def summed_system(row: InputRow) -> System:
    """The row's system, without interfaces between equal materials."""
    return row.shared(_merged, *row.axes)


def _merged(row: InputRow) -> System:
    for pol in POLARIZATIONS:
        Block(row.sphere.system, 1, pol).check_profiles()
    return row.sphere.system.merged()


def require_positive(k: WaveNumber, what: str) -> None:
    if rational_part(k).im or rational_part(k).re < 0:
        raise InputError(f"{what} needs a real, positive k")


def summation_for(pair: Dyadic, k: WaveNumber, bits: int, *, rate: bool = False) -> Summation:
    """The sum with a proven tail if there is one within the limits, and else the estimated one.

    `rate` says that only Im G at r = r' and a real k is wanted.
    """
    if pair.diverges:
        where = "on one interface" if pair.host else "at one radius of a graded layer or interface"
        raise InputError(f"the sum over l does not converge with both points {where}")
    check_path(pair, k)
    estimated = EstimatedSum(pair, k)
    orders = estimated.orders_needed(bits)
    if pair.system.is_graded:
        if orders > limits.MAX_GRADED_ORDERS:
            raise _too_long(orders, limits.MAX_GRADED_ORDERS)
        return estimated
    radiated = (
        rate
        and pair.system.is_real
        and not pair.system.is_closed
        and _radiates_sooner(pair, k, orders)
    )
    proven = ProvenSum(pair, k, radiated=radiated)
    if proven.cut(bits):
        return proven
    if orders > limits.MAX_L:
        raise _too_long(orders, proven.most_orders)
    return estimated


def radiation_for(pair: Dyadic, k: WaveNumber, bits: int) -> Summation:
    """The same for the part of a dipole's rate that reaches infinity."""
    if not pair.system.is_graded and (proven := ProvenRadiation(pair, k)).cut(bits):
        return proven
    estimated = EstimatedRadiation(pair, k)
    most = limits.MAX_GRADED_ORDERS if pair.system.is_graded else limits.MAX_L
    if (orders := estimated.orders_needed(bits)) > most:
        raise _too_long(orders, most)
    return estimated


def _too_long(orders: float, most: int) -> InputError:
    needed = f"l up to about {orders:.3g}" if most < orders < inf else "too many orders"
    return InputError(
        f"the sum needs {needed}, past the limit of l = {most}; lower k or the digits, or move "
        "the points away from the interface or from each other's radius"
    )


def _radiates_sooner(pair: Dyadic, k: WaveNumber, orders: float) -> bool:
    """The radiated power needs every l up to k r, which far from the sphere is more than G does."""
    medium = pair.system.medium
    index: float = abs(complex(medium.index_squared)) ** 0.5
    return 2 * index * abs(complex(k)) * float(pair.here.point.r) < orders


def check_materials(system: System, k: WaveNumber) -> None:
    """Refuse a k at which a material is infinite, or is 0 on both sides of an interface."""
    if system.is_graded:
        check_graded_phase(system, abs(complex(k)))
    for model in system.dispersions:
        if model.is_infinite_at(k):
            raise InputError(f"at kR = {k_text(k)} the material {quoted(model.text)} is infinite")
    for inner, outer in pairwise(system.layers):
        for name, sides in (("eps", (inner.eps, outer.eps)), ("mu", (inner.mu, outer.mu))):
            if all(profile.is_zero_at(k) for profile in sides):
                raise InputError(
                    f"at kR = {k_text(k)}, {name} is 0 on both sides of an interface; "
                    "change k slightly"
                )


def check_path(pair: Dyadic, k: WaveNumber) -> None:
    """Refuse a k at which eps or mu is 0 at either place, or in a layer between them."""
    first, last = sorted((pair.here.point.region, pair.source.point.region))
    for region in range(first, last + 1):
        for model in pair.system.materials[region].dispersions:
            if not model.is_zero_at(k):
                continue
            if region in (first, last):
                reason = "so the dyadic at a point in it is not defined"
            else:
                reason = "which stops one polarization between the points; change k slightly"
            raise InputError(
                f"at kR = {k_text(k)} the material {quoted(model.text)} is 0, {reason}"
            )


def pair_at(pair: Dyadic, k: WaveNumber) -> Dyadic:
    """The same two places in the system that is fixed at this k."""
    system = pair.system.fixed_at(k)
    if system == pair.system:
        return pair
    here, source = (
        place(system, old.position, outside=pair.system.is_just_outside(old.point))
        for old in (pair.here, pair.source)
    )
    return Dyadic(system, here, source, pair.elements)
