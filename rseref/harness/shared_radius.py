"""The radius, which may belong to the sphere, to the unit of the solver's values, or to both.

It becomes an input of the reference only where that needs it. So a function that solves for kR is
not asked to take a radius, and one that has no effect can be reported.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from rseref.errors import InputError, argument, quoted
from rseref.harness.reading.options import ReadingOptions, reading_options
from rseref.harness.verdict.from_inputs import single
from rseref.model.bodies import Sphere
from rseref.model.units import KR, read_frequency, read_length
from rseref.model.values import as_list
from rseref.quantities.declarations import quantity_named
from rseref.quantities.public import SPHERE_KEYWORDS, given_sphere


def inputs_and_options(
    sphere: Sphere | None,
    inputs: Mapping[str, Any],
    reading: Mapping[str, Any],
    quantity: str | None,
    has_table: bool,
) -> tuple[dict[str, Any], ReadingOptions]:
    """The inputs of the reference, and how to read the source. The radius may belong to both."""
    inputs = {
        name: list(value) if isinstance(value, Iterator) else value  # it is read more than once
        for name, value in inputs.items()
        if value is not None
    }
    options, radius = reading_options(**reading), reading.get("radius")
    if sphere is not None:
        keywords: Any = {name: inputs[name] for name in SPHERE_KEYWORDS if name in inputs}
        own = given_sphere(sphere, keywords).parameters
        inputs = quantity_named("states").arguments(own) | inputs
        if "radius" in inputs:
            options = with_radius(options, read_length(inputs["radius"], "the radius").metres)
            radius = inputs.pop("radius")
    if has_table or not inputs:
        return inputs, options
    is_list = quantity_named(quantity or "states").spectrum
    if implied := _implied_radius(inputs):
        options = with_radius(options, implied)
    elif options.radius and (not is_list or implied is None or _has_units(inputs)):
        inputs["radius"] = radius
        options = with_radius(options, options.radius)
    if options.radius_is_used and not is_list:  # it has nothing to do with the values
        options = replace(options, radius=None)
    return inputs, options


def _implied_radius(inputs: Mapping[str, Any]) -> Fraction | None:
    """What the layers make R in metres; 0 if nothing, and None if the sphere lacks its radius."""
    keywords: Any = {name: inputs[name] for name in SPHERE_KEYWORDS if name in inputs}
    try:
        keywords |= {name: single(keywords[name], name) for name in keywords if name != "layer"}
        return given_sphere(None, keywords).radius_in_metres or Fraction(0)
    except InputError:  # if the cause is another, it is reported when the reference is computed
        return None


def _has_units(value: Any) -> bool:
    """Whether a length or a frequency anywhere in it has a unit."""
    if isinstance(value, str):
        for word in value.replace(":", " ").split():
            with suppress(InputError):
                if read_frequency(word, "an input").unit != KR:
                    return True
        return False
    items = list(value.values()) if isinstance(value, Mapping) else as_list(value)
    return any(_has_units(item) for item in items if item is not value)


def with_radius(options: ReadingOptions, metres: Fraction) -> ReadingOptions:
    if options.radius not in (None, metres):
        sphere = quoted(f"{float(metres):g} m")
        raise InputError(f"{argument('radius')} differs from that of the sphere, {sphere}")
    return replace(options, radius=metres, radius_is_used=True)
