"""The change of one material in space: a polynomial in r, a constant tensor, or a function.

Samples have a row for each radius and a column for each direction, or one of either for all. Those
of a tensor have two more axes, for its Cartesian components.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from rseref.arithmetic.exact import Exact
from rseref.arithmetic.polynomials import Polynomial
from rseref.errors import InputError
from rseref.expansion.arrays import Array, Arrays, polynomial_at
from rseref.expansion.perturbation import NO_CHANGE, makes_zero
from rseref.expansion.versions import Version, adjugate_and_determinant
from rseref.model.profiles import polynomial_text

Directions: TypeAlias = tuple[Array, Array, Array]
"""The components x, y and z of unit vectors."""

Radii: TypeAlias = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class MaterialChange(ABC):
    """The change of the material `name`, which is "eps" or "mu"."""

    name: str

    @property
    def is_zero(self) -> bool:
        return False

    @property
    def is_tensor(self) -> bool:
        return False

    @property
    def is_function(self) -> bool:
        return False

    @property
    def is_real(self) -> bool:
        """Whether it is known to be real."""
        return False

    @property
    def breaks_axial_symmetry(self) -> bool:
        """Whether a rotation about z is known to alter it. That of a function must be sampled."""
        return False

    @property
    @abstractmethod
    def text(self) -> str:
        """What a table records."""

    @abstractmethod
    def at(self, la: Arrays, r: Array, directions: Directions) -> Array:
        """The samples at the radii of the column `r`."""

    def has_constant_weight(self, version: Version) -> bool:
        """Whether its weight in this version is the same at every point of a layer."""
        return False

    def obstacle(self, version: Version, material: Exact, radii: Radii) -> str | None:
        """Why the version cannot take it where the basis has this material, if that is known."""
        return None


@dataclass(frozen=True)
class PolynomialChange(MaterialChange):
    """An isotropic change that is a polynomial in r."""

    polynomial: Polynomial

    @property
    def is_zero(self) -> bool:
        return self.polynomial == NO_CHANGE

    @property
    def is_real(self) -> bool:
        return not any(coefficient.im for coefficient in self.polynomial)

    @property
    def text(self) -> str:
        return polynomial_text(self.polynomial)

    def at(self, la: Arrays, r: Array, directions: Directions) -> Array:
        return polynomial_at(la, self.polynomial, r)

    def has_constant_weight(self, version: Version) -> bool:
        return len(self.polynomial) == 1

    def obstacle(self, version: Version, material: Exact, radii: Radii) -> str | None:
        if makes_zero(material, self.polynomial, *radii):
            return "is 0 in the changed region, and the wave equation divides by it"
        return None


@dataclass(frozen=True)
class TensorChange(MaterialChange):
    """A constant symmetric tensor, whose `elements` are xx, yy, zz, yz, xz and xy."""

    elements: tuple[Exact, ...]

    @property
    def is_zero(self) -> bool:
        return not any(self.elements)

    @property
    def is_tensor(self) -> bool:
        return True

    @property
    def is_real(self) -> bool:
        return not any(element.im for element in self.elements)

    @property
    def text(self) -> str:
        words = [polynomial_text((element,)) for element in self.elements]
        if any(self.elements[3:]):
            return f"tensor({','.join(words)})"
        return f"diag({','.join(words[:3])})"

    @property
    def breaks_axial_symmetry(self) -> bool:
        return self.elements[0] != self.elements[1] or any(self.elements[3:])

    def at(self, la: Arrays, r: Array, directions: Directions) -> Array:
        return _as_matrix(la.array(map(la.ar.number, self.elements)))[None, None]

    def has_constant_weight(self, version: Version) -> bool:
        return not version.splits_components

    def obstacle(self, version: Version, material: Exact, radii: Radii) -> str | None:
        changed = _as_matrix(np.array(self.elements)) + np.diag([material] * 3)
        adjugate, determinant = adjugate_and_determinant(changed)
        if not determinant:
            return "is a singular tensor, and the wave equation needs its inverse"
        if not version.splits_components or any(element.im for element in changed.flat):
            return None
        # By Sylvester's criterion a real tensor is definite if and only if these are positive.
        if adjugate[2, 2].re > 0 and (determinant * changed[0, 0]).re > 0:
            return None
        return (
            f"has principal values of both signs, so its radial element passes through 0, and "
            f"version {version.number} divides by that; use version 1 or 2"
        )


def _as_matrix(elements: Array) -> Array:
    return elements[np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])]


@dataclass(frozen=True)
class FunctionChange(MaterialChange):
    """A function of arrays of x, y and z. If it `gives_tensors`, a number is that times 1."""

    function: Callable[..., Array]
    gives_tensors: bool = False

    @property
    def is_tensor(self) -> bool:
        return self.gives_tensors

    @property
    def is_function(self) -> bool:
        return True

    @property
    def text(self) -> str:
        return "function"

    def at(self, la: Arrays, r: Array, directions: Directions) -> Array:
        values = self.function(*(r * part for part in directions))
        if values.ndim == r.ndim:
            return values[..., None, None] * np.eye(3) if self.gives_tensors else values
        if not self.gives_tensors:
            raise InputError(
                f"d{self.name} returns a number at most points and a tensor at a few; "
                "let it return a 3 x 3 array everywhere"
            )
        return values
