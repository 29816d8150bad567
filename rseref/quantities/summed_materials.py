"""The dispersive materials of a sum over l, at one k: where they are exact, 0 or infinite."""

from itertools import pairwise

from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import InputError, quoted
from rseref.model.profiles import Dispersion, Profile
from rseref.model.system import Material, System
from rseref.optics.dyadic import Dyadic
from rseref.optics.space import place
from rseref.quantities.singular_points import k_text


def check_materials(system: System, k: WaveNumber) -> None:
    """Refuse a k at which a material is infinite, or is 0 on both sides of an interface."""
    for model in system.dispersions:
        if model.is_infinite_at(k):
            raise InputError(f"at kR = {k_text(k)} the material {quoted(model.text)} is infinite")
    for inner, outer in pairwise(system.layers):
        for name, sides in (("eps", (inner.eps, outer.eps)), ("mu", (inner.mu, outer.mu))):
            if all(_vanishes(profile, k) for profile in sides):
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


def _vanishes(profile: Profile, k: WaveNumber) -> bool:
    return isinstance(profile, Dispersion) and profile.is_zero_at(k)


def system_at(system: System, k: WaveNumber) -> System:
    """The same at one k, with a constant for each dispersive material that is rational there.

    It may then equal its neighbour, or be opposite to it, which no ball could show.
    """
    if not system.is_dispersive:
        return system
    layers = (Material(_value_at(m.eps, k), _value_at(m.mu, k)) for m in system.layers)
    return System(system.radii, tuple(layers), system.medium).merged()


def _value_at(profile: Profile, k: WaveNumber) -> Profile:
    if not isinstance(profile, Dispersion):
        return profile
    return profile.as_constant_at(k) or profile


def pair_at(pair: Dyadic, k: WaveNumber) -> Dyadic:
    """The same two places in `system_at` this k."""
    system = system_at(pair.system, k)
    if system == pair.system:
        return pair
    places = []
    for old in (pair.here, pair.source):
        is_outside = old.point.r in pair.system.radii[: old.point.region]
        places.append(place(system, old.position, outside=is_outside))
    return Dyadic(system, places[0], places[1], pair.elements)
