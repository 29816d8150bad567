"""The algebra that leads from one Mittag-Leffler series to the next, and on to the RSE.

The claims hold term by term. That the series converge is the Mittag-Leffler theorem, and is not
proved here.
"""

from collections.abc import Iterator

import numpy as np
import sympy
from sympy import Matrix

from rseref.arithmetic.base import Value
from rseref.expansion import screening, versions
from rseref.expansion.arrays import Array, Arrays
from rseref.model.system import Point
from rseref.optics.series import terms as series
from rseref.optics.series.terms import FIRST, FOURTH, SECOND, THIRD
from rseref.optics.static import pole as static_pole
from rseref.optics.waves.green import delta_coefficient
from rseref.optics.waves.radial import radial
from rseref.symbolic import printed
from rseref.symbolic.algebra import AR, INSIDE, SOURCE, alpha, immersed, k, k_n, mu, p, q, r, rp
from rseref.symbolic.identity import PROFILES, Claims, identity
from rseref.symbolic.proofs.of_profiles import EPS, MU, any_system, mu_of, solution_field
from rseref.symbolic.proofs.of_statics import IMMERSED, pole

_TERMS = "term by term; any function mu(r), state E_n(r), and complex k and k_n"
_E_N, _PSI = sympy.Function("E_n"), sympy.Function("psi")
_PRODUCT = _E_N(r) * _E_N(rp)


def _scalar(name: str) -> Value:
    return series.scalar_terms(_PRODUCT, k_n, k)[name]


def _state(point: Point) -> tuple[Value, Value, Value]:
    """F_n = O(k_n, r) E_n, (67)."""
    e = _E_N(point.r)
    return radial(AR, any_system()).vector(
        k_n, point, (e, -e.diff(point.r) / (k_n * mu_of(point.r)))
    )


def _dyads(here: list[series.Term], there: list[series.Term]) -> Matrix:
    pairs = zip(here, there, strict=True)
    return sum((w * Matrix(u) * Matrix(v).T for (w, u), (_, v) in pairs), sympy.zeros(3))


def _static_part(version: series.Series) -> Matrix:
    """What one state adds to the residue at k = 0."""
    return _dyads(*(version.state_terms(_state(point)) for point in (INSIDE, SOURCE)))


def _operator(row: int, f: Value, radius: Value) -> Value:
    """A row of (1, Q2, Q3), which is O(k, r) with k taken out of its last two rows."""
    return (f, -f.diff(radius) / mu_of(radius), -alpha * f / (radius * mu_of(radius)))[row]


def _both(i: int, j: int, f: Value) -> Value:
    return _operator(i, _operator(j, f, rp), r)


def _o_o_g11() -> Matrix:
    """O (x) O' on G11, where each power of 1/k selects its own scalar series."""
    names = ("G11", "G11/k", "G11/k^2")
    return Matrix(3, 3, lambda i, j: _both(i, j, _scalar(names[bool(i) + bool(j)])))


def _pole_term() -> Matrix:
    return Matrix(_state(INSIDE)) * Matrix(_state(SOURCE)).T / (k - k_n)


def _only_22(value: Value) -> Matrix:
    return sympy.diag(0, value, 0)


@identity("(66) (70) (72)", _TERMS)
def series_over_k() -> Claims:
    """(66) is k times (70) less the sum rule (72), and at k = 0 it is minus the sum rule."""
    yield _scalar("G11") - _PRODUCT / (k - k_n)
    yield _scalar("G11") - (k * _scalar("G11/k") - _scalar("sum-rule"))
    yield _scalar("G11").subs(k, 0) + _scalar("sum-rule")


@identity("(70) (73)", _TERMS)
def series_over_k_squared() -> Claims:
    """(73) is (70) over k, and its residue at k = 0 is (70) there, which is g~ by (56)."""
    yield k * _scalar("G11/k^2") - _scalar("G11/k")
    yield _scalar("gt") - _scalar("G11/k").subs(k, 0)


@identity("(70) (71) (72)", PROFILES + "; term by term")
def closure() -> Claims:
    """L on a term of (70) gives mu eps (E E' + k E E' / k_n): the closure and the sum rule."""
    product = solution_field(1, k_n)[0] * _E_N(rp)
    terms = series.scalar_terms(product, k_n, k)
    applied = printed.sturm(terms["G11/k"], 1 / MU) + k**2 * EPS * MU * terms["G11/k"]
    yield applied - MU * EPS * (product + k * terms["sum-rule"])


@identity("(71)", PROFILES)
def overlap() -> Claims:
    """(p H2_p E_q - q E_p H2_q) / (p^2 - q^2) is an antiderivative of eps E_p E_q."""
    first, second = solution_field(1, p), solution_field(2, q)
    yield series.overlap(p, first[:2], q, second[:2]).diff(r) - EPS * first[0] * second[0]


@identity("(74)", _TERMS)
def series_dyadic() -> Claims:
    """O (x) O' G11 has the terms F_n (x) F_n / (k - k_n) and Q (x) Q' g~ / k."""
    static = Matrix(3, 3, lambda i, j: _both(i, j, _scalar("gt")) if i and j else 0)
    yield from _o_o_g11() - _pole_term() - static / k


@identity("(68) (69)", _TERMS)
def series_1() -> Claims:
    """States add nothing to the static pole, and a static mode adds (50) of its term in (62)."""
    yield from _static_part(FIRST)
    terms = ([FIRST.static_mode_term(alpha, (_PSI(s), s * _PSI(s).diff(s)))] for s in (r, rp))
    here, there = (Matrix([0, alpha * _PSI(s) / s, _PSI(s).diff(s)]) for s in (r, rp))
    yield from _dyads(*terms) - r * rp * here * there.T
    field = FIRST.static_mode_term(alpha, (_PSI(r), r * _PSI(r).diff(r)))[1]
    yield from Matrix(field) + r * here
    yield len(FIRST.delta_elements)


