"""A change of eps and mu in shells of the basis sphere."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from rseref.arithmetic import polynomials
from rseref.arithmetic.exact import Exact, rational_text
from rseref.arithmetic.polynomials import ZERO, Polynomial
from rseref.errors import InputError
from rseref.expansion.arrays import Array, Arrays, polynomial_at, profile_at
from rseref.expansion.versions import Version
from rseref.model.profiles import Material, Profile
from rseref.model.system import Block, System
from rseref.optics.static.pole import has_static_resonance

Change: TypeAlias = Polynomial | Callable[..., Array]
"""A polynomial in r, or a function of arrays of doubles: of r in a shell, or of x, y and z."""

NO_CHANGE: Polynomial = (ZERO,)


def makes_zero(material: Exact, change: Polynomial, inner: Fraction, outer: Fraction) -> bool:
    """Whether the changed material is 0 at some radius from `inner` to `outer`."""
    return polynomials.vanishes_between(polynomials.add(change, (material,)), inner, outer)


@dataclass(frozen=True)
class Shell:
    """The change of the physical eps and mu between two radii."""

    inner: Fraction
    outer: Fraction
    deps: Change
    dmu: Change


@dataclass(frozen=True)
class Piece:
    """The part of a shell in one layer of the basis.

    `materials` and `changes` are the diagonals of P and of dP, (81), after the exchange (30).
    """

    inner: Fraction
    outer: Fraction
    region: int
    materials: tuple[Profile, ...]
    changes: tuple[Change, ...]

    def is_changed(self, component: int) -> bool:
        return self.changes[component] != NO_CHANGE

    def constant_weight(self, version: Version, component: int) -> Exact | None:
        """The weight, if it does not depend on r."""
        material, change = self.materials[component], self.changes[component]
        if callable(change) or len(change) > 1 or material.depends_on_r:
            return None
        weight: Exact = version.weight(component, material.value, change[0])
        return weight

    def weight(self, la: Arrays, version: Version, component: int, r: Array) -> Array:
        return version.weight(component, *self.sampled(la, component, r))

    def sampled(self, la: Arrays, component: int, r: Array) -> tuple[Array, Array]:
        """The material and its change at some radii."""
        change = self.changes[component]
        material = profile_at(la, self.materials[component], r)
        return material, change(r.real) if callable(change) else polynomial_at(la, change, r)


class Perturbation:
    """Shells that do not overlap, inside the basis sphere."""

    def __init__(self, block: Block, shells: Sequence[Shell]) -> None:
        self.block, self.shells = block, shells
        self.pieces = []
        for shell in shells:
            deps, dmu = block.exchange(shell.deps, shell.dmu)
            for region, layer in enumerate(block.system.layers):
                start, end = block.system.span(region)
                inner, outer = max(start, shell.inner), min(end, shell.outer)
                if inner < outer:
                    materials = layer.eps, layer.mu, layer.mu
                    self.pieces.append(Piece(inner, outer, region, materials, (deps, dmu, dmu)))

    @property
    def is_zero(self) -> bool:
        return all(change == NO_CHANGE for piece in self.pieces for change in piece.changes)

    @property
    def is_polynomial(self) -> bool:
        return not any(callable(c) for piece in self.pieces for c in piece.changes)

    @property
    def is_real(self) -> bool:
        changes = [change for piece in self.pieces for change in piece.changes]
        return all(not callable(p) and not any(c.im for c in p) for p in changes)

    @property
    def meets_static_pole(self) -> bool:
        """Whether mu changes (eps for TM). If not, versions 1, 3 and 4 are the same."""
        return any(piece.is_changed(1) for piece in self.pieces)

    def has_weights_on_one_axis(self, version: Version) -> bool:
        """Whether the weights of V or U are all real, or all imaginary."""
        if self.is_real:
            return True
        weights: list[Exact] = []
        for piece in self.pieces:
            for component, change in enumerate(piece.changes):
                if (constant := piece.constant_weight(version, component)) is not None:
                    weights.append(constant)
                elif callable(change) or component in version.series.delta_elements:
                    return False
                else:
                    weights += change
        return not any(w.re for w in weights) or not any(w.im for w in weights)

    def field_factors(
        self, la: Arrays, version: Version, r: Fraction, *, outside: bool
    ) -> list[Array]:
        """`Version.field_factor` of each component. `outside` picks the side on an edge."""
        at = la.array([la.ar.number(r)])
        for piece in self.pieces:
            if piece.inner < r < piece.outer or r == (piece.inner if outside else piece.outer):
                return [version.field_factor(c, *piece.sampled(la, c, at)) for c in range(3)]
        return [1, 1, 1]

    def check(self, version: Version) -> None:
        """Refuse a perturbed material that is 0 where this version divides by it."""
        names = self.block.exchange("eps", "mu")
        dividers = {1: f"the {self.block.pol} wave equation"}
        if 0 in version.series.delta_elements:
            dividers = {0: f"version {version.number}"} | dividers
        for piece in self.pieces:
            for component, divider in dividers.items():
                change, name = piece.changes[component], names[component]
                if callable(change):
                    continue  # the quadrature meets its zeros
                changed = piece.materials[component].as_ratio().plus(change).numerator
                if polynomials.vanishes_between(changed, piece.inner, piece.outer):
                    span = " to ".join(map(rational_text, (piece.inner, piece.outer)))
                    raise InputError(
                        f"{name} + d{name} is 0 in the shell from {span}, and {divider} divides "
                        "by it"
                    )
        if self.is_polynomial and has_static_resonance(self.perturbed()):
            raise InputError("a state of the perturbed sphere lies on the static pole k = 0")

    def perturbed(self) -> Block:
        """The perturbed sphere itself, in as few layers as it needs."""
        system = self.block.physical
        edges = {Fraction(0), *system.radii, *(r for s in self.shells for r in (s.inner, s.outer))}
        radii: list[Fraction] = []
        layers: list[Material] = []
        for inner, outer in pairwise(sorted(edges)):
            material = system.layers[system.point(outer).region]
            for shell in self.shells:
                if shell.inner <= inner < shell.outer:
                    if callable(shell.deps) or callable(shell.dmu):
                        raise InputError("exact states need a polynomial, not a Python function")
                    eps, mu = material.eps.as_ratio(), material.mu.as_ratio()
                    material = Material(eps.plus(shell.deps), mu.plus(shell.dmu))
            if layers and layers[-1] == material:
                del radii[-1], layers[-1]
            radii.append(outer)
            layers.append(material)
        if len(layers) > 1 and layers[-1] == system.medium:
            del radii[-1], layers[-1]
        sphere = System(tuple(radii), tuple(layers), system.medium)
        return Block(sphere, self.block.l, self.block.pol)
