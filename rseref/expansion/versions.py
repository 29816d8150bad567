"""The four versions of the expansion, and the elements of their eigenproblems.

Version n rests on the n-th series. The formulas run on numbers, arrays and symbols alike. In them
`delta` is 1 on the diagonal and 0 off it; `root_n` and `root_m` are square roots of k_n and k_m.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rseref.arithmetic.base import Value
from rseref.optics.series import terms as series
from rseref.optics.series.terms import Series


def element_18(delta: Value, root_n: Value, root_m: Value, v: Value) -> Value:
    """delta / k_n + V~_nm / sqrt(k_n k_m), (18). The eigenvalues are 1 / k.

    It is the symmetric form of (k - k_n) c_n = -k sum V~_nm c_m, which is (17) and (85).
    """
    return (delta + v) / root_n / root_m


def element_24(delta: Value, root_n: Value, root_m: Value, u: Value) -> Value:
    """delta k_n - U_nm sqrt(k_n k_m), (24). The eigenvalues are k.

    It is the symmetric form of (k - k_n) d_n = -k_n sum U_nm d_m, (22).
    """
    return (delta - u) * root_n * root_m


def coefficient_18(b: Value, root_n: Value, root: Value) -> Value:
    """c_n = b_n sqrt(k / k_n), from an eigenvector of (18); `root` is sqrt(k)."""
    return b * root / root_n


def coefficient_24(a: Value, root_n: Value, root: Value) -> Value:
    """d_n = a_n sqrt(k_n / k), from an eigenvector of (24); `root` is sqrt(k)."""
    return a * root_n / root


def local_field(material: Value, change: Value) -> Value:
    """P / (P + dP): what a delta function in G does to that component of the field.

    It is the factor in (20) and (23), and the third element of D in (84).
    """
    return material / (change + material)


def adjugate_and_determinant(a: Value) -> tuple[Value, Value]:
    """Those of the 3 x 3 matrices on the last two axes of an array, from their cofactors."""
    after, before = [1, 2, 0], [2, 0, 1]
    rows, other_rows = a[..., after, :], a[..., before, :]
    cofactors = rows[..., after] * other_rows[..., before]
    cofactors = cofactors - rows[..., before] * other_rows[..., after]
    return np.swapaxes(cofactors, -1, -2), (a[..., 0, :] * cofactors[..., 0, :]).sum(axis=-1)


@dataclass(frozen=True)
class Version:
    series: Series
    equation: str
    element: Callable[[Value, Value, Value, Value], Value]
    """An element of the symmetric matrix that is diagonalized."""
    coefficient: Callable[[Value, Value, Value], Value]
    """A coefficient of the expansion, from an element of an eigenvector."""
    inverts_k: bool
    """Whether the eigenvalues of that matrix are 1 / k."""
    matrices: tuple[str, ...]
    """The names of the matrix of overlaps and, where static functions screen it, of the result."""
    claimed_order: int
    """The order of convergence that the preprint states when the static pole takes part."""

    @property
    def number(self) -> int:
        return self.series.number

    @property
    def is_screened(self) -> bool:
        """Whether it has static functions, which turn V into V~."""
        return len(self.matrices) > 1

    @property
    def splits_components(self) -> bool:
        """Whether the tangential and the radial part of a state are static functions apart."""
        return "K" in self.series.state_functions

    @property
    def repeats_radial_part(self) -> bool:
        """Whether the radial part of each state serves as a tangential function too, as in (98)."""
        return "N" in self.series.state_functions

    def field_factor(self, component: int, material: Value, change: Value) -> Value:
        """An element of D in (84), or of (P + dP)^-1 P in (20). Components count from 0."""
        if component in self.series.delta_elements:
            return local_field(material, change)
        return 1

    def weight(self, component: int, material: Value, change: Value) -> Value:
        """An element of dP in (16), of dP (P + dP)^-1 P in (23), and of dP D in (84)."""
        return change * self.field_factor(component, material, change)

    def tensor_weight(self, material: Value, change: Value, e: Value) -> Value:
        """`weight` for a tensor dP, where the basis has the number P and e points along r.

        The delta function of G is 1 / P in version 2, and e e^T / P in versions 3 and 4, so

            version 2:        dP (P + dP)^-1 P,  (25),
            versions 3, 4:    dP D = dP - (dP e) (dP e)^T / (P + e . dP e).

        The components are on the last two axes of `change`, and on the last of `e`.
        """
        if not self.series.delta_elements:
            return change
        if not self.splits_components:
            inverse, divisor = adjugate_and_determinant(change + np.eye(3, dtype=int) * material)
            return change @ inverse * material / divisor[..., None, None]
        column = change @ e[..., None]
        return change - column * np.swapaxes(column, -1, -2) / (e[..., None, :] @ column + material)


_FORM_18 = element_18, coefficient_18
_FORM_24 = element_24, coefficient_24

WITH_STATIC_MODES = Version(
    series.FIRST, "(18)", *_FORM_18, inverts_k=True, matrices=("V", "Vt"), claimed_order=1
)
STATES_ALONE = Version(
    series.SECOND, "(24)", *_FORM_24, inverts_k=False, matrices=("U",), claimed_order=1
)
QUICK_WITH_STATIC_MODES = Version(
    series.THIRD, "(85) with (78)", *_FORM_18, inverts_k=True, matrices=("V", "Vt"), claimed_order=3
)
QUICK = Version(
    series.FOURTH,
    "(85) with (98)",
    *_FORM_18,
    inverts_k=True,
    matrices=("V", "Vt"),
    claimed_order=3,
)
VERSIONS = {
    version.number: version
    for version in (WITH_STATIC_MODES, STATES_ALONE, QUICK_WITH_STATIC_MODES, QUICK)
}
