"""A spherically symmetric system, and one (l, polarization) block of its equations."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, TypeAlias

from rseref.arithmetic.polynomials import ONE
from rseref.arithmetic.surds import Surd

Profile: TypeAlias = tuple[Any, ...]
"""The coefficients of eps(r) or mu(r), lowest power first: Exact numbers, or symbols in proofs."""

Polarization: TypeAlias = Literal["TE", "TM"]


@dataclass(frozen=True)
class Material:
    eps: Profile
    mu: Profile

    @property
    def is_uniform(self) -> bool:
        return len(self.eps) == len(self.mu) == 1

    @property
    def at_origin(self) -> "Material":
        """The constants at r = 0. If eps(0) = 0, n = 1 takes its place to normalize a wave."""
        return Material((self.eps[0] or 1 / self.mu[0],), self.mu[:1])

    @property
    def is_real(self) -> bool:
        return not any(coefficient.im for coefficient in self.eps + self.mu)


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
        """Whether all materials are real, so that states come in pairs k and -conj k."""
        return all(material.is_real for material in self.materials)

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
        if more or not inner.is_uniform or inner.mu != outer.mu:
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

    @cached_property
    def system(self) -> System:
        """The system whose TE block this is: for TM, the exchange (30) of eps and mu."""
        if self.pol == "TE":
            return self.physical
        *layers, medium = (Material(m.mu, m.eps) for m in self.physical.materials)
        return System(self.physical.radii, tuple(layers), medium)
