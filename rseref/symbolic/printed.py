"""The preprint's closed forms for a sphere in vacuum: the other side of the identities.

They are typed from the equations, share no code with rseref.optics, and make no table.
"""

from sympy import Matrix

from rseref.arithmetic.base import Value
from rseref.symbolic.algebra import R, alpha, beta, eps, k, l, mu, n, r, rp
from rseref.symbolic.bessel import H, J, dH, dJ

z = k * R

SECULAR = beta * H(z) * dJ(n * z) - dH(z) * J(n * z)  # (90)

# (C4) and the lines after it; B3 as printed is wrong.
C = -(beta * H(z) * dH(n * z) - dH(z) * H(n * z)) / SECULAR
B1 = (J(n * z) * dH(z) - beta * dJ(n * z) * H(z)) / (J(z) * dH(z) - dJ(z) * H(z))
B2 = -(J(n * z) * dJ(z) - beta * dJ(n * z) * J(z)) / (J(z) * dH(z) - dJ(z) * H(z))
B3 = beta * (J(n * z) * dH(n * z) - beta * dJ(n * z) * H(n * z)) / -SECULAR

# (93)
AMPLITUDE_SQUARED = 1 / (
    R * (eps - 1) * J(n * z) ** 2
    + R * eps * (mu - 1) * (alpha**2 / (n * z) ** 2 * J(n * z) ** 2 + dJ(n * z) ** 2 / mu)
)

# After (95), and (97).
C1 = -(mu - 1) * (l + 1) / ((2 * l + 1) * mu * R * (mu * l + l + 1))
C2 = -1 / ((2 * l + 1) * mu * R)
C1_TILDE, C2_TILDE = -l * mu**2 / (l + 1) * C1, mu**2 * C2
C_SQUARED = alpha**2 / (mu * R) * (mu - 1) / (mu * l + l + 1)

# (C14)
A_TILDE, B_TILDE = (mu * l + l + 1) / (2 * l + 1), -(mu - 1) * l / (2 * l + 1)
C_TILDE, D_TILDE = -(l + 1) / (l * mu) * B_TILDE, A_TILDE / mu


def xi(radius: Value) -> Value:
    """(95)."""
    return (radius / R) ** l


def eta(radius: Value) -> Value:
    """(95)."""
    return (radius / R) ** (-l - 1)


def g_bar(smaller: Value = r, larger: Value = rp) -> Value:
    """(C31)."""
    return (xi(smaller) * xi(larger) - xi(smaller) * eta(larger)) / ((2 * l + 1) * R)


def vector(f: Value, df: Value, x: Value, impedance: Value = beta) -> Matrix:
    """(88) and (91), for any Riccati-Bessel function f with derivative df."""
    return Matrix([f(x), -impedance * df(x), -alpha * impedance * f(x) / x])


def maxwell(field: Value, eps_r: Value, mu_r: Value, k: Value = k, alpha: Value = alpha) -> Matrix:
    """M(k, r) F of (32) and (33)."""
    e, h2, h3 = field
    return Matrix(
        [
            k * eps_r * e - h2.diff(r) + alpha / r * h3,
            e.diff(r) + k * mu_r * h2,
            alpha / r * e + k * mu_r * h3,
        ]
    )


def sturm(f: Value, weight: Value) -> Value:
    """The operator (57) on f: the weight is r^2 mu in (52) and 1 / mu in (55)."""
    return (weight * f.diff(r)).diff(r) / weight - alpha**2 / r**2 * f
