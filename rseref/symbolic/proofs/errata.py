"""The misprints of the preprint: each printed form is refuted, and its correction proved."""

import sympy
from sympy import I, Matrix

from rseref.arithmetic.base import Value
from rseref.model.system import Block
from rseref.optics.resonances import misprinted, states
from rseref.optics.static import pole as static_pole
from rseref.optics.static.pole import StaticPole
from rseref.optics.waves import green
from rseref.optics.waves.integrals import i1_antiderivative, i2_antiderivative
from rseref.symbolic import printed
from rseref.symbolic.algebra import (
    AR,
    INSIDE,
    SOURCE,
    R,
    alpha,
    beta,
    eps,
    k,
    l,
    make_block,
    mu,
    n,
    p,
    q,
    r,
    rp,
    sphere,
)
from rseref.symbolic.bessel import H, J, Riccati, dH, dJ, elementary, riccati
from rseref.symbolic.examples import Example
from rseref.symbolic.identity import PROFILES, SPHERE, STATE, Claims, Conditional, identity
from rseref.symbolic.printed import eta, xi, z
from rseref.symbolic.proofs.of_harmonics import printed_bracket
from rseref.symbolic.proofs.of_profiles import EPS, MU, any_system, solution_field
from rseref.symbolic.proofs.of_space import XYZ, cartesian_curl
from rseref.symbolic.proofs.of_states import (
    at_state,
    numerator,
    second_line,
    usual_state,
    usual_states,
)
from rseref.symbolic.proofs.of_statics import STATIC, pole, residue, static_limit_of_state
from rseref.symbolic.proofs.of_waves import green_matrix
from rseref.symbolic.reduction import limit_at_zero


def _surface_term(first: Matrix, second: Matrix) -> Value:
    """i times the surface integral of E x H' + H x E' for two TE fields, by (A4)."""
    return first[1] * second[0] - first[0] * second[1]


def _two_states() -> Example:
    example = {symbol: value for symbol, value in usual_state().items() if symbol != k}
    return {**example, p: usual_states()[0], q: usual_states()[1]}


def _orthogonality(sign: int) -> Value:
    """The relation after (10) for the states p and q of a sphere, with A = 1."""
    at_p, at_q = riccati("j", l, n * p * R), riccati("j", l, n * q * R)
    volume = eps * sum(f(n * p, n * q, at_p, at_q) for f in (i1_antiderivative, i2_antiderivative))
    fields = (states.unnormalized_fields(AR, sphere(), s, [INSIDE])[0] for s in (p, q))
    return (p - q) * volume + sign * _surface_term(*map(Matrix, fields)).subs(r, R)


@identity("after (10)", STATE, "refuted", _two_states)
def orthogonality_printed() -> Claims:
    """0 = (k - k') times the volume integral + i times the surface integral."""
    conditions = tuple((states.secular(AR, sphere(), s), dH(s * R)) for s in (p, q))
    yield Conditional(_orthogonality(1), conditions)


@identity("after (10)", PROFILES)
def orthogonality() -> Claims:
    """0 = (k - k') times the volume integral - i times the surface integral."""
    first, second = solution_field(1, p), solution_field(2, q)
    density = (first.T * sympy.diag(EPS, MU, MU) * second)[0]
    yield (p - q) * density - _surface_term(first, second).diff(r)
    yield _orthogonality(-1)


@identity("after (10)", "any solutions of (1) in three dimensions, and symmetric tensors eps, mu")
def orthogonality_in_space() -> Claims:
    """i div (E x H' + H x E') = (k - k') (E . eps E' - H . mu H'), which fixes that sign."""
    e1, h1, e2, h2 = (
        Matrix([sympy.Function(f"{name}{i}")(*XYZ) for i in range(3)]) for name in "EHFK"
    )
    eps_t, mu_t = (
        Matrix(3, 3, lambda i, j, s=name: sympy.Symbol(f"{s}{min(i, j)}{max(i, j)}"))
        for name in "em"
    )
    flux = I * (e1.cross(h2) + h1.cross(e2))
    divergence = sum(part.diff(c) for part, c in zip(flux, XYZ, strict=True))

    def rest(k: Value, e: Matrix, h: Matrix) -> Matrix:
        """M F of (1), which is 0."""
        return (k * eps_t * e - cartesian_curl(I * h)).col_join(
            k * mu_t * I * h - cartesian_curl(e)
        )

    zero = e1.col_join(I * h1).dot(rest(q, e2, h2)) - e2.col_join(I * h2).dot(rest(p, e1, h1))
    yield divergence - (p - q) * (e1.dot(eps_t * e2) - h1.dot(mu_t * h2)) - zero


