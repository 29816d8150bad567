"""What the public functions share: the body's keywords, and the help on their parameters."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypedDict, TypeVar

from rseref.errors import InputError, quoted
from rseref.model.bodies import Body, LayersLike, body_class
from rseref.model.values import MaterialLike, MediumLike, Sweep
from rseref.quantities import inputs
from rseref.quantities.declarations import INPUTS, QUANTITIES

Function = TypeVar("Function", bound=Callable[..., Any])


_SPHERE_ENTRY = (
    "sphere : Sphere or Cylinder, optional\n"
    "    The body. The keywords from geometry on may describe it instead, and be swept: any\n"
    '    number may be "START:STOP:COUNT", and all but the medium a list. `layers` is `layer` too.'
)


class SphereKeywords(TypedDict, total=False):
    """The keywords that describe the body in place of a `Sphere` or a `Cylinder`."""

    geometry: Literal["sphere", "cylinder"] | None
    eps: MaterialLike | Sweep | None
    mu: MaterialLike | Sweep | None
    index: Sweep | None
    layer: LayersLike | None
    layers: LayersLike | None
    radius: str | Iterable[str] | None
    medium: MediumLike | None


SPHERE_KEYWORDS = tuple(SphereKeywords.__annotations__)


def plain_keywords(keywords: SphereKeywords) -> dict[str, Any]:
    """The keywords that were given, with `layers` under its other name, `layer`."""
    for name in keywords:
        if name not in SPHERE_KEYWORDS:
            raise TypeError(f"got an unexpected keyword argument {name!r}")
    given: dict[str, Any] = {name: v for name, v in keywords.items() if v is not None}
    if "layers" in given:
        if "layer" in given:
            raise InputError("give either `layer` or `layers`, not both")
        given["layer"] = given.pop("layers")
    return given


def given_sphere(sphere: Body | None, keywords: SphereKeywords) -> Body:
    """The body of a call: its first argument, or the one that its keywords describe."""
    given = plain_keywords(keywords)
    if sphere is None:
        return body_class(given.pop("geometry", None))(**given)
    if not isinstance(sphere, Body):
        raise InputError(
            "the first argument must be a Sphere or a Cylinder, such as Sphere(eps=8), not "
            + quoted(sphere)
        )
    if given:
        kind = type(sphere).__name__
        raise InputError(f"give either a {kind} or {' and '.join(given)}, not both")
    return sphere


def public(function: Function) -> Function:
    """Complete what help() shows of a function, which is otherwise returned as it is.

    The signature lists the sphere's keywords in place of `**keywords`. The docstring gains the
    declared help of each parameter that it does not describe itself.
    """
    signature = inspect.signature(function)
    parameters = []
    for parameter in signature.parameters.values():
        if "SphereKeywords" in str(parameter.annotation):
            parameters += [
                inspect.Parameter(name, parameter.KEYWORD_ONLY, default=None, annotation=kind)
                for name, kind in SphereKeywords.__annotations__.items()
                if name != "layers"
            ]
        else:
            parameters.append(parameter)
    # Spelled out, the unions would fill a screen. The docstring says what each argument takes.
    plain = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
    function.__signature__ = signature.replace(parameters=plain)  # type: ignore[attr-defined]
    if function.__doc__:  # python -OO drops docstrings
        entries = _declared_entries(function.__name__.replace("_", "-"))
        declared = {parameter.name: entries.get(parameter.name, "") for parameter in plain}
        function.__doc__ = _completed(inspect.cleandoc(function.__doc__), declared)
    return function


def _completed(docstring: str, declared: Mapping[str, str]) -> str:
    """The numpydoc text with an entry for each of these parameters, in their order."""
    summary, *sections = re.split(r"\n\n(?=[A-Z][\w ]*\n-{3,}\n)", docstring)
    heading, own = "Parameters\n----------\n", {}
    if sections and sections[0].startswith(heading):
        for entry in re.split(r"\n(?=\S)", sections.pop(0).removeprefix(heading)):
            for name in entry.partition("\n")[0].partition(" :")[0].split(","):
                own[name.strip(" *")] = entry
    entries = [own.pop(name, None) or entry for name, entry in declared.items()]
    entries += own.values()
    parameters = heading + "\n".join(dict.fromkeys(filter(None, entries)))
    return "\n\n".join([summary, parameters, *sections])


def _declared_entries(command: str) -> dict[str, str]:
    """The entry of each input, as this command declares it if it does."""
    own = QUANTITIES[command].options if command in QUANTITIES else ()
    entries = {"sphere": _SPHERE_ENTRY}
    for option in (*INPUTS.values(), *own, inputs.DIGITS, inputs.JOBS, inputs.PLOT):
        lines = ["    " + line for line in textwrap.wrap(option.description, 92)]
        entries[option.name] = "\n".join([f"{option.name} : {option.python_type}", *lines])
    return entries
