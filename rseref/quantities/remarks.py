"""The notes by which a table says what its numbers do not show."""

from collections.abc import Iterable
from math import tau

from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.named_materials import NAMED_MATERIALS
from rseref.model.sphere import Sphere
from rseref.model.system import Block
from rseref.model.units import METRES, length_text
from rseref.optics.spectrum import left_out
from rseref.roots.regions import Region

_ROUNDING = 1e-12  # a wavelength typed at the very end of a range is inside it


def material_notes(sphere: Sphere, wave_numbers: Iterable[WaveNumber | complex]) -> tuple[str, ...]:
    """A note for each named model that is used outside the wavelengths to which it was fitted."""
    names = [name for model in sphere.system.dispersions for name in model.names]
    if not names or sphere.radius_in_metres is None:
        return ()
    sizes = [abs(complex(k).real) for k in wave_numbers]
    circumference = tau * float(sphere.radius_in_metres / METRES["nm"])
    notes = []
    for name in dict.fromkeys(names):
        fit = NAMED_MATERIALS[name]
        lowest = circumference / fit.longest * (1 - _ROUNDING)
        highest = circumference / fit.shortest * (1 + _ROUNDING)
        if not all(lowest <= size <= highest for size in sizes):
            notes.append(
                f"{name} is used outside its range of {fit.shortest} to {fit.longest} nm; "
                "the digits there are those of the model and not of the real material."
            )
    return tuple(notes)


def region_notes(sphere: Sphere, region: Region) -> tuple[str, ...]:
    """What to know of a search for states: the discs left out, and the models out of range."""
    notes = []
    for hole in left_out(Block(sphere.system, 1, "TE"), region):  # the same for every block
        where = ""
        if sphere.radius_in_metres and hole.centre.re > 0:
            where = f" (at {length_text(tau * sphere.radius_in_metres / hole.centre.re)})"
        reason = "has a pole there" + (" at which states pile up" if hole.centre else "")
        notes.append(f"The disc {hole}{where} is left out: the material {reason}.")
    left, right = float(region.bounds.left), float(region.bounds.right)
    nearest_to_zero = min(max(left, 0.0), right)
    return *notes, *material_notes(sphere, (left, nearest_to_zero, right))


def completeness_note(sphere: Sphere, region: Region) -> str:
    if left_out(Block(sphere.system, 1, "TE"), region):
        return "The list is proven complete in the region outside the discs that are left out."
    return "The list is proven complete in the region."
