"""What the public functions share: the sphere's keywords, and the help on common parameters."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

from rseref.arithmetic.exact import NumberLike
from rseref.errors import InputError, quoted
from rseref.model.bodies import LayersLike, Sphere
from rseref.model.values import MaterialLike, MediumLike
from rseref.quantities.glossary import GLOSSARY

Function = TypeVar("Function", bound=Callable[..., Any])


class SphereKeywords(TypedDict, total=False):
    """The keywords that describe the sphere in place of a `Sphere`."""

    eps: MaterialLike | None
    mu: MaterialLike | None
    index: NumberLike | None
    layer: LayersLike | None
    radius: str | None
    medium: MediumLike | None


SPHERE_KEYWORDS = tuple(SphereKeywords.__annotations__)


def given_sphere(sphere: Sphere | None, keywords: SphereKeywords) -> Sphere:
    """The sphere of a call: its first argument, or the one that its keywords describe."""
    for name in keywords:
        if name not in SPHERE_KEYWORDS:
            hint = "; give layer=[...], or Sphere(layers=[...])" if name == "layers" else ""
            raise TypeError(f"got an unexpected keyword argument {name!r}{hint}")
    given: dict[str, Any] = {name: v for name, v in keywords.items() if v is not None}
    if sphere is None:
        return Sphere(layers=given.pop("layer", None), **given)
    if not isinstance(sphere, Sphere):
        raise InputError(
            f"the first argument must be a Sphere, such as Sphere(eps=8), not {quoted(sphere)}"
        )
    if given:
        raise InputError(f"give either a Sphere or {' and '.join(given)}, not both")
    return sphere


def public(function: Function) -> Function:
    """Complete what help() shows of a function, which is otherwise returned as it is.

    The signature lists the sphere's keywords in place of `**keywords`. The docstring gains the
    entry of the glossary for each parameter that it does not describe itself.
    """
    signature = inspect.signature(function)
    parameters = []
    for parameter in signature.parameters.values():
        if "SphereKeywords" in str(parameter.annotation):
            parameters += [
                inspect.Parameter(name, parameter.KEYWORD_ONLY, default=None, annotation=kind)
                for name, kind in SphereKeywords.__annotations__.items()
            ]
        else:
            parameters.append(parameter)
    # Spelled out, the unions would fill a screen. The docstring says what each argument takes.
    plain = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
    function.__signature__ = signature.replace(parameters=plain)  # type: ignore[attr-defined]
    if function.__doc__:  # python -OO drops docstrings
        function.__doc__ = _completed(inspect.cleandoc(function.__doc__), [p.name for p in plain])
    return function


def _completed(docstring: str, names: list[str]) -> str:
    """The numpydoc text with an entry for each of these parameters, in their order."""
    summary, *sections = re.split(r"\n\n(?=[A-Z][\w ]*\n-{3,}\n)", docstring)
    heading, own = "Parameters\n----------\n", {}
    if sections and sections[0].startswith(heading):
        for entry in re.split(r"\n(?=\S)", sections.pop(0).removeprefix(heading)):
            for name in entry.partition("\n")[0].partition(" :")[0].split(","):
                own[name.strip(" *")] = entry
    entries = [own.pop(name, None) or _shared_entry(name) for name in names]
    entries += own.values()
    parameters = heading + "\n".join(dict.fromkeys(filter(None, entries)))
    return "\n\n".join([summary, parameters, *sections])


def _shared_entry(name: str) -> str:
    if name not in GLOSSARY:
        return ""
    kind, description = GLOSSARY[name]
    lines = textwrap.wrap(description, 92)
    return f"{name} : {kind}\n" + "\n".join("    " + line for line in lines)
