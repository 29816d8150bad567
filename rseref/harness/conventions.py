"""A table's inputs as a solver with time as exp(+i omega t) needs them."""

from collections.abc import Callable

from rseref.arithmetic.exact import exact, rational_text
from rseref.harness.reference import Parameters
from rseref.model.profiles import parse_profile, profile_text

_WAVE_NUMBERS = ("k", "p", "q")


def with_materials(
    inputs: Parameters, of_eps: Callable[[str], str], of_mu: Callable[[str], str]
) -> Parameters:
    """The inputs with a function applied to each eps and to each mu, in every layer."""

    def material(text: str, skip: int) -> str:
        parts = text.split(":")
        changed = (f(part) for f, part in zip((of_eps, of_mu), parts[skip:], strict=False))
        return ":".join([*parts[:skip], *changed])

    changes: dict[str, Callable[[str], str]] = {
        "eps": of_eps,
        "mu": of_mu,
        "medium": lambda text: material(text, 0),
        "layer": lambda text: " ".join(material(layer, 1) for layer in text.split()),
    }
    return {name: changes.get(name, str)(text) for name, text in inputs.items()}


def _conjugate(text: str) -> str:
    return profile_text(tuple(c.conjugate() for c in parse_profile(text, "a material")))


def conjugated(inputs: Parameters, *, materials_only: bool = False) -> Parameters:
    """Plain inputs, with no sweep among them, in the other convention of time."""
    result = with_materials(inputs, _conjugate, _conjugate)
    for name in inputs.keys() & {"deps", "dmu"}:
        result[name] = " ".join(map(_conjugate, inputs[name].split()))
    if materials_only:
        return result
    for name in inputs.keys() & _WAVE_NUMBERS:
        result[name] = str(exact(inputs[name]).conjugate())
    if "window" in inputs:
        left, right, bottom, top = (exact(edge).re for edge in inputs["window"].split())
        result["window"] = " ".join(map(rational_text, (left, right, -top, -bottom)))
    return result
