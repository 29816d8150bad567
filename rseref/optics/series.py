"""The terms of the Mittag-Leffler series. Each of the four has the form (79):

G = sum of F_n (x) F_n / (k - k_n)  +  (1/k) sum of +-Psi_j (x) Psi_j  +  delta functions.
"""

from typing import TypeAlias

from rseref.arithmetic.base import Pair, Value
from rseref.optics.radial import Vector

Term: TypeAlias = tuple[Value, Vector]
"""(weight, Psi): the static pole gains weight Psi(r) (x) Psi(r'). Zero components are the int 0."""

EQUATIONS = {1: "(68)", 2: "(75)", 3: "(78)", 4: "(98)"}
VERSIONS_WITH_STATIC_MODES = (1, 3)


def state_terms(version: int, field: Vector) -> list[Term]:
    """What the state F_n = (E, K, N) adds to the static pole:

    (68): nothing;   (75): -F (x) F;   (78): -(0, K, N) (x) (0, K, N) + K K in element 22;
    (98): the same, and N N in element 22.
    """
    _, second, third = field
    if version <= 2:
        return [(-1, field)] if version == 2 else []
    terms: list[Term] = [(-1, (0, second, third)), (1, (0, second, 0))]
    return [*terms, (1, (0, third, 0))] if version == 4 else terms


def static_mode_term(version: int, alpha: Value, potential: Pair) -> Term:
    """From (psi, r psi'): F = -(0, alpha psi, r psi') of (69); (78) keeps its second component."""
    return 1, (0, -alpha * potential[0], -potential[1] if version == 1 else 0)


def effective_mode_term(c2: Value, xi: Value) -> Term:
    """c^2 xi(r) xi(r') in element 22, the last term of (98)."""
    return c2, (0, xi, 0)


def delta_elements(version: int) -> tuple[int, ...]:
    """The diagonal elements, from 0, that have a delta function beside the sums."""
    return {1: (), 2: (0, 1, 2)}.get(version, (2,))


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
