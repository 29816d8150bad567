"""A solver in doubles that shares no code with rseref, for planting bugs in."""

from functools import cache

import numpy as np
from scipy.special import spherical_jn, spherical_yn

SPHERE = {"eps": 3, "mu": 2, "l": 3, "pol": "TM"}
BLOCK = {**SPHERE, "kmax": 9}


def regular(l, x):
    j = spherical_jn(l, x)
    return x * j, j + x * spherical_jn(l, x, derivative=True)


def outgoing(l, x):
    h = spherical_jn(l, x) + 1j * spherical_yn(l, x)
    return x * h, h + x * (spherical_jn(l, x, True) + 1j * spherical_yn(l, x, True))


def material(eps, mu, pol):
    eps, mu = (mu, eps) if pol == "TM" else (eps, mu)
    n = np.sqrt(complex(eps * mu))
    return eps, mu, n, n / mu


def secular(k, eps, mu, l, pol):
    _, _, n, beta = material(eps, mu, pol)
    (j, dj), (h, dh) = regular(l, n * k), outgoing(l, k)
    return j * dh - beta * dj * h


@cache
def _roots(eps, mu, l, pol, kmax, depth, steps):
    starts = np.arange(-kmax, kmax + 0.4, 0.4)[:, None] - 1j * np.arange(0.05, depth, 0.5)
    k = starts.ravel()
    with np.errstate(all="ignore"):
        for _ in range(steps):
            d = secular(k, eps, mu, l, pol)
            step = d * 1e-7 / (secular(k + 1e-7, eps, mu, l, pol) - d)
            k = k - step
    roots = []
    for z in k[(abs(step) < 1e-9) & (abs(k) < kmax) & (-k.imag < depth)]:
        if all(abs(z - other) > 1e-6 for other in roots):
            roots.append(z)
    return sorted(roots, key=lambda z: (round(abs(z), 8), z.real))


def roots(eps, mu, l, pol, kmax, depth=8):
    return np.array(_roots(eps, mu, l, pol, kmax, depth, 25))


def norm(k, eps, mu, l, pol, surface_power=2):
    """A_n^2 by quadrature of the second line of (63)."""
    eps, _, n, _ = material(eps, mu, pol)
    x, weights = np.polynomial.legendre.leggauss(80)
    volume = eps * regular(l, np.outer(n * k, (x + 1) / 2))[0] ** 2 @ weights
    h, dh = outgoing(l, k)
    e = regular(l, n * k)[0]
    de, dde = e * k * dh / h, e * (l * (l + 1) - k**2)
    return 1 / (volume + (e * de + e * dde - de**2) / k**surface_power)


def states(eps, mu, l, pol, kmax, surface_power=2):
    k = roots(eps, mu, l, pol, kmax)
    return {"kR": k, "A2": norm(k, eps, mu, l, pol, surface_power)}


def vector(l, k, r, mu, e, de):
    return np.array([e, -de / (k * mu), -np.sqrt(l * (l + 1)) * e / (k * mu * r)])


def fields(eps, mu, l, pol, kmax, r):
    k = roots(eps, mu, l, pol, kmax)
    _, inner_mu, n, _ = material(eps, mu, pol)
    j, dj = regular(l, n * k * r)
    f = np.sqrt(norm(k, eps, mu, l, pol)) * vector(l, k, r, inner_mu, j, n * k * dj)
    return {"kR": k, "F1": f[0], "F2": f[1], "F3": f[2]}


def green(eps, mu, l, pol, k, r, rp, printed_b3=False):
    """For r inside and rp outside."""
    _, inner_mu, n, beta = material(eps, mu, pol)
    (j, dj), (h, dh) = regular(l, n * k * r), outgoing(l, k * rp)
    (a, da), (b, db) = regular(l, n * k), outgoing(l, n * k)
    b3 = beta * (a * db - (beta if printed_b3 else 1) * da * b) / secular(k, eps, mu, l, pol)
    left, right = vector(l, k, r, inner_mu, j, n * k * dj), vector(l, k, rp, 1, h, k * dh)
    return np.outer(left, b3 * right) / (1j * beta)


def static(eps, mu, l, pol, r, rp, printed_r33=False):
    """g, R22 and R33 for r < rp inside."""
    mu, alpha2 = material(eps, mu, pol)[1], l * (l + 1)
    c2 = -1 / ((2 * l + 1) * mu)
    smooth = c2 * (mu - 1) * (l + 1) / (mu * l + l + 1) * (r * rp) ** l
    kink = c2 * r**l / rp ** (l + 1)
    share = l / (l + 1) / (mu if printed_r33 else 1)
    g = smooth + kink
    return {"g": g, "R22": -alpha2 * g, "R33": alpha2 * (kink - share * smooth)}


def mie(eps, mu, l, pol, k):
    _, _, n, beta = material(eps, mu, pol)
    (j, dj), (psi, dpsi) = regular(l, n * k), regular(l, k + 0j)
    return (j * dpsi - beta * dj * psi) / secular(k + 0j, eps, mu, l, pol)
