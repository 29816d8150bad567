"""Check cxroots, which counts and locates the roots in a contour by the argument principle."""

import cxroots
import numpy as np
from scipy_roots import riccati_h, riccati_j

import rseref


def secular_and_slope(eps, mu, l, pol):
    n = np.sqrt(eps * mu + 0j)
    beta = n / (mu if pol == "TE" else eps)

    def secular(k):
        (j, dj), (h, dh) = riccati_j(l, n * k), riccati_h(l, k + 0j)
        return j * dh - beta * dj * h

    def slope(k):
        (j, dj), (h, dh) = riccati_j(l, n * k), riccati_h(l, k + 0j)
        ddj, ddh = (l * (l + 1) / (n * k) ** 2 - 1) * j, (l * (l + 1) / k**2 - 1) * h
        return (n - beta) * dj * dh + j * ddh - beta * n * ddj * h

    return secular, slope


def find_states(eps, mu, l, pol, window):
    contour = cxroots.Rectangle(window[:2], window[2:])
    return contour.roots(*secular_and_slope(eps, mu, l, pol)).roots


CASES = [
    {"table": "states-eps8-l5-TM", "window": [0.5, 6, -4, 0.5]},
    {"table": "states-eps8-l20-TE", "window": [8, 11, -1, 0.5]},
]

if __name__ == "__main__":
    for case in CASES:
        print(rseref.compare(find_states, **case, rtol=1e-10, rtol_imag=1e-8))
