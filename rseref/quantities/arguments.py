"""Reading the arguments that several quantities share. Each reader also gives back the exact
text that a table records."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import prod
from typing import Any, TypeAlias

from rseref import limits
from rseref.arithmetic.exact import Exact, NumberLike, exact, integer, rational_text, real
from rseref.arithmetic.polynomials import ONE, Polynomial, vanishes_between
from rseref.errors import InputError, quoted
from rseref.model.profiles import parse_profile, profile_text
from rseref.model.system import VACUUM, Block, Material, System
from rseref.optics.static_pole import has_static_resonance
from rseref.roots.regions import Disc, Rectangle, Region

Parameters: TypeAlias = dict[str, str]
Layers: TypeAlias = str | Sequence[Any] | None
"""Layers, each as "RADIUS:EPS[:MU]" or as a tuple (radius, eps) or (radius, eps, mu)."""

Sweep: TypeAlias = Any
"""One number, several, or the text START:STOP:COUNT."""


def read_digits(digits: NumberLike) -> int:
    return integer(digits, "digits", 1, limits.MAX_DIGITS)


def read_choice(value: object, name: str, choices: Sequence[str]) -> str:
    for choice in choices:
        if isinstance(value, str) and value.strip().lower() == choice.lower():
            return choice
    raise InputError(f"{name} must be {' or '.join(choices)}, not {quoted(value)}")


def within(value: Exact, name: str, small: int, large: int) -> Exact:
    """The value, if it is 0 or its modulus lies between 10^-small and 10^large."""
    if value and not Fraction(1, 100**small) <= value.norm() <= 100**large:
        raise InputError(
            f"{name} = {quoted(value)} is past the limits: its size must be from 1e-{small} "
            f"to 1e{large}"
        )
    return value


def moderate(value: NumberLike, name: str) -> Exact:
    """A wave number or a length within the limits."""
    return within(exact(value, name), name, limits.SMALL_DECADES, limits.WAVE_NUMBER_DECADES)


def read_radius(value: NumberLike, name: str) -> Fraction:
    r = real(moderate(value, name), name)
    if r < 0:
        raise InputError(f"{name} is a radius and cannot be negative: {quoted(rational_text(r))}")
    return r


def read_system(
    eps: NumberLike = None, mu: NumberLike = None, layer: Layers = None, medium: Any = None
) -> tuple[System, Parameters]:
    if layer is None:
        if eps is None:
            raise InputError("give the sphere: --eps (with --mu), or --layer")
        numbers = exact(eps, "eps"), exact(1 if mu is None else mu, "mu")
        radii, layers = [Fraction(1)], [_material(numbers, "")]
        parameters = {"eps": str(numbers[0]), "mu": str(numbers[1])}
    elif eps is not None or mu is not None:
        raise InputError("give either --eps and --mu, or --layer, not both")
    else:
        radii, layers = _layers(layer)
        pairs = zip(radii, layers, strict=True)
        parameters = {"layer": " ".join(f"{rational_text(r)}:{_text(m)}" for r, m in pairs)}
    outside = VACUUM
    if medium is not None:
        outside = _material(_fields(medium, "the medium", "EPS[:MU]", 1), " of the medium")
        if not (outside.is_uniform and outside.eps[0].re > 0 and outside.mu[0].re > 0):
            raise InputError("eps and mu of the medium must be constants with a positive real part")
        parameters["medium"] = _text(outside)
    return System(tuple(radii), tuple(layers), outside), parameters


def read_block(
    eps: NumberLike, mu: NumberLike, layer: Layers, medium: Any, l: NumberLike, pol: object
) -> tuple[Block, Parameters]:
    system, parameters = read_system(eps, mu, layer, medium)
    order = integer(l, "l", 1, limits.MAX_L)
    block = Block(system, order, "TE" if read_choice(pol, "pol", ("TE", "TM")) == "TE" else "TM")
    check_profiles(block)
    if has_static_resonance(block):
        weight = "mu" if block.pol == "TE" else "eps"
        plain = system.is_homogeneous and system.medium == VACUUM
        cause = f"{weight} l + l + 1 = 0" if plain else "the static Wronskian vanishes"
        raise InputError(f"{cause}: a state lies on the static pole k = 0, where the theory fails")
    return block, parameters | {"l": str(order), "pol": block.pol}


def check_profiles(block: Block) -> None:
    """Refuse a profile with a zero at which the wave equation (35) is singular."""
    for index, material in enumerate(block.system.layers):
        if len(material.mu) > 1 and vanishes_between(material.mu, *block.system.span(index)):
            raise InputError(
                f"{'mu' if block.pol == 'TE' else 'eps'} = {profile_text(material.mu)} has a zero "
                f"in layer {index + 1}, where the {block.pol} wave equation is singular"
            )


def read_region(kmax: NumberLike, window: Any) -> tuple[Region, Parameters]:
    if (kmax is None) == (window is None):
        raise InputError("give the region as either --kmax K or --window RE0 RE1 IM0 IM1")
    if kmax is not None:
        disc = read_disc(kmax)
        return disc, {"kmax": rational_text(disc.radius)}
    words = as_list(window)
    if len(words) != 4:
        raise InputError("a window is four numbers: RE0 RE1 IM0 IM1")
    edges = [real(moderate(word, "a window edge"), "a window edge") for word in words]
    if edges[0] > edges[1] or edges[2] > edges[3]:
        raise InputError("a window needs RE0 <= RE1 and IM0 <= IM1")
    return Rectangle(*edges), {"window": " ".join(map(rational_text, edges))}


def read_disc(kmax: NumberLike) -> Disc:
    radius = real(moderate(kmax, "kmax"), "kmax")
    if radius <= 0:
        raise InputError(f"kmax must be positive, not {quoted(rational_text(radius))}")
    return Disc(radius)


def as_list(value: Any) -> list[Any]:
    """The words of a text, the items of a collection, or one item."""
    if isinstance(value, str):
        return value.split()
    is_collection = isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0
    return list(value) if is_collection else [value]


def read_sweep(value: Sweep, name: str) -> tuple[list[Exact], str]:
    """The values of an input that may be swept, in order and each once, and their text."""
    values: list[Exact] = []
    words = []
    for item in [value] if isinstance(value, str) else as_list(value):
        if isinstance(item, str) and ":" in item:
            if item.count(":") != 2:
                raise InputError(f"a sweep of {name} is START:STOP:COUNT, not {quoted(item)}")
            *ends, count_text = item.split(":")
            start, stop = (moderate(end, name) for end in ends)
            count = integer(count_text, f"the count of {name}", 2, limits.MAX_SWEEP)
            check_rows(len(values) + count)
            step = (stop - start) / (count - 1)
            values += [start + step * i for i in range(count)]
            words.append(f"{start}:{stop}:{count}")
        else:
            values.append(moderate(item, name))
            words.append(str(values[-1]))
    if not values:
        raise InputError(f"{name} needs at least one value")
    return list(dict.fromkeys(values)), " ".join(words)


def check_rows(*counts: int) -> None:
    if prod(counts) > limits.MAX_ROWS:
        raise InputError(f"that makes {prod(counts)} rows, past the limit of {limits.MAX_ROWS}")


def _layers(layer: Layers) -> tuple[list[Fraction], list[Material]]:
    items = [layer] if isinstance(layer, str) else as_list(layer)
    if not 1 <= len(items) <= limits.MAX_LAYERS:
        raise InputError(f"a sphere has 1 to {limits.MAX_LAYERS} layers, not {len(items)}")
    radii, layers = [], []
    for number, item in enumerate(items, 1):
        radius, *profiles = _fields(item, f"layer {number}", "RADIUS:EPS[:MU]", 2)
        radii.append(read_radius(radius, f"the radius of layer {number}"))
        layers.append(_material(profiles, f" of layer {number}"))
    if any(inner >= outer for inner, outer in pairwise([Fraction(0), *radii])):
        raise InputError("the radii of the layers must be positive and rise, innermost first")
    if radii[-1] != 1:
        raise InputError("the last layer's radius must be 1: lengths are in units of it")
    return radii, layers


def _fields(item: Any, name: str, form: str, least: int) -> list[Any]:
    fields = item.split(":") if isinstance(item, str) else as_list(item)
    if not least <= len(fields) <= least + 1:
        raise InputError(f"{name} must be {form}, not {quoted(item)}")
    return fields


def _material(profiles: Sequence[Any], where: str) -> Material:
    mu = _profile(profiles[1], "mu" + where) if len(profiles) > 1 else (ONE,)
    return Material(_profile(profiles[0], "eps" + where), mu)


def _profile(value: Any, name: str) -> Polynomial:
    profile = parse_profile(value, name) if isinstance(value, str) else (exact(value, name),)
    if not any(profile):
        raise InputError(f"{name} cannot be 0")
    decades = limits.MATERIAL_DECADES
    for coefficient in profile:
        within(coefficient, name, decades if len(profile) == 1 else limits.SMALL_DECADES, decades)
    return profile


def _text(material: Material) -> str:
    return f"{profile_text(material.eps)}:{profile_text(material.mu)}"
