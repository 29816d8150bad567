"""A spherically symmetric system, and one (l, polarization) block of its equations."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, TypeAlias, TypeVar

from rseref.arithmetic.exact import Surd
from rseref.arithmetic.polynomials import ONE, vanishes_between
from rseref.errors import InputError
from rseref.model import profiles
from rseref.model.profiles import Dispersion, Profile, as_ratio, profile_at, profile_text

T = TypeVar("T")

Polarization: TypeAlias = Literal["TE", "TM"]


@dataclass(frozen=True)
class Material:
    eps: Profile
    mu: Profile

    @property
    def is_uniform(self) -> bool:
        """Whether it is the same at every r."""
        return not (profiles.is_graded(self.eps) or profiles.is_graded(self.mu))

    @property
    def dispersions(self) -> tuple[Dispersion, ...]:
        """Those of eps and mu that depend on k."""
        return tuple(p for p in (self.eps, self.mu) if isinstance(p, Dispersion))

    @property
    def is_constant(self) -> bool:
        """Whether eps and mu depend on neither r nor k, so that they are `eps[0]` and `mu[0]`."""
        return self.is_uniform and not self.dispersions

    @property
    def at_origin(self) -> "Material":
        """The material at r = 0. If eps(0) = 0, n = 1 takes its place to normalize a wave."""
        if self.is_uniform:
            return self
        eps, mu = (profile_at(profile, 0) for profile in (self.eps, self.mu))
        return Material((eps or 1 / mu,), (mu,))

    @property
    def is_real(self) -> bool:
        """Whether it has neither loss nor gain."""
        return profiles.is_real(self.eps) and profiles.is_real(self.mu)


VACUUM = Material((ONE,), (ONE,))


@dataclass(frozen=True)
class Point:
    """A radius and the region that it is in, which settles the side on an interface.

    Region 0 is the core; the region after the last layer is the surrounding medium.
    """

    r: Any
    region: int


@dataclass(frozen=True)
class System:
    """Concentric layers, innermost first, each with its outer radius, in a uniform medium."""

    radii: tuple[Any, ...]
    layers: tuple[Material, ...]
    medium: Material = VACUUM

    @property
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
        if not self.is_dispersive:
            return self.is_real
        return all(profiles.is_mirror_symmetric(p) for m in self.materials for p in (m.eps, m.mu))

    @cached_property
    def dispersions(self) -> tuple[Dispersion, ...]:
        """Each eps and mu that depends on k, once."""
        return tuple(dict.fromkeys(d for layer in self.layers for d in layer.dispersions))

    @property
    def is_dispersive(self) -> bool:
        return bool(self.dispersions)

    @cached_property
    def is_graded(self) -> bool:
        return not all(layer.is_uniform for layer in self.layers)

    @property
    def is_homogeneous(self) -> bool:
        return len(self.layers) == 1 and not self.is_graded

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing to scatter from."""
        return all(layer == self.medium for layer in self.layers)

    @cached_property
    def lone_step_of_eps(self) -> tuple[Any, Any] | None:
        """The radius at which eps falls and by how much, if nothing else changes anywhere."""
        merged = self.merged()
        (radius, *more), (inner, *_, outer) = merged.radii, merged.materials
        if more or not inner.is_constant or inner.mu != outer.mu:
            return None
        return radius, inner.eps[0] - outer.eps[0]

    def point(self, r: Fraction | Surd, *, outside: bool = False) -> Point:
        """A point on an interface is inside it unless `outside`."""
        return Point(r, sum(r > radius or (r == radius and outside) for radius in self.radii))

    def merged(self) -> "System":
        """The same system without the interfaces between equal materials; one layer stays."""
        kept = [i for i, (a, b) in enumerate(pairwise(self.materials)) if a != b] or [-1]
        radii, layers = zip(*((self.radii[i], self.layers[i]) for i in kept), strict=True)
        return System(radii, layers, self.medium)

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
        return System(self.physical.radii, tuple(layers), medium)

    def check_profiles(self) -> None:
        """Refuse a graded layer in which the wave equation (35) is singular."""
        names = self.exchange("eps", "mu")
        for index, material in enumerate(self.system.layers):
            if material.is_uniform:
                continue
            if material.dispersions:
                raise InputError(f"layer {index + 1} cannot be both graded and dispersive")
            eps, mu = as_ratio(material.eps), as_ratio(material.mu)
            for name, profile, polynomial, fault in (
                (names[0], material.eps, eps.denominator, "pole"),
                (names[1], material.mu, mu.denominator, "pole"),
                (names[1], material.mu, mu.numerator, "zero"),
            ):
                if len(polynomial) > 1 and vanishes_between(polynomial, *self.system.span(index)):
                    raise InputError(
                        f"{name} = {profile_text(profile)} has a {fault} in layer {index + 1}, "
                        f"where the {self.pol} wave equation is singular"
                    )
