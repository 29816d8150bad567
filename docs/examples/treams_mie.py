"""Check the Mie coefficients of treams, which also takes magnetic and layered spheres."""

import numpy as np
import treams.coeffs

import rseref


def coefficient(eps, mu, layer, l, pol, k):
    radii, permittivities, permeabilities = zip(*(layer or [(1, eps, mu)]), strict=True)
    t = treams.coeffs.mie(
        l, k * np.array(radii), [*permittivities, 1], [*permeabilities, 1], [0] * (len(radii) + 1)
    )
    # t is the T matrix for the two helicities, and a T-matrix element is minus the coefficient.
    return -(t[0, 0] + t[0, 1] if pol == "TM" else t[0, 0] - t[0, 1])


TABLES = rseref.tables.names("mie-*")

if __name__ == "__main__":
    for name in TABLES:
        print(rseref.compare(coefficient, table=name, rtol=1e-10))
