"""The terms of the Mittag-Leffler series. Each of the four has the form (79):

G = sum of F_n (x) F_n / (k - k_n)  +  (1/k) sum of +-Psi_j (x) Psi_j  +  delta functions.

Whether the partial sums converge is judged from how the terms behave at large k_n. That is
asymptotic reasoning and not a proof; the convergence study measures the same thing.
"""

from dataclasses import dataclass
from typing import TypeAlias

from rseref.arithmetic.base import Pair, Value
from rseref.model.system import Block, Point
from rseref.optics.waves.radial import Vector

Term: TypeAlias = tuple[Value, Vector]
"""(weight, Psi): the static pole gains weight Psi(r) (x) Psi(r'). Zero components are the int 0."""


@dataclass(frozen=True)
class Series:
    """One of the four series. They differ only in how they expand the static pole."""

    number: int
    equation: str
    state_functions: tuple[str, ...]
    """The functions that each resonant state adds to the static pole; see `state_terms`."""
    has_static_modes: bool
    has_radial_static_field: bool
    """Whether a static mode keeps the third component of (69)."""
    has_effective_mode: bool
    """Whether c xi(r) of (98) is added, which only a homogeneous sphere has."""
    delta_elements: tuple[int, ...]
    """The diagonal elements, counted from 0, that have a delta function beside the sums."""
    orders: tuple[tuple[int, int, int], ...]
    """For each element, the p of an error like N^-p at r != r'; 0 if there is no limit.

    A term is F_i F_j / k_n, and each third component brings one more 1 / k_n. In (75) the static
    pole takes one away. Static modes fall as 1 / lambda in the second component only.
    """

    def state_terms(self, field: Vector) -> list[Term]:
        """What the state F_n = (E, K, N) adds to the static pole:

        (68): nothing;   (75): -F (x) F;   (78): -(0, K, N) (x) (0, K, N) + K K in element 22;
        (98): the same, and N N in element 22.
        """
        _, second, third = field
        terms: dict[str, Term] = {
            "F": (-1, field),
            "KN": (-1, (0, second, third)),
            "K": (1, (0, second, 0)),
            "N": (1, (0, third, 0)),
        }
        return [terms[name] for name in self.state_functions]

    def static_mode_term(self, alpha: Value, potential: Pair) -> Term:
        """From (psi, r psi'): -(0, alpha psi, r psi') of (69); (78) keeps its second component."""
        return 1, (0, -alpha * potential[0], -potential[1] if self.has_radial_static_field else 0)


FIRST = Series(
    number=1,
    equation="(68)",
    state_functions=(),
    has_static_modes=True,
    has_radial_static_field=True,
    has_effective_mode=False,
    delta_elements=(),
    orders=((1, 1, 2), (1, 1, 1), (2, 1, 0)),
)
SECOND = Series(
    number=2,
    equation="(75)",
    state_functions=("F",),
    has_static_modes=False,
    has_radial_static_field=False,
    has_effective_mode=False,
    delta_elements=(0, 1, 2),
    orders=((0, 0, 1), (0, 0, 1), (1, 1, 2)),
)
THIRD = Series(
    number=3,
    equation="(78)",
    state_functions=("KN", "K"),
    has_static_modes=True,
    has_radial_static_field=False,
    has_effective_mode=False,
    delta_elements=(2,),
    orders=((1, 1, 2), (1, 1, 1), (2, 1, 2)),
)
FOURTH = Series(
    number=4,
    equation="(98)",
    state_functions=("KN", "K", "N"),
    has_static_modes=False,
    has_radial_static_field=False,
    has_effective_mode=True,
    delta_elements=(2,),
    orders=((1, 1, 2), (1, 1, 1), (2, 1, 2)),
)
SERIES = {series.number: series for series in (FIRST, SECOND, THIRD, FOURTH)}


def effective_mode_term(c2: Value, xi: Value) -> Term:
    """c^2 xi(r) xi(r') in element 22, the last term of (98)."""
    return c2, (0, xi, 0)


def scalar_terms(product: Value, k_n: Value, k: Value) -> dict[str, Value]:
    """One state's term of each scalar series, from product = E_n(r) E_n(r'), named by its limit:

    G11 (66), G11/k (70), G11/k^2 (73), g~ (the last sum of (73)), and 0, the sum rule (72).
    """
    static = -product / k_n**2
    return {
        "G11": product / (k - k_n),
        "G11/k": product / (k_n * (k - k_n)),
        "G11/k^2": product / (k_n**2 * (k - k_n)) + static / k,
        "gt": static,
        "sum-rule": product / k_n,
    }


def overlap(k_a: Value, wave_a: Pair, k_b: Value, wave_b: Pair) -> Value:
    """The integral of eps E_a E_b from 0 to R, from the two regular waves (E, H2) at R:

    (k_a H2_a E_b - k_b E_a H2_b) / (k_a^2 - k_b^2), by (35). It puts (71) under an integral.
    """
    return (k_a * wave_a[1] * wave_b[0] - k_b * wave_a[0] * wave_b[1]) / (k_a**2 - k_b**2)


MEANINGS = {
    "no": "the partial sums of this element do not converge to it at this point",
    "mean": "the element jumps at r = r', and its partial sums tend to the mean of the two sides",
    "unknown": "the surface is impedance-matched, and the partial sums may not converge",
}


def converges(block: Block, series: Series, i: int, j: int, point: Point, source: Point) -> str:
    """ "yes", or a key of MEANINGS. The indices count from 0."""
    order, system = series.orders[i][j], block.system
    if order == 0:
        return "no"
    outer, medium, radius = system.layers[-1], system.medium, system.radii[-1]
    eps, mu = outer.eps.at_radius(radius).value, outer.mu.at_radius(radius).value
    if eps * medium.mu.value == mu * medium.eps.value:
        # With no reflection at leading order the states sink like log k_n, and their fields grow.
        if system.is_empty:
            return "no"
        if not system.is_homogeneous or eps == -medium.eps.value:
            return "unknown"
        if order <= point.r + source.r:
            return "no"
    if point.r != source.r:
        return "yes"
    if point.r == radius and i < 2 and j < 2:
        return "no"  # G does not vanish on average on a large circle in k
    if (i == 1) != (j == 1):
        return "no" if point.r in system.radii else "mean"
    return "yes"