@identity("(75)", _TERMS)
def series_2() -> Claims:
    """(75) is (74) less the sum rule (72) off the diagonal and the closure (71) in element 11."""
    added = Matrix(3, 3, lambda i, j: 0 if i and j else _both(i, j, _scalar("sum-rule")))
    added[0, 0] = _PRODUCT
    yield from _pole_term() + _static_part(SECOND) / k - (_o_o_g11() - added / k)
    # The closure brings a delta function in element 11 to the two of (41).
    yield len(set(SECOND.delta_elements) ^ {0, 1, 2})


@identity("(76) (77) (78)", _TERMS)
def series_3() -> Claims:
    """(78) is (74) with the pole (76) of element 22 replaced by -alpha^2 g / k."""
    removed = _only_22(_both(1, 1, _scalar("gt")))
    yield from _pole_term() + _static_part(THIRD) / k - (_o_o_g11() - removed / k)
    terms = ([THIRD.static_mode_term(alpha, (_PSI(s), s * _PSI(s).diff(s)))] for s in (r, rp))
    yield from _dyads(*terms) - _only_22(alpha**2 * _PSI(r) * _PSI(rp))
    yield len(set(THIRD.delta_elements) ^ {2})


@identity("(96) (98)", IMMERSED + "; term by term")
def series_4() -> Claims:
    """(98) is (78) with the static modes' R22 replaced by -R33 + c^2 xi(r) xi(r')."""
    yield from _static_part(FOURTH) - _static_part(THIRD) + _only_22(_both(2, 2, _scalar("gt")))
    block = immersed()
    c2 = static_pole.c_squared(AR, block)
    mode = _dyads(
        *([series.effective_mode_term(c2, static_pole.xi(AR, block, s))] for s in (r, rp))
    )
    r22, r33 = -(alpha**2) * pole(block).g(), alpha**2 * pole(block).g_tilde() / (mu**2 * r * rp)
    yield from mode - _only_22(r22 + r33)
    yield len(set(FOURTH.delta_elements) ^ {2})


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
    yield versions.QUICK.weight(2, mu, change) * _AMPLITUDE - change * field
    yield versions.QUICK.weight(1, mu, change) - change


@identity("(25) (84)", "any symmetric tensor change of an isotropic material; any direction")
def local_field_of_a_tensor() -> Claims:
    """The weight W gives dP F = W S, where S = F + dP F / P, or S = F + e e . dP F / P."""
    change = np.array(Matrix(3, 3, lambda i, j: sympy.Symbol(f"dmu_{min(i, j)}{max(i, j)}")))
    e, unit = np.array(sympy.symbols("e_x e_y e_z")), np.eye(3, dtype=int)
    for version, delta in (
        (versions.WITH_STATIC_MODES, 0 * unit),
        (versions.STATES_ALONE, unit),
        (versions.QUICK, np.outer(e, e)),
    ):
        (weight,) = version.tensor_weight(mu, change[None], e[None])
        yield from (weight @ (unit + delta @ change / mu) - change)[0]


class _SymbolicArrays(Arrays):
    """Arrays of expressions, for systems of one equation."""

    def product(self, left: Array, right: Array) -> Array:
        return left.dot(right)

    def solve(self, matrix: Array, right: Array) -> Array:
        return right / matrix.item()


@identity("(17) (85)", "one state, one further function and one static mode only; any overlaps")
def static_elimination() -> Claims:
    """Eliminating the static functions block by block gives V~ = V - V (1 / w + V)^-1 V.

    The w are the signs with which the functions enter the static pole of (68) or (78).
    """
    # The overlaps of K_1, K_2 and P, and of N_1 and N_2. The further function has no N with itself.
    tangential = Matrix(3, 3, lambda i, j: sympy.Symbol(f"T_{min(i, j)}{max(i, j)}"))
    radial = Matrix(2, 2, lambda i, j: sympy.Symbol(f"N_{i + j}") if i + j < 2 else 0)
    overlaps, unit = sympy.diag(tangential, radial), sympy.eye(5)
    k_1, k_2, mode, n_1, n_2 = (unit[:, column] for column in range(5))
    states = Matrix.hstack(k_1 + n_1, k_2 + n_2)

    def between(left: Matrix, right: Matrix) -> Array:
        return np.array(left.T * overlaps * right)

    ks, ns = Matrix.hstack(k_1, k_2), Matrix.hstack(n_1, n_2)
    whole = {"HH": between(states, states), "HS": between(states, mode), "SS": between(mode, mode)}
    split = {"KK": between(ks, ks), "KP": between(ks, mode), "PP": between(mode, mode)}
    split["NN"] = between(n_1, ns)
    for version, parts, statics, signs in (
        (versions.WITH_STATIC_MODES, whole, mode, [1]),
        (versions.QUICK_WITH_STATIC_MODES, split, Matrix.hstack(k_1 + n_1, k_1, mode), [-1, 1, 1]),
    ):
        yield from Matrix(screening.unscreened(parts) - between(states, states))
        found = Matrix(screening.Screening(_SymbolicArrays(AR), version, parts).matrix)
        mixed = Matrix(between(states, statics))
        static = Matrix(between(statics, statics)) + sympy.diag(*signs)
        inverse = static.adjugate(method="berkowitz") / static.det(method="berkowitz")
        yield from found - Matrix(between(states, states)) + mixed * inverse * mixed.T
