"""The wave numbers at which a response is infinite or undefined: states, and poles of materials."""

from collections.abc import Sequence

from flint import arb

from rseref import parallel
from rseref.arithmetic.balls import Balls, value_and_slope
from rseref.arithmetic.certain import first_bits
from rseref.arithmetic.pi_multiples import PiMultiple, WaveNumber
from rseref.errors import InputError, command, quoted
from rseref.model.system import Block, System
from rseref.optics.bulk_plasmon import walls_at
from rseref.optics.cleared import cleared_secular
from rseref.optics.spectrum import check_graded_phase
from rseref.optics.states import secular

_NEAR_A_POLE = 1e-10  # relative to |k|
_DOUBLE_DIGITS = 15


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


def pole_notes(
    block: Block, wave_numbers: Sequence[WaveNumber], digits: int, jobs: int = 1
) -> list[str]:
    """Refuse a k that is a pole in all its digits, and name any that is close to one."""
    check_graded_phase(block.system, max(abs(complex(k)) for k in wave_numbers))
    notes = parallel.spread(
        "looking for poles", lambda k: pole_note(block, k, digits), wave_numbers, jobs
    )
    return [note for note in notes if note]


def pole_note(block: Block, k: WaveNumber, digits: int) -> str:
    """The same for one k. Its note is empty if there is nothing to say."""
    _check_finite(block.system, k)
    if walls_at(block, k):  # where two materials vanish together, the formula has a false zero
        return ""
    formula = cleared_secular if block.system.is_dispersive else secular
    balls = Balls(first_bits(digits))
    with balls.working():
        resolution = arb(10) ** (1 - max(digits, _DOUBLE_DIGITS))
        z = balls.number(k)
        value, slope = value_and_slope(lambda ar, x: formula(ar, block, x), balls.bits, z)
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
