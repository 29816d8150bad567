"""Check a root finder built on SciPy: the secant method from a grid of starting points."""

import warnings

import numpy as np
from scipy import optimize, special

import rseref


def riccati_j(l, x):
    j = special.spherical_jn(l, x)
    return x * j, j + x * special.spherical_jn(l, x, derivative=True)


def riccati_h(l, x):
    # j + i y cancels below the real axis; the Hankel function does not.
    factor = np.sqrt(np.pi / 2) * np.sqrt(x)
    h = factor * special.hankel1(l + 0.5, x)
    return h, factor * special.hankel1(l - 0.5, x) - l * h / x


def secular(k, eps, mu, l, pol):
    """Zero at a resonant state, (90)."""
    n = np.sqrt(eps * mu + 0j)
    beta = n / (mu if pol == "TE" else eps)
    (j, dj), (h, dh) = riccati_j(l, n * k), riccati_h(l, k + 0j)
    return j * dh - beta * dj * h


def find_states(eps, mu, l, pol, kmax):
    """The roots with |k| < kmax that are reached from a grid below the real axis."""
    starts = np.arange(-kmax, kmax, 0.25) - 1j * np.arange(0.05, min(kmax, l + 6), 0.5)[:, None]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # many starts run away
        k = optimize.newton(secular, starts.ravel(), args=(eps, mu, l, pol), tol=1e-13)
        here, nearby = (abs(secular(z, eps, mu, l, pol)) for z in (k, k + 1e-6))
    roots = []
    for root in k[(here < 1e-4 * nearby) & (abs(k) < kmax)]:
        if all(abs(root - other) > 1e-6 for other in roots):
            roots.append(root)
    return roots


TABLES = ["states-eps8-l5-TM", "states-eps3-mu5-l3-TE", "states-lossy"]
HARD_TABLES = ["states-eps8-l20-TE", "states-nearly-vacuum", "states-exceptional-point"]

if __name__ == "__main__":
    for name in TABLES + HARD_TABLES:
        print(rseref.compare(find_states, table=name, rtol=1e-10, rtol_imag=1e-8))
