"""The resonances of a disk of radius 1 and eps = 9, by finite elements with NGSolve.

    python ngsolve_disk.py 0.2 > disk-0.2.txt

The unknown is the field along the axis. Each state with m > 0 comes twice, as cos and sin(m phi).
"""

import argparse

import ngsolve as ng
import numpy as np
from netgen import occ

EPS, NEAR, COUNT = 9, 1.9, 8
INNER, OUTER = 1.5, 4.0  # the radii of the perfectly matched layer

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("h", type=float, help="the mesh width")
options = parser.parse_args()

body, inner, outer = (occ.Circle((0, 0), radius).Face() for radius in (1, INNER, OUTER))
outer.edges.name = "wall"
parts = {"body": body, "air": inner - body, "layer": outer - inner}
for name, part in parts.items():
    part.faces.name = name
mesh = ng.Mesh(occ.OCCGeometry(occ.Glue(list(parts.values())), dim=2).GenerateMesh(maxh=options.h))
mesh.Curve(3)

# The layer makes the distance r from the centre complex. That stretches lengths along r, and
# across it, by these factors.
r = ng.sqrt(ng.x**2 + ng.y**2)
radial, polar = ng.CF((ng.x, ng.y)) / r, ng.CF((ng.y, -ng.x)) / r
along = mesh.MaterialCF({"layer": 1 + 1.5j}, default=1 + 0j)
across = mesh.MaterialCF({"layer": 1 + 1.5j * (r - INNER) / r}, default=1 + 0j)

space = ng.H1(mesh, order=2, complex=True, dirichlet="wall")
u, v = space.TnT()
eps = mesh.MaterialCF({"body": EPS}, default=1)
slopes = (ng.grad(u) * radial) * (ng.grad(v) * radial) * across / along
slopes += (ng.grad(u) * polar) * (ng.grad(v) * polar) * along / across
dx = ng.dx(bonus_intorder=2)
left = ng.BilinearForm(slopes * dx).Assemble()
right = ng.BilinearForm(eps * along * across * u * v * dx).Assemble()

# Arnoldi's method settles the values nearest to the shift first, so ask for more than are kept.
vectors = ng.GridFunction(space, multidim=COUNT + 50).vecs
squares = ng.ArnoldiSolver(left.mat, right.mat, space.FreeDofs(), list(vectors), NEAR**2)
nearest = sorted(squares, key=lambda square: abs(square - NEAR**2))[:COUNT]
print(f"# NGSolve {ng.__version__}, {space.ndof} unknowns")
print("k")
for k in np.sort(np.sqrt(nearest)):
    print(f"{k:.12f}")