@identity("(63)", STATE, "refuted", usual_state)
def norm_second_line_printed() -> Claims:
    """The second line of (63), with its surface term over k_n."""
    yield at_state(states.amplitude_squared(AR, sphere(), k) * second_line(1) - 1)


@identity("(63)", STATE, example=usual_state)
def norm_second_line() -> Claims:
    """The second line of (63), with its surface term over k_n^2."""
    yield at_state(states.amplitude_squared(AR, sphere(), k) * second_line(2) - 1)


def _large_k(block: Block, phase: Value) -> Value:
    """The limit of G11 for k -> infinity, with k held at `phase` in the sines and exponentials."""
    g11, t = green_matrix(block, INSIDE, SOURCE, True)[0, 0], sympy.Dummy()
    parts = {
        f: elementary(f.kind, block.l, f.args[1].subs(k, 1 / t), f.args[1].subs(k, phase))[f.primes]
        for f in g11.atoms(Riccati)
    }
    return limit_at_zero(g11.xreplace(parts), t)


@identity("before (66)", "l = 1, eps = 2, mu = 8, R = 1, r = 1/2 and r' = 3/4", "refuted")
def large_k_printed() -> Claims:
    """G11 vanishes as 1/k at large k; so its limit along k = 2 pi m, for whole m, is 0."""
    block = make_block([sympy.S.One], [(sympy.S(2), sympy.S(8))], order=1)
    # Every phase is then a multiple of 2 pi, whatever m is.
    yield _large_k(block, 2 * sympy.pi).subs({r: sympy.S.Half, rp: sympy.Rational(3, 4)})


@identity("before (66)", "a sphere in vacuum; l = 1 to 6 only; any R > 0, complex eps and mu")
def large_k() -> Claims:
    """At large k, G11 keeps oscillating: J becomes sin(x - l pi/2), and H -i exp i(x - l pi/2)."""
    for order in range(1, 7):
        here, there, edge = (n * k * s - order * sympy.pi / 2 for s in (r, rp, R))
        # The right solution has E = 1 and E' / (k mu) = i at the surface.
        right = sympy.cos(there - edge) + I / beta * sympy.sin(there - edge)
        wanted = sympy.sin(here) * right / (I * sympy.sin(edge) - beta * sympy.cos(edge))
        yield _large_k(sphere(order), k) - wanted


def _r33(factor: Value) -> Value:
    return alpha**2 * xi(r) * (-factor * printed.C1 * xi(rp) + printed.C2 * eta(rp))


@identity("before (96)", STATIC, "refuted")
def r33_printed() -> Claims:
    """R33 = -alpha^2 l / (mu (l+1)) c1 xi(r) xi(r') + alpha^2 c2 xi(r<) eta(r>)."""
    yield pole().residue_from_g()[1][1] - _r33(l / (mu * (l + 1)))


@identity("before (96)", STATIC)
def r33() -> Claims:
    """R33 = -alpha^2 l / (l+1) c1 xi(r) xi(r') + alpha^2 c2 xi(r<) eta(r>)."""
    yield pole().residue_from_g()[1][1] - _r33(l / (l + 1))


def _c_xi() -> list[Value]:
    """c xi(r), (mu - 1) sqrt(l / mu) K(0, r) and (mu - 1) sqrt((l+1) / mu) M(0, r)."""
    second, third = static_limit_of_state()
    mode = sympy.sqrt(static_pole.c_squared(AR, sphere())) * static_pole.xi(AR, sphere(), r)
    scale = (mu - 1) / sympy.sqrt(mu)
    return [mode, scale * sympy.sqrt(l) * second, scale * sympy.sqrt(l + 1) * third]


@identity("after (98)", STATIC + "; principal roots, and k -> +0", "refuted")
def c_xi_printed() -> Claims:
    """c xi(r) = (mu - 1) sqrt(l / mu) K(0, r)."""
    mode, second, _ = _c_xi()
    yield mode - second


