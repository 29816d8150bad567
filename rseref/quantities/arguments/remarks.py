"""What a table says that its numbers do not show: poles nearby, units forgotten, discs left out.

A wave number at which the response is infinite, a state or a pole of a material, is refused.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import tau

from flint import arb

from rseref import work
from rseref.arithmetic.balls import Balls, value_and_slope
from rseref.arithmetic.certain import first_bits
from rseref.arithmetic.pi_multiples import PiMultiple, WaveNumber
from rseref.errors import InputError, command, quoted
from rseref.model.bodies import Body
from rseref.model.system import Block, System
from rseref.optics.resonances.spectrum import check_graded_phase, left_out
from rseref.optics.waves.green import vanishing_layers
from rseref.optics.waves.radial import cleared_secular
from rseref.roots.regions import Band, ExcludedDisc, Region
from rseref.units import METRES, length_text

_NEAR_A_POLE = 1e-10  # relative to |k|
_DOUBLE_DIGITS = 15
_ROUNDING = 1e-12  # a wavelength typed at the very end of a range is inside it
# A bare kR may be meant as a wavelength in metres if it is tiny, or in nanometres if it is large
# and stands for a wavelength, in metres, shorter than those of optics.
_METRES_UP_TO, _NANOMETRES_FROM, _SHORTEST_LIKELY = 1e-4, 100, 1e-7


def k_text(k: WaveNumber) -> str:
    """kR as it may stand in a message."""
    if not isinstance(k, PiMultiple):
        return quoted(k)
    z = complex(k)
    return f"{z if z.imag else z.real:.10g}"


def _check_finite(system: System, k: WaveNumber) -> None:
    for model in system.dispersions:
        if model.is_infinite_at(k):
            raise InputError(f"kR = {k_text(k)} is a pole of the material {quoted(model.text)}")


def pole_notes(block: Block, wave_numbers: Sequence[WaveNumber], digits: int) -> list[str]:
    """Refuse a k that is a pole in all its digits, and name any that is close to one."""
    check_graded_phase(block.system, max(abs(complex(k)) for k in wave_numbers))
    notes = (pole_note(block, k, digits) for k in work.tracked("looking for poles", wave_numbers))
    return [note for note in notes if note]


def pole_note(block: Block, k: WaveNumber, digits: int) -> str:
    """The same for one k. Its note is empty if there is nothing to say."""
    if not block.system.is_analytic:  # its value at k then stands for those nearby
        block = Block(block.physical.fixed_at(k), block.l, block.pol)
    _check_finite(block.system, k)
    # Where two materials vanish together, the formula has a false zero.
    if vanishing_layers(block, k):
        return ""
    balls = Balls(first_bits(digits))
    with balls.working():
        resolution = arb(10) ** (1 - max(digits, _DOUBLE_DIGITS))
        z = balls.number(k)
        value, slope = value_and_slope(lambda ar, x: cleared_secular(ar, block, x), balls.bits, z)
        step = value / slope  # Newton's, towards the nearest root
        if abs(step) < resolution * abs(z) and abs(step.imag) < resolution * abs(z.imag):
            raise InputError(
                f"k = {k_text(k)} is a pole, a resonant state, to the {digits} digits asked "
                f"for; {command('fields')} gives the residue, or ask for more digits"
            )
        if abs(step) < _NEAR_A_POLE * abs(z):
            distance = step.abs_upper().str(2, radius=False)
            return f"k = {complex(k):.10g} is only {distance} from a pole."
    return ""


def material_notes(sphere: Body, wave_numbers: Sequence[WaveNumber]) -> tuple[str, ...]:
    """What to know of these k: whether a unit seems forgotten, and the models out of range."""
    return *_unit_notes(sphere, wave_numbers), *range_notes(sphere, wave_numbers)


def _unit_notes(sphere: Body, wave_numbers: Sequence[WaveNumber | Fraction]) -> tuple[str, ...]:
    """A note if every kR looks like a bare wavelength, such as 550 or 550e-9."""
    if sphere.radius_in_metres is None or any(isinstance(k, PiMultiple) for k in wave_numbers):
        return ()
    sizes, circumference = [abs(complex(k)) for k in wave_numbers], tau * sphere.radius_in_metres
    in_nanometres = min(sizes) > max(_NANOMETRES_FROM, circumference / _SHORTEST_LIKELY)
    if not (in_nanometres or max(sizes) < _METRES_UP_TO):
        return ()
    return (
        f"A number without a unit is kR, and kR = {sizes[0]:.6g} is a wavelength of "
        f"{length_text(circumference / sizes[0])}. Give a wavelength its unit, as in 550nm.",
    )


def range_notes(sphere: Body, wave_numbers: Iterable[WaveNumber | complex]) -> tuple[str, ...]:
    """A note for each named model that is used outside the wavelengths to which it was fitted."""
    fits = [fit for model in sphere.system.dispersions for fit in model.fits]
    if not fits or sphere.radius_in_metres is None:
        return ()
    sizes = [abs(complex(k).real) for k in wave_numbers]
    circumference = tau * float(sphere.radius_in_metres / METRES["nm"])
    notes = []
    for fit in dict.fromkeys(fits):
        lowest = circumference / fit.longest * (1 - _ROUNDING)
        highest = circumference / fit.shortest * (1 + _ROUNDING)
        if not all(lowest <= size <= highest for size in sizes):
            notes.append(
                f"{fit.name} is used outside its range of {fit.shortest:g} to {fit.longest:g} nm; "
                "the digits there are those of the model and not of the real material."
            )
    return tuple(notes)


def region_notes(sphere: Body, region: Region) -> tuple[str, ...]:
    """What to know of a search for states: the discs left out, and the models out of range."""
    notes = []
    for disc in left_out(Block(sphere.system, 1, "TE"), region):  # the same for every block
        where = ""
        if sphere.radius_in_metres and disc.centre.re > 0:
            where = f" (at {length_text(tau * sphere.radius_in_metres / disc.centre.re)})"
        notes.append(f"The disc {disc}{where} is left out: {_why_left_out(sphere.system, disc)}.")
    if sphere.system.has_cut:
        notes.insert(0, _cut_note(region))
    left, right = float(region.bounds.left), float(region.bounds.right)
    nearest_to_zero = min(max(left, 0.0), right)
    if isinstance(region, Band):
        notes += _unit_notes(sphere, (region.low, region.high))
    return *notes, *range_notes(sphere, (left, nearest_to_zero, right))


def _why_left_out(system: System, disc: ExcludedDisc) -> str:
    if disc.centre:
        return "the material has a pole there at which states pile up"
    reasons = ["k = 0 is a branch point"] if system.has_cut else []
    if any(model.pole_order_at_0 for model in system.dispersions):
        reasons.append("the material has a pole there")
    return " and ".join(reasons) or "the material has a pole there"


def _cut_note(region: Region) -> str:
    box, sheet = region.bounds, "The Hankel functions are cut along the negative imaginary axis"
    if box.left <= 0 <= box.right and box.bottom < 0:
        return f"{sheet}, and the states are counted along both of its sides."
    return f"{sheet}, which the region does not meet."


def completeness_note(sphere: Body, region: Region) -> str:
    if left_out(Block(sphere.system, 1, "TE"), region):
        return "The list is proven complete in the region outside the discs that are left out."
    return "The list is proven complete in the region."
