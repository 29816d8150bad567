"""A change of eps and mu in shells of the basis sphere."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

from rseref.arithmetic import polynomials
from rseref.arithmetic.base import Value
from rseref.arithmetic.exact import Exact, rational_text
from rseref.arithmetic.polynomials import ZERO, Polynomial
from rseref.errors import InputError
from rseref.expansion.arrays import Array, Arrays
from rseref.expansion.eigenproblem import local_field
from rseref.model.system import Block, Material, System
from rseref.optics.series import delta_elements
from rseref.optics.static_pole import has_static_resonance

Change: TypeAlias = Polynomial | Callable[[Array], Array]
"""A polynomial in r, or a function of an array of doubles."""

NO_CHANGE: Polynomial = (ZERO,)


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
    materials: tuple[Exact, ...]
    changes: tuple[Change, ...]

    def is_changed(self, component: int) -> bool:
        return self.changes[component] != NO_CHANGE

    def constant_weight(self, version: int, component: int) -> Exact | None:
        """The weight, if it does not depend on r."""
        change = self.changes[component]
        if callable(change) or len(change) > 1:
            return None
        weight: Exact = change[0] * _factor(version, component, self.materials[component], *change)
        return weight

    def weight(self, la: Arrays, version: int, component: int, r: Array) -> Array:
        """An element of dP in version 1, of dP (P + dP)^-1 P in (23), and of dP D in (84)."""
        change = self._change(la, component, r)
        return change * _factor(version, component, la.array([self._p(la, component)]), change)

    def factor(self, la: Arrays, version: int, component: int, r: Array) -> Array:
        """The weight without its dP, which multiplies the perturbed field."""
        change = self._change(la, component, r)
        return _factor(version, component, la.array([self._p(la, component)]), change)

    def _p(self, la: Arrays, component: int) -> Value:
        return la.ar.number(self.materials[component])

    def _change(self, la: Arrays, component: int, r: Array) -> Array:
        change = self.changes[component]
        if callable(change):
            return change(r.real)
        return r * 0 + polynomials.value_at([la.array([la.ar.number(c)]) for c in change], r)


def _factor(version: int, component: int, material: Value, change: Value) -> Any:
    return local_field(material, change) if component in delta_elements(version) else 1


class Perturbation:
    """Shells that do not overlap, inside a sphere of uniform layers."""

    def __init__(self, block: Block, shells: Sequence[Shell]) -> None:
        self.block, self.shells = block, shells
        self.pieces = []
        for shell in shells:
            deps, dmu = (shell.deps, shell.dmu) if block.pol == "TE" else (shell.dmu, shell.deps)
            for region, layer in enumerate(block.system.layers):
                start, end = block.system.span(region)
                inner, outer = max(start, shell.inner), min(end, shell.outer)
                if inner < outer:
                    materials = layer.eps[0], layer.mu[0], layer.mu[0]
                    self.pieces.append(Piece(inner, outer, region, materials, (deps, dmu, dmu)))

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

    def has_weights_on_one_axis(self, version: int) -> bool:
        """Whether the weights of V or U are all real, or all imaginary."""
        if self.is_real:
            return True
        weights: list[Exact] = []
        for piece in self.pieces:
            for component, change in enumerate(piece.changes):
                if (constant := piece.constant_weight(version, component)) is not None:
                    weights.append(constant)
                elif callable(change) or component in delta_elements(version):
                    return False
                else:
                    weights += change
        return not any(w.re for w in weights) or not any(w.im for w in weights)

    def piece_at(self, r: Fraction, *, outside: bool) -> Piece | None:
        for piece in self.pieces:
            if piece.inner < r < piece.outer or r == (piece.inner if outside else piece.outer):
                return piece
        return None

    def check(self, version: int) -> None:
        """Refuse a perturbed material that is 0 where this version divides by it."""
        names = ("eps", "mu") if self.block.pol == "TE" else ("mu", "eps")
        for piece in self.pieces:
            for component in (0, 1) if version == 2 else (1,):
                change, name = piece.changes[component], names[component]
                if callable(change):
                    continue  # the quadrature meets its zeros
                total = polynomials.add(change, (piece.materials[component],))
                if polynomials.vanishes_between(total, piece.inner, piece.outer):
                    span = " to ".join(map(rational_text, (piece.inner, piece.outer)))
                    divider = f"the {self.block.pol} wave equation" if component else "version 2"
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
                    eps, mu = material.eps, material.mu
                    material = Material(
                        polynomials.add(eps, shell.deps), polynomials.add(mu, shell.dmu)
                    )
            if layers and layers[-1] == material:
                del radii[-1], layers[-1]
            radii.append(outer)
            layers.append(material)
        if len(layers) > 1 and layers[-1] == system.medium:
            del radii[-1], layers[-1]
        sphere = System(tuple(radii), tuple(layers), system.medium)
        return Block(sphere, self.block.l, self.block.pol)