@identity("after (98)", STATIC)
def c_xi() -> Claims:
    """(mu - 1) sqrt(l / mu) K(0, r) = (mu - 1) sqrt((l+1) / mu) M(0, r) = +-c xi(r)."""
    mode, second, third = _c_xi()
    yield from (mode**2 - second**2, second - third)


@identity("before (A5)", "l = 1 and m = 0; any radial functions", "refuted")
def harmonics_curl_printed() -> Claims:
    """The component of k eps E - curl iH along Y1 ends in - alpha / r iH3."""
    return printed_bracket()


def _g22(block: Block, mu_r: Value, column: int) -> Value:
    """G22 + d/dr G(1, column) / (k mu), off the diagonal."""
    g = green_matrix(block, INSIDE, SOURCE, True)
    return g[1, 1] + g[0, column].diff(r) / (k * mu_r)


@identity("(B1)", SPHERE, "refuted")
def g22_printed() -> Claims:
    """G22 = -(d/dr G11) / (k mu) off the diagonal."""
    yield _g22(sphere(), mu, 0)


@identity("(B1)", PROFILES)
def g22() -> Claims:
    """G22 = -(d/dr G12) / (k mu) off the diagonal."""
    yield _g22(any_system(), MU, 1)


@identity("after (B4)", STATIC, "refuted")
def r23_printed() -> Claims:
    """R23(r, r') = R32(r, r')."""
    matrix = residue(pole().residue_from_g())
    yield matrix[1, 2] - matrix[2, 1]


@identity("after (B4)", "any function mu(r) and l >= 1")
def r23() -> Claims:
    """R23(r, r') = R32(r', r) = (1/mu) d/dr (r mu R33 / alpha)."""
    matrix = residue(pole(any_system()).residue_from_g())
    swapped = residue(StaticPole(AR, any_system(), SOURCE, INSIDE, False).residue_from_g())
    yield matrix[1, 2] - swapped[2, 1]
    yield matrix[1, 2] - (r * MU / alpha * matrix[2, 2]).diff(r) / MU


@identity("after (C4)", SPHERE, "refuted")
def b3_printed() -> Claims:
    """B3 = beta [J H' - beta J' H](nz) / [J(nz) H'(z) - beta J'(nz) H(z)]."""
    yield green.inner_amplitudes(AR, sphere(), k)[1] - printed.B3


@identity("after (C4)", SPHERE)
def b3() -> Claims:
    """B3 = i beta / [J(nz) H'(z) - beta J'(nz) H(z)]."""
    closed = I * beta / (J(n * z) * dH(z) - beta * dJ(n * z) * H(z))
    yield green.inner_amplitudes(AR, sphere(), k)[1] - closed


def _middle_line(last: Value) -> Value:
    return -beta * H(z) / J(n * z) * (J(n * z) * dH(n * z) - dJ(n * z) * last)


@identity("(C9)", STATE, "refuted", usual_state)
def numerator_at_state_printed() -> Claims:
    """N = -beta (H(z) / J(nz)) [J H' - J' H'](nz)."""
    yield at_state(numerator() - _middle_line(dH(n * z)))


@identity("(C9)", STATE, example=usual_state)
def numerator_at_state() -> Claims:
    """N = -beta (H(z) / J(nz)) [J H' - J' H](nz) = -i beta H(z) / J(nz)."""
    yield at_state(numerator() - _middle_line(H(n * z)))
    yield at_state(numerator() + I * beta * H(z) / J(n * z))


@identity("(63) (C4) (96)", STATE)
def misprint_diagnoses() -> Claims:
    """What `compare` takes a misprint to produce is what the printed formula gives."""
    yield at_state(misprinted.printed_amplitude_squared(AR, sphere(), k) * second_line(1) - 1)
    b3 = green.inner_amplitudes(AR, sphere(), k)[1]
    yield misprinted.printed_b3_factor(AR, sphere(), k) * b3 - printed.B3
    r33 = pole().residue_from_g()[1][1]
    yield r33 + misprinted.printed_r33_excess(AR, sphere(), r, rp) - _r33(l / (mu * (l + 1)))
