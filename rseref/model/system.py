"""A system of concentric layers, and one (l, polarization) block of its equations."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, TypeAlias, TypeVar

from rseref.arithmetic.exact import Exact, Surd
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.arithmetic.polynomials import vanishes_between
from rseref.errors import InputError
from rseref.model.geometry import SPHERE, Geometry
from rseref.model.profiles import VACUUM, Material, Profile

T = TypeVar("T")

Polarization: TypeAlias = Literal["TE", "TM"]


@dataclass(frozen=True)
class Point:
    """A radius and the region that it is in, which settles the side on an interface.

    Region 0 is the core; the region after the last layer is the surrounding medium.
    """

    r: Any
    region: int


@dataclass(frozen=True)
class System:
    """Concentric layers, innermost first, each with its outer radius, in a uniform medium.

    The first layer, or the medium, may be a perfect conductor.
    """

    radii: tuple[Any, ...]
    layers: tuple[Material, ...]
    medium: Material = VACUUM
    geometry: Geometry = SPHERE

    @cached_property
    def materials(self) -> tuple[Material, ...]:
        """One for each region."""
        return (*self.layers, self.medium)

    @cached_property
    def is_real(self) -> bool:
        """Whether no material has loss or gain. Such a system is mirror-symmetric too."""
        return all(material.is_real for material in self.materials)

    @cached_property
    def is_mirror_symmetric(self) -> bool:
        """Whether states come in pairs k and -conj k, as they do with damped oscillators too."""
        return all(material.is_mirror_symmetric for material in self.materials)

    @cached_property
    def dispersions(self) -> tuple[Profile, ...]:
        """Each eps and mu that depends on k, once."""
        return tuple(dict.fromkeys(d for layer in self.layers for d in layer.dispersions))

    @property
    def is_dispersive(self) -> bool:
        return bool(self.dispersions)

    @property
    def is_analytic(self) -> bool:
        """Whether every material is known off the real axis of k."""
        return all(profile.is_analytic for profile in self.dispersions)

    @cached_property
    def is_graded(self) -> bool:
        return not all(layer.is_uniform for layer in self.layers)

    @property
    def has_conducting_core(self) -> bool:
        return self.layers[0].is_conductor

    @property
    def is_closed(self) -> bool:
        """Whether a conducting wall makes it a cavity."""
        return self.medium.is_conductor

    @property
    def has_cut(self) -> bool:
        """Whether its outgoing wave has a branch point at k = 0."""
        return self.geometry.has_cut and not self.is_closed

    @property
    def has_conductor(self) -> bool:
        return self.has_conducting_core or self.is_closed

    @property
    def is_homogeneous(self) -> bool:
        """Whether it is one uniform material in a uniform medium."""
        return len(self.layers) == 1 and not self.is_graded and not self.has_conductor

    @cached_property
    def is_empty(self) -> bool:
        """Whether there is nothing to scatter from."""
        return all(layer == self.medium for layer in self.layers)

    @cached_property
    def uniform_impedance(self) -> Exact | None:
        """eps / mu, if it is the same everywhere. TE and TM then have the same solutions."""
        if self.has_conductor:
            return None
        ratio: Exact = self.medium.eps.value / self.medium.mu.value
        return ratio if all(own.eps.ratio_to(own.mu) == ratio for own in self.layers) else None

    @cached_property
    def lone_step_of_eps(self) -> tuple[Any, Any] | None:
        """The radius at which eps falls and by how much, if nothing else changes anywhere."""
        merged = self.merged()
        (radius, *more), (inner, *_, outer) = merged.radii, merged.materials
        if more or not inner.is_constant or inner.mu != outer.mu:
            return None
        return radius, inner.eps.value - outer.eps.value

    @cached_property
    def uniform_phases(self) -> tuple[Any, Any] | None:
        """For a cavity, two numbers of which every eps, and every mu, is a positive multiple.

        Its wave equation is then that of a lossless cavity, in k^2 times their product.
        """
        layers = [layer for layer in self.layers if not layer.is_conductor]
        if not (self.is_closed and all(layer.is_constant for layer in layers)):
            return None
        eps, mu = layers[0].eps.value, layers[0].mu.value
        ratios = [x for layer in layers for x in (layer.eps.value / eps, layer.mu.value / mu)]
        return None if any(ratio.im or ratio.re <= 0 for ratio in ratios) else (eps, mu)

    @cached_property
    def common_index_squared(self) -> Exact | None:
        """n^2 of the outermost material, if every eps and every mu is a real multiple of its own.

        In terms of n k, the wave equation is then that of a system without loss or gain.
        """
        *inner, last = (material for material in self.materials if not material.is_conductor)
        if not (last.is_constant and last.index_squared):
            return None
        eps, mu = last.eps.value, last.mu.value
        is_common = all(
            m.eps.is_real_multiple_of(eps) and m.mu.is_real_multiple_of(mu) for m in inner
        )
        return eps * mu if is_common else None

    def is_on_conductor(self, point: Point) -> bool:
        """Whether the point is on the surface of a conductor, on the side of the field."""
        on_core = self.has_conducting_core and point == Point(self.radii[0], 1)
        return on_core or (self.is_closed and point == Point(self.radii[-1], len(self.layers) - 1))

    def is_in_conductor(self, point: Point) -> bool:
        return self.materials[point.region].is_conductor

    def point(self, r: Fraction | Surd, *, outside: bool = False) -> Point:
        """A point on an interface is inside it unless `outside`."""
        return Point(r, sum(r > radius or (r == radius and outside) for radius in self.radii))

    def is_just_outside(self, point: Point) -> bool:
        """Whether the point is on an interface, and on its outer side."""
        return point.r in self.radii[: point.region]

    def merged(self) -> "System":
        """The same system without the interfaces between equal materials; one layer stays."""
        kept = [i for i, (a, b) in enumerate(pairwise(self.materials)) if a != b] or [-1]
        radii, layers = zip(*((self.radii[i], self.layers[i]) for i in kept), strict=True)
        return replace(self, radii=radii, layers=layers)

    def fixed_at(self, k: WaveNumber) -> "System":
        """The same for use at this k alone, with a constant for each material that is rational.

        A layer may then equal its neighbour, or be opposite to it, which no ball could show.
        """
        if not self.is_dispersive:
            return self
        return replace(self, layers=tuple(layer.fixed_at(k) for layer in self.layers)).merged()

    def span(self, region: int) -> tuple[Any, Any]:
        """The inner and outer radius of a layer."""
        return self.radii[region - 1] if region else Fraction(0), self.radii[region]


@dataclass(frozen=True)
class Block:
    """The radial problem for one l and one polarization."""

    physical: System
    l: int
    pol: Polarization
    memo: dict[Any, Any] = field(default_factory=dict, compare=False, repr=False)

    def exchange(self, electric: T, magnetic: T) -> tuple[T, T]:
        """The exchange (30): what plays the part of eps in this block, and what that of mu."""
        return (electric, magnetic) if self.pol == "TE" else (magnetic, electric)

    @cached_property
    def system(self) -> System:
        """The system whose TE block this is: for TM, the exchange (30) of eps and mu."""
        if self.pol == "TE":
            return self.physical
        *layers, medium = (Material(*self.exchange(m.eps, m.mu)) for m in self.physical.materials)
        return replace(self.physical, layers=tuple(layers), medium=medium)

    def check_profiles(self) -> None:
        """Refuse a graded layer in which the wave equation (35) is singular."""
        names = self.exchange("eps", "mu")
        for index, material in enumerate(self.system.layers):
            if material.is_uniform:
                continue
            if material.dispersions:
                raise InputError(f"layer {index + 1} cannot be both graded and dispersive")
            eps, mu = material.eps.as_ratio(), material.mu.as_ratio()
            for name, profile, polynomial, fault in (
                (names[0], material.eps, eps.denominator, "pole"),
                (names[1], material.mu, mu.denominator, "pole"),
                (names[1], material.mu, mu.numerator, "zero"),
            ):
                if len(polynomial) > 1 and vanishes_between(polynomial, *self.system.span(index)):
                    raise InputError(
                        f"{name} = {profile.text} has a {fault} in layer {index + 1}, "
                        f"where the {self.pol} wave equation is singular"
                    )
