"""`Layer`, and the other ways in which a user may give the layers of a sphere."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, TypeAlias

from rseref import limits
from rseref.arithmetic.exact import NumberLike
from rseref.errors import InputError
from rseref.model.argument_types import LengthLike, MaterialLike
from rseref.model.material_text import colon_fields
from rseref.model.units import read_length
from rseref.model.values import as_list


@dataclass(frozen=True, repr=False)
class Layer:
    """One of the concentric layers of a `Sphere`.

    Parameters
    ----------
    radius : number or str
        Its outer radius: a length such as "50nm", or a fraction of the sphere's radius.
    eps : number or str
        Its relative permittivity, in any form that `Sphere` takes.
    mu : number or str, default 1
        Its relative permeability.
    index : number or str, optional
        Its refractive index n, in place of `eps`, which is then n^2 / mu.

    Examples
    --------
    >>> rseref.Layer("50nm", eps=2.1)
    Layer('50nm', eps=2.1)
    """

    radius: LengthLike
    eps: MaterialLike | None = None
    mu: MaterialLike | None = None
    _: KW_ONLY
    index: NumberLike | None = None

    def __post_init__(self) -> None:
        read_length(self.radius, "the radius of a layer")
        if (self.eps is None) == (self.index is None):
            raise InputError("a layer needs either eps or index")

    def __repr__(self) -> str:
        return f"Layer({self.radius!r}, {keywords_text(self, skip='radius')})"


LayersLike: TypeAlias = str | Iterable[Layer | str | Sequence[MaterialLike]]
"""Layers, each a `Layer`, the text "RADIUS:EPS[:MU]", (radius, eps) or (radius, eps, mu)."""


def read_layers(value: LayersLike) -> tuple[Layer, ...]:
    items = [value] if isinstance(value, str) else as_list(value)
    if not 1 <= len(items) <= limits.MAX_LAYERS:
        raise InputError(f"a sphere has 1 to {limits.MAX_LAYERS} layers, not {len(items)}")
    layers = []
    for number, item in enumerate(items, 1):
        if not isinstance(item, Layer):
            radius, *material = colon_fields(item, f"layer {number}", "RADIUS:EPS[:MU]", 2)
            read_length(radius, f"the radius of layer {number}")  # to name the layer if it is bad
            item = Layer(radius, *material)
        layers.append(item)
    return tuple(layers)


def keywords_text(record: Any, skip: str = "") -> str:
    """The arguments that were given to a dataclass, as in a call."""
    values = {f.name: getattr(record, f.name) for f in fields(record) if f.init and f.name != skip}
    return ", ".join(f"{name}={value!r}" for name, value in values.items() if value is not None)
