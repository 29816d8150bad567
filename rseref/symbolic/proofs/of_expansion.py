"""The resonant-state expansion as a symmetric eigenproblem."""

from collections.abc import Iterator

import sympy

from rseref.arithmetic.base import Value
from rseref.expansion import versions
from rseref.optics.waves.green import delta_coefficient
from rseref.symbolic.algebra import k, k_n, mu
from rseref.symbolic.identity import Claims, identity

_ANY_BASIS = "element by element, so for any basis; any complex wave numbers and matrix elements"
_K_M, _V, _AMPLITUDE = sympy.symbols("k_m V b")
_ROOT, _ROOT_N = sympy.sqrt(k), sympy.sqrt(k_n)


def _columns() -> Iterator[tuple[int, Value]]:
    """delta_nm and sqrt(k_m), on the diagonal and off it."""
    yield from ((1, _ROOT_N), (0, sympy.sqrt(_K_M)))


@identity("(17) (18)", _ANY_BASIS)
def symmetric_form_18() -> Claims:
    """With b_n = sqrt(k_n / k) c_n, each row of (18) is a multiple of that of (17) or (85)."""
    for delta, root_m in _columns():
        element = versions.element_18(delta, _ROOT_N, root_m, _V)
        c = versions.coefficient_18(_AMPLITUDE, root_m, _ROOT)
        yield element - versions.element_18(delta, root_m, _ROOT_N, _V)
        row = (element - delta / k) * _AMPLITUDE
        yield row * k * _ROOT * _ROOT_N - (delta * (k - k_n) + k * _V) * c


@identity("(22) (24)", _ANY_BASIS)
def symmetric_form_24() -> Claims:
    """With a_n = sqrt(k / k_n) d_n, each row of (24) is a multiple of that of (22)."""
    for delta, root_m in _columns():
        element = versions.element_24(delta, _ROOT_N, root_m, _V)
        d = versions.coefficient_24(_AMPLITUDE, root_m, _ROOT)
        yield element - versions.element_24(delta, root_m, _ROOT_N, _V)
        row = (delta * k - element) * _AMPLITUDE
        yield row * _ROOT_N / _ROOT - (delta * (k - k_n) + k_n * _V) * d


@identity("(20) (84)", "any complex material and change of it")
def local_field() -> Claims:
    """F = S - k dP F / (k P), where the delta function of G acts, gives F = P S / (P + dP)."""
    change = sympy.Symbol("dmu")
    field = versions.local_field(mu, change) * _AMPLITUDE
    yield field - (_AMPLITUDE - k * delta_coefficient(k, mu) * change * field)
