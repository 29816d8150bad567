"""The four versions of the expansion, one record each. Version n rests on the n-th series."""

from collections.abc import Callable
from dataclasses import dataclass

from rseref.arithmetic.base import Value
from rseref.expansion import eigenproblem
from rseref.optics.series import terms as series
from rseref.optics.series.terms import Series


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
            return eigenproblem.local_field(material, change)
        return 1

    def weight(self, component: int, material: Value, change: Value) -> Value:
        """An element of dP in (16), of dP (P + dP)^-1 P in (23), and of dP D in (84)."""
        return change * self.field_factor(component, material, change)


_FORM_18 = eigenproblem.element_18, eigenproblem.coefficient_18
_FORM_24 = eigenproblem.element_24, eigenproblem.coefficient_24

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
