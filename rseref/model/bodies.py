"""The bodies that a user describes: concentric layers in a medium, read once."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, ClassVar, TypeAlias

from rseref import limits
from rseref.arithmetic.exact import NumberLike
from rseref.errors import InputError, argument, quoted
from rseref.model.geometry import CYLINDER, SPHERE, Geometry
from rseref.model.material_text import read_index, read_material
from rseref.model.profiles import Material
from rseref.model.system import System
from rseref.model.values import LengthLike, MaterialLike, MediumLike, as_list, moderate, read_choice
from rseref.units import Length, read_length, read_physical_radius

_MOST_NOTES = 6  # a slip in one of many layers is often in all


@dataclass(frozen=True, repr=False)
class Layer:
    """One of the concentric layers of a `Sphere` or a `Cylinder`.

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
        return f"Layer({self.radius!r}, {_keywords_text(self, skip='radius')})"


LayersLike: TypeAlias = str | Layer | Iterable[Layer | str | Sequence[MaterialLike]]
"""Layers, each a `Layer`, the text "RADIUS:EPS[:MU]", (radius, eps) or (radius, eps, mu)."""


@dataclass(frozen=True, repr=False, eq=False)
class Body:
    """What bodies of every geometry share. `Sphere` describes the arguments."""

    eps: MaterialLike | None = None
    mu: MaterialLike | None = None
    _: KW_ONLY
    index: NumberLike | None = None
    radius: str | None = None
    medium: MediumLike | None = None
    layers: LayersLike | None = None
    layer: LayersLike | None = None

    geometry: ClassVar[Geometry]
    radius_in_metres: Fraction | None = field(init=False)
    notes: tuple[str, ...] = field(init=False, default=())
    system: System = field(init=False)
    """The same body for the formulas, with lengths in units of R. It is not public."""
    _parameters: dict[str, str] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        if self.geometry != SPHERE:
            self._parameters["geometry"] = self.geometry.name
        layers = self._given_layers()
        if self.radius is not None:
            radius: Length | None = read_physical_radius(self.radius)
        else:
            radius = _implied_radius(layers[-1]) if layers else None
        self._set("radius_in_metres", radius.metres if radius else None)
        system = self._layered(layers) if layers else self._of_one_material()
        if radius:
            self._parameters["radius"] = str(radius)
        if self.medium is not None:
            system = replace(system, medium=self._read_medium())
        _check_conductors(system)
        if system.is_graded and not self.geometry.has_layer_series:
            raise InputError(f"a {self.geometry.name} cannot have a graded layer; give it in steps")
        self._set("system", replace(system, geometry=self.geometry))

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)  # the class is frozen

    def _given_layers(self) -> tuple[Layer, ...]:
        """Those given under either name, which are then kept as `layers`."""
        if self.layer is not None and self.layers is not None:
            raise InputError("give either `layer` or `layers`, not both")
        given = self.layer if self.layers is None else self.layers
        if given is None:
            return ()
        if any(value is not None for value in (self.eps, self.mu, self.index)):
            one = argument("eps" if self.index is None else "index")
            raise InputError(f"give either {one} and {argument('mu')}, or layers, not both")
        layers = _read_layers(given)
        self._set("layers", layers)
        self._set("layer", None)
        return layers

    def _material(
        self, eps: MaterialLike | None, mu: MaterialLike | None, index: Any, where: str
    ) -> Material:
        material, notes = read_material(eps, mu, index, where=where, radius=self.radius_in_metres)
        if len(self.notes) < _MOST_NOTES:
            self._set("notes", self.notes + notes)
        return material

    def _of_one_material(self) -> System:
        if self.eps is None and self.index is None:
            eps, index, layer = map(argument, ("eps", "index", "layer"))
            kind = type(self).__name__.lower()
            raise InputError(f"give the {kind}: {eps} or {index} for one material, or {layer}")
        if self.eps is not None and self.index is not None:
            raise InputError(f"give either {argument('eps')} or {argument('index')}, not both")
        material = self._material(self.eps, self.mu, self.index, "")
        if self.index is None:
            self._parameters["eps"] = material.eps.text
        else:
            self._parameters["index"] = str(read_index(self.index, material.mu, "the index"))
        if not material.is_conductor:
            self._parameters["mu"] = material.mu.text
        return System((Fraction(1),), (material,))

    def _layered(self, layers: Sequence[Layer]) -> System:
        radii, materials, words = [], [], []
        for number, layer in enumerate(layers, 1):
            name = f"the radius of layer {number}"
            length = read_length(layer.radius, name)
            radii.append(moderate(length.in_radii(self.radius_in_metres), name).re)
            material = self._material(layer.eps, layer.mu, layer.index, f" of layer {number}")
            materials.append(material)
            words.append(f"{length}:{material.text}")
        _check_radii(radii, length)
        self._parameters["layer"] = " ".join(words)
        return System(tuple(radii), tuple(materials))

    def _read_medium(self) -> Material:
        eps, *mu = _colon_fields(self.medium, "the medium", "EPS[:MU]", 1)
        if not isinstance(self.medium, str):
            self._set("medium", (eps, *mu) if mu else eps)
        medium = self._material(eps, mu[0] if mu else None, None, " of the medium")
        is_open = medium.is_constant and medium.eps.value.re > 0 and medium.mu.value.re > 0
        if not (is_open or medium.is_conductor):
            raise InputError("eps and mu of the medium must be constants with a positive real part")
        self._parameters["medium"] = medium.text
        return medium

    @property
    def parameters(self) -> dict[str, str]:
        """The inputs as a table records them."""
        return dict(self._parameters)

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, str]) -> "Body":
        """The sphere or the cylinder for which a table was computed.

        Parameters
        ----------
        parameters : mapping of str
            The `parameters` of a `Table`. Those that do not describe the body are ignored.

        Examples
        --------
        >>> table = rseref.mie(eps=4, l=1, pol="TM", k=1)
        >>> rseref.Sphere.from_parameters(table.parameters)
        Sphere(eps='4', mu='1')
        """
        get = parameters.get
        layers = parameters["layer"].split() if "layer" in parameters else None
        return body_class(get("geometry"))(
            get("eps"),
            get("mu"),
            index=get("index"),
            radius=get("radius"),
            medium=get("medium"),
            layers=layers,
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return (self.system, self.radius_in_metres) == (other.system, other.radius_in_metres)

    def __hash__(self) -> int:
        return hash((self.system, self.radius_in_metres))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({_keywords_text(self)})"


@dataclass(frozen=True, repr=False, eq=False)
class Sphere(Body):
    """A homogeneous, layered or graded sphere in a uniform medium. It cannot be changed.

    Give `eps` or `index` for a sphere of one material, or else `layers`. Numbers are exact: a
    float stands for its shortest decimal, so 0.1 is 1/10. Time goes as exp(-i omega t), so an
    absorbing material has Im eps > 0. Two spheres are equal if they describe the same body.

    Parameters
    ----------
    eps : number or str, optional
        The relative permittivity: a number such as 8, "12+0.5j" or "1.33^2"; an index such as
        "n=1.33"; a profile in r / R such as "2-r^2"; a dispersive model such as
        "9.5+drude(9.06eV,0.0708eV)"; or the name of one, such as "gold_rakic"; or a file of
        optical constants, such as "Johnson.yml". "pec" is a perfect conductor, for the whole
        sphere or its first layer.
    mu : number or str, default 1
        The relative permeability, in the same forms.
    index : number or str, optional
        The refractive index n, in place of `eps`, which is then n^2 / mu.
    radius : str, optional
        The outer radius R with its unit, such as "200nm". With it, lengths and frequencies may
        have units. Layers whose radii have units imply it.
    medium : number, str or pair, default 1
        The constant eps of the surrounding medium, or its (eps, mu). "pec" is a conducting wall.
    layers, layer : sequence of Layer, optional
        The layers, innermost first, under either name. The last one ends at R.

    Attributes
    ----------
    radius_in_metres : Fraction or None
        R, if it was given.
    parameters : dict of str
        The inputs as a table records them.
    notes : tuple of str
        A remark on each likely slip in the description, such as a sign that makes gain.

    Raises
    ------
    InputError
        If the description is unusable or past a stated limit.

    Examples
    --------
    >>> silicon = rseref.Sphere(index=3.5, radius="200nm")
    >>> len(rseref.states(silicon, l=1, pol="TE", kmax=1))
    2
    >>> coated = rseref.Sphere(layers=[rseref.Layer("50nm", eps=2.1), rseref.Layer("60nm", eps=4)])
    >>> coated.parameters
    {'layer': '50nm:2.1:1 60nm:4:1', 'radius': '60nm'}
    """

    geometry = SPHERE


@dataclass(frozen=True, repr=False, eq=False)
class Cylinder(Body):
    """An infinite cylinder along z, for waves that travel across its axis. It cannot be changed.

    It has the attributes of `Sphere`. The functions that take it have `m`, from 0 on, in place of
    `l`, and `pol` names the field along the axis, "Ez" or "Hz".

    Parameters
    ----------
    eps, mu, index, layers, layer, radius, medium : optional
        As for `Sphere`, but no layer can be graded.

    Examples
    --------
    >>> ring = rseref.Cylinder(layers=[(0.5, 1), (1, "n=3.4")])
    >>> rseref.states(ring, m=3, pol="Ez", band=(1, 2), min_q=10, digits=6).text("kR_re")
    ['1.48524e+00']
    """

    geometry = CYLINDER


def body_class(geometry: object) -> type[Body]:
    """The class of the bodies of a geometry, by its name. None is a sphere's."""
    classes: dict[str, type[Body]] = {kind.geometry.name: kind for kind in (Sphere, Cylinder)}
    return classes[read_choice("sphere" if geometry is None else geometry, "geometry", [*classes])]


def _check_conductors(system: System) -> None:
    """A perfect conductor is an end of the system, as nothing passes through it."""
    for number, layer in enumerate(system.layers[1:], 2):
        if layer.is_conductor:
            raise InputError(
                f"layer {number} is pec, which hides all that is within it: make it the first "
                f"layer for a core, or give {argument('medium', 'pec')} for a wall"
            )
    if system.is_closed and system.is_empty:
        raise InputError("the body and the medium are both pec, which leaves no room for a field")


def _read_layers(value: LayersLike) -> tuple[Layer, ...]:
    items = [value] if isinstance(value, str) else as_list(value)
    if not 1 <= len(items) <= limits.MAX_LAYERS:
        raise InputError(f"a body has 1 to {limits.MAX_LAYERS} layers, not {len(items)}")
    layers = []
    for number, item in enumerate(items, 1):
        if not isinstance(item, Layer):
            radius, *material = _colon_fields(item, f"layer {number}", "RADIUS:EPS[:MU]", 2)
            read_length(radius, f"the radius of layer {number}")  # to name the layer if it is bad
            item = Layer(radius, *material)
        layers.append(item)
    return tuple(layers)


def _colon_fields(item: object, name: str, form: str, least: int) -> list[Any]:
    """The parts of "a:b:c" or of (a, b, c), of which the last may be left out."""
    # The colon of C:\gold.yml is no separator.
    parts = re.split(r":(?!\\)", item) if isinstance(item, str) else as_list(item)
    if not least <= len(parts) <= least + 1:
        raise InputError(f"{name} must be {form}, not {quoted(item)}")
    return parts


def _implied_radius(last: Layer) -> Length | None:
    name = "the radius of the last layer"
    return read_physical_radius(last.radius, name) if read_length(last.radius, name).unit else None


def _check_radii(radii: Sequence[Fraction], last: Length) -> None:
    if any(inner >= outer for inner, outer in pairwise([Fraction(0), *radii])):
        raise InputError("the radii of the layers must be positive and rise, innermost first")
    if radii[-1] != 1 and last.unit:
        raise InputError(f"the last layer ends at {last}, and {argument('radius')} is not that")
    if radii[-1] != 1:
        raise InputError(
            "the last layer's radius must be 1, as bare lengths are in units of it; "
            "or give the radii with a unit, as in 50nm"
        )


def _keywords_text(record: Any, skip: str = "") -> str:
    """The arguments that were given to a dataclass, as in a call."""
    values = {f.name: getattr(record, f.name) for f in fields(record) if f.init and f.name != skip}
    return ", ".join(f"{name}={value!r}" for name, value in values.items() if value is not None)
