"""Reading a perturbation: the changes of eps and mu, and the shells or the shape that they fill."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, SupportsComplex, SupportsFloat, TypeAlias

import numpy as np

from rseref import limits
from rseref.arithmetic.exact import NumberLike, exact
from rseref.errors import InputError, argument, quoted
from rseref.expansion.arrays import Array
from rseref.expansion.perturbation import NO_CHANGE, Change, Perturbation, Shell
from rseref.expansion.shaped.change import ShapedChange
from rseref.model.bodies import Body
from rseref.model.material_text import parse_polynomial
from rseref.model.profiles import polynomial_text
from rseref.model.shapes import parse_shape
from rseref.model.system import Block
from rseref.model.values import LengthLike, as_list, within
from rseref.quantities.arguments.blocks import Parameters
from rseref.quantities.arguments.sweeps import read_distance

ShellsLike: TypeAlias = str | Iterable[LengthLike | Iterable[LengthLike]]
"""The two radii of a shell, or several such pairs."""

RadialChange: TypeAlias = NumberLike | Callable[[float], SupportsComplex | SupportsFloat]
ChangesLike: TypeAlias = RadialChange | Iterable[RadialChange]
"""A number, a polynomial in r as text, or a function of r; or one of these for each shell."""

SpatialChange: TypeAlias = (
    NumberLike | Callable[[float, float, float], SupportsComplex | SupportsFloat]
)
"""A number, a polynomial in r as text, or a function of x, y and z."""

_SMALLEST_CHANGE_DECADES = 100


class GivenShells(NamedTuple):
    """A change in shells, as the user gave it."""

    shell: ShellsLike | None
    deps: ChangesLike | None = None
    dmu: ChangesLike | None = None


class GivenShape(NamedTuple):
    """A change inside or outside a shape, as the user gave it."""

    shape: str | None
    outside: bool
    deps: SpatialChange | None = None
    dmu: SpatialChange | None = None


def read_perturbation(
    block: Block, given: GivenShells, radius: Fraction | None = None
) -> tuple[Perturbation, Parameters]:
    """`radius` is R in metres."""
    shell, deps, dmu = given
    words = [word for item in as_list(shell) for word in as_list(item)]
    if shell is None or not words or len(words) % 2:
        raise InputError(f"a shell is two radii: {argument('shell', 'R1', 'R2')}")
    if len(words) > 2 * limits.MAX_LAYERS:
        raise InputError(f"there can be {limits.MAX_LAYERS} shells, not {len(words) // 2}")
    read = (read_distance(word, "a radius of the shell", radius) for word in words)
    radii, texts = zip(*read, strict=True)
    spans = list(zip(radii[::2], radii[1::2], strict=True))
    for index, (inner, outer) in enumerate(spans):
        span = f"the shell from {quoted(texts[2 * index])} to {quoted(texts[2 * index + 1])}"
        if inner >= outer:
            raise InputError(f"{span} needs R1 < R2")
        if outer > block.system.radii[-1]:
            raise InputError(
                f"{span} reaches outside the sphere, where the expansion does not hold"
            )
    if any(first[1] > second[0] for first, second in pairwise(sorted(spans))):
        raise InputError("the shells overlap")
    _require_a_change(deps, dmu)
    columns = {name: _changes(v, name, len(spans)) for name, v in (("deps", deps), ("dmu", dmu))}
    shells = [
        Shell(*span, *changes) for span, *changes in zip(spans, *columns.values(), strict=True)
    ]
    parameters = {"shell": " ".join(texts)}
    for name, column in columns.items():
        parameters[name] = " ".join(map(_change_text, column))
    return Perturbation(block, shells), parameters


def read_shaped_change(sphere: Body, given: GivenShape) -> tuple[ShapedChange, Parameters]:
    shape, outside, deps, dmu = given
    _require_a_change(deps, dmu)
    if outside not in (True, False):
        raise InputError(f"{argument('outside')} must be True or False, not {quoted(outside)}")
    changes = {
        name: _read_change(v, "d" + name, "x, y, z") for name, v in (("eps", deps), ("mu", dmu))
    }
    parameters, solid = {}, None
    if shape is not None:
        solid = parse_shape(shape, sphere.radius_in_metres)
        parameters["shape"] = solid.typed
        if not solid.lies_within(Fraction(1)):
            raise InputError(
                f"the shape {solid.typed} reaches outside the basis sphere, where the expansion "
                "does not hold"
            )
    elif outside:
        raise InputError(f"{argument('outside')} needs {argument('shape')}")
    if outside:
        parameters["outside"] = "true"
    perturbation = ShapedChange(sphere.system, solid, bool(outside), changes)
    perturbation.check()
    return perturbation, parameters | {"d" + name: _change_text(c) for name, c in changes.items()}


def _require_a_change(deps: object, dmu: object) -> None:
    if deps is None and dmu is None:
        raise InputError(f"give the perturbation: {argument('deps')}, {argument('dmu')} or both")


def _changes(value: ChangesLike | None, name: str, count: int) -> list[Change]:
    items = [value] if isinstance(value, str) else as_list(value)
    if len(items) not in (1, count):
        raise InputError(
            f"give one {name} for each shell, or one for all: there are {len(items)} for {count}"
        )
    changes = [_read_change(item, name, "r") for item in items]
    return changes if len(changes) == count else [changes[0] for _ in range(count)]


def _read_change(value: object, name: str, variables: str) -> Change:
    """`variables` names the arguments that a function must take, as in "x, y, z"."""
    if value is None:
        return NO_CHANGE
    if callable(value):
        _check_arguments(value, name, variables)
        return partial(_sampled, value, name)
    profile = parse_polynomial(value, name) if isinstance(value, str) else (exact(value, name),)
    for coefficient in profile:
        within(coefficient, name, _SMALLEST_CHANGE_DECADES, limits.MATERIAL_DECADES)
    return profile


def _change_text(change: Change) -> str:
    return "function" if callable(change) else polynomial_text(change)


def _check_arguments(function: Callable[..., Any], name: str, variables: str) -> None:
    from inspect import signature

    try:
        accepted = signature(function)
    except (TypeError, ValueError):
        return  # some built-in functions do not tell
    try:
        accepted.bind(*variables.split(","))
    except TypeError:
        raise InputError(f"{name} must be a function of {variables}") from None


def _sampled(function: Callable[..., Any], name: str, *coordinates: Array) -> Array:
    """A user's function, which needs to take only one point at a time."""
    points = list(zip(*(axis.ravel().tolist() for axis in coordinates), strict=True))
    returned = [function(*point) for point in points]
    values = np.array([_as_complex(value) for value in returned])
    for index in np.flatnonzero(~np.isfinite(values)):
        point = ", ".join(f"{x:.6g}" for x in points[index])
        raise InputError(f"{name}({point}) must be a finite number, not {quoted(returned[index])}")
    return values.reshape(coordinates[0].shape)


def _as_complex(value: Any) -> complex:
    try:
        return complex(value)
    except (TypeError, ValueError, OverflowError):
        return complex("nan")
