"""Check the Mie coefficients of miepython, which takes homogeneous spheres with mu = 1."""

import miepython
import numpy as np

import rseref


def coefficient(eps, l, pol, k):
    # miepython wants Im n < 0 for loss, and returns the coefficients of Bohren and Huffman.
    a, b = miepython.coefficients(np.sqrt(eps + 0j).conjugate(), k, n_pole=l)
    return (a if pol == "TM" else b)[l - 1]


TABLES = rseref.tables.names("mie-eps2.25-*") + rseref.tables.names("mie-eps12*")

if __name__ == "__main__":
    for name in TABLES:
        print(rseref.compare(coefficient, table=name, rtol=1e-10))
