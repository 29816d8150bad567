"""Reading a perturbation: the changes of eps and mu, and the shells or the shape that they fill."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, SupportsComplex, SupportsFloat, TypeAlias

import numpy as np

from rseref import limits
from rseref.arithmetic.exact import Exact, NumberLike, exact
from rseref.arithmetic.polynomials import Polynomial
from rseref.errors import InputError, argument, command, quoted
from rseref.expansion.arrays import Array
from rseref.expansion.perturbation import NO_CHANGE, Change, Perturbation, Shell
from rseref.expansion.shaped.change import ShapedChange
from rseref.expansion.shaped.cubature import sample_points
from rseref.expansion.shaped.material_changes import (
    FunctionChange,
    MaterialChange,
    PolynomialChange,
    TensorChange,
)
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
    NumberLike | Iterable[Iterable[NumberLike]] | Callable[[float, float, float], Any]
)
"""A number, a polynomial in r as text, a symmetric tensor, or a function of x, y and z."""

_SMALLEST_CHANGE_DECADES = 100
_TENSOR_NAME = re.compile(r"\s*(diag|tensor)", re.IGNORECASE)
_TENSOR = re.compile(_TENSOR_NAME.pattern + r"\s*\((.*)\)\s*", re.IGNORECASE)
_TENSOR_FORMS = "diag(xx,yy,zz), tensor(xx,yy,zz,yz,xz,xy) or a symmetric 3 x 3 array"
_TENSOR_ORDER = ((0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1))
_ASYMMETRY = 1e-12  # of the largest element, which rounding may leave in an array of floats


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
    region = ShapedChange(sphere.system, solid, bool(outside), ())
    if not any(region.intervals()):
        raise InputError("the shape fills the basis sphere, so nothing lies outside it")
    changes = _read_spatial_change(deps, "eps", region), _read_spatial_change(dmu, "mu", region)
    parameters |= {"d" + change.name: change.text for change in changes}
    return replace(region, changes=changes), parameters


def _read_spatial_change(value: Any, material: str, region: ShapedChange) -> MaterialChange:
    """A function gives tensors if it does so at any of a few points of the region."""
    name = "d" + material
    if callable(value):
        function = _read_function(value, name, "x, y, z")
        return FunctionChange(material, function, function(*sample_points(region)).ndim > 1)
    if isinstance(value, list | tuple) or np.ndim(value) or _TENSOR_NAME.match(str(value)):
        return TensorChange(material, _read_tensor(value, name))
    return PolynomialChange(material, _read_polynomial(value, name))


def _read_tensor(value: Any, name: str) -> tuple[Exact, ...]:
    """The elements xx, yy, zz, yz, xz and xy."""
    wrong = InputError(f"a tensor {name} must be {_TENSOR_FORMS}, not {quoted(value)}")
    if match := _TENSOR.fullmatch(value) if isinstance(value, str) else None:
        words = [word.strip() for word in match[2].split(",")]
        words += ["0"] * 3 if match[1].lower() == "diag" else []
        if len(words) != len(_TENSOR_ORDER):
            raise wrong
        return tuple(_read_element(word, name) for word in words)
    array = np.array(value, dtype=object)
    if array.shape != (3, 3):
        raise wrong
    rows = [[_read_element(element, name) for element in row] for row in array]
    if _is_asymmetric(np.array([[complex(element) for element in row] for row in rows])):
        raise InputError(f"{name} must be a symmetric tensor, as the expansion needs reciprocity")
    return tuple(rows[i][j] for i, j in _TENSOR_ORDER)


def _read_element(value: Any, name: str) -> Exact:
    element = exact(value, f"an element of {name}")
    within(element, name, _SMALLEST_CHANGE_DECADES, limits.MATERIAL_DECADES)
    return element


def _is_asymmetric(tensors: Array) -> bool:
    misfit = abs(tensors - np.swapaxes(tensors, -1, -2)).max()
    return bool(misfit > _ASYMMETRY * max(abs(tensors).max(), 1))


def _require_a_change(deps: object, dmu: object) -> None:
    if deps is None and dmu is None:
        raise InputError(f"give the perturbation: {argument('deps')}, {argument('dmu')} or both")


def _changes(value: ChangesLike | None, name: str, count: int) -> list[Change]:
    items = [value] if isinstance(value, str) else as_list(value)
    if len(items) not in (1, count):
        raise InputError(
            f"give one {name} for each shell, or one for all: there are {len(items)} for {count}"
        )
    changes = [_read_radial_change(item, name) for item in items]
    return changes if len(changes) == count else [changes[0] for _ in range(count)]


def _read_radial_change(value: object, name: str) -> Change:
    if callable(value):
        return _read_function(value, name, "r")
    if _TENSOR_NAME.match(str(value)):
        raise InputError(
            f"a tensor {name} breaks the spherical symmetry; {command('rse-3d')} takes it"
        )
    return _read_polynomial(value, name)


def _read_polynomial(value: Any, name: str) -> Polynomial:
    if value is None:
        return NO_CHANGE
    profile = parse_polynomial(value, name) if isinstance(value, str) else (exact(value, name),)
    for coefficient in profile:
        within(coefficient, name, _SMALLEST_CHANGE_DECADES, limits.MATERIAL_DECADES)
    return profile


def _change_text(change: Change) -> str:
    return "function" if callable(change) else polynomial_text(change)


def _read_function(function: Callable[..., Any], name: str, variables: str) -> Callable[..., Array]:
    """The same as a function of arrays. `variables` names its arguments, as in "x, y, z"."""
    from inspect import signature

    try:
        accepted = signature(function)
    except (TypeError, ValueError):
        accepted = None  # some built-in functions do not tell
    try:
        if accepted:
            accepted.bind(*variables.split(","))
    except TypeError:
        raise InputError(f"{name} must be a function of {variables}") from None
    return partial(_sampled, function, name)


def _sampled(function: Callable[..., Any], name: str, *coordinates: Array) -> Array:
    """A user's function, which needs to take only one point at a time.

    One of x, y and z may return tensors, and a number among them is that times the unit tensor.
    """
    points = list(zip(*(axis.ravel().tolist() for axis in coordinates), strict=True))
    returned = [function(*point) for point in points]
    takes_tensors = len(coordinates) > 1
    numbers = [_as_complex(value, takes_tensors) for value in returned]
    if not all(isinstance(number, complex) for number in numbers):
        numbers = [x * np.eye(3) if isinstance(x, complex) else x for x in numbers]
    values = np.array(numbers)
    wanted = "a finite number" + (" or 3 x 3 array" if takes_tensors else "")
    for index in np.argwhere(~np.isfinite(values))[:, 0]:
        point = ", ".join(f"{x:.6g}" for x in points[index])
        raise InputError(f"{name}({point}) must be {wanted}, not {quoted(returned[index])}")
    if values.ndim > 1 and _is_asymmetric(values):
        raise InputError(
            f"{name} must return symmetric tensors, as the expansion needs reciprocity"
        )
    return values.reshape(coordinates[0].shape + values.shape[1:])


def _as_complex(value: Any, takes_tensors: bool) -> Array:
    """A complex number or a 3 x 3 array of them; NaN for anything else."""
    with suppress(TypeError, ValueError, OverflowError):
        if takes_tensors and not isinstance(value, float | complex) and np.shape(value) == (3, 3):
            return np.array(value, dtype=complex)
        return complex(value)
    return complex("nan")
