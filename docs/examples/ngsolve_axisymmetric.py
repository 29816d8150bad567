"""The resonances with m = 1 of a sphere or a spheroid, by finite elements with NGSolve.

Install NGSolve with `pip install ngsolve`. Then

    python ngsolve_axisymmetric.py 0.2 > ngsolve-0.2.txt

The body's semi-axis along z is 1, so the wave numbers k that it prints are kR. The mesh covers the
half plane x > 0, with x the distance from the axis and y the height. The unknowns are the electric
field E in that plane, and u, which is x times the field round the axis.
"""

import argparse

import ngsolve as ng
import numpy as np
from netgen import occ

M = 1
INNER, OUTER = 1.5, 3.0  # the radii of the perfectly matched layer

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("h", type=float, help="the mesh width")
parser.add_argument("--order", type=int, default=2, help="of the elements (default 2)")
parser.add_argument("--eps", type=float, default=8, help="the permittivity (default 8)")
parser.add_argument("--plasma", type=float, default=0, help="adds -PLASMA^2 / k^2 to eps")
parser.add_argument("--across", type=float, default=1, help="the other semi-axis, at most 1")
parser.add_argument("--near", type=float, default=1.8, help="the k to search near (default 1.8)")
parser.add_argument("--count", type=int, default=6, help="how many values (default 6)")
parser.add_argument("--stretch", type=float, default=2, help="of the layer, times i (default 2)")
options = parser.parse_args()

half_plane = occ.MoveTo(0, -OUTER - 1).Rectangle(OUTER + 1, 2 * OUTER + 2).Face()
upright = occ.WorkPlane().Rotate(90)
body = upright.Ellipse(1, options.across).Face() * half_plane
inner, outer = (occ.Circle((0, 0), radius).Face() * half_plane for radius in (INNER, OUTER))
parts = {"body": body, "air": inner - body, "layer": outer - inner}
for name, part in parts.items():
    part.faces.name = name
shape = occ.Glue(list(parts.values()))
for edge in shape.edges:
    x, y, _ = edge.Value(sum(edge.parameter_interval) / 2)
    if x < 1e-6 or np.hypot(x, y) > OUTER - 1e-6:
        edge.name = "wall"
mesh = ng.Mesh(occ.OCCGeometry(shape, dim=2).GenerateMesh(maxh=options.h))
mesh.Curve(options.order + 1)

settings = {"order": options.order, "complex": True, "dirichlet": "wall"}
space = ng.HCurl(mesh, type1=True, **settings) * ng.H1(mesh, **settings)
(E, u), (F, v) = space.TnT()

# The layer makes the distance r from the centre complex. That stretches lengths along r, and
# across it, by these factors.
x, y = ng.x, ng.y
r = ng.sqrt(x * x + y * y)
radial, polar = ng.CF((x, y)) / r, ng.CF((y, -x)) / r
along = mesh.MaterialCF({"layer": 1 + 1j * options.stretch}, default=1 + 0j)
across = mesh.MaterialCF({"layer": 1 + 1j * options.stretch * (r - INNER) / r}, default=1 + 0j)

P, R = M * E - ng.grad(u), M * F - ng.grad(v)  # x times the curl in the plane, turned by 90 degrees
curls = x * ng.curl(E) * ng.curl(F) / along
curls += ((P * polar) * (R * polar) * along / across**2 + (P * radial) * (R * radial) / along) / x
fields = x * ((E * radial) * (F * radial) * across**2 / along + (E * polar) * (F * polar) * along)
fields += u * v * along / x

# curl curl E = k^2 eps(k) E stays linear in k^2 for a Drude metal without damping.
eps = mesh.MaterialCF({"body": options.eps}, default=1)
plasma = mesh.MaterialCF({"body": options.plasma}, default=0)
dx = ng.dx(bonus_intorder=4)
left = ng.BilinearForm((curls + plasma**2 * fields) * dx).Assemble()
right = ng.BilinearForm(eps * fields * dx).Assemble()

# Arnoldi's method settles the values nearest to the shift first, so ask for more than are kept.
vectors = ng.GridFunction(space, multidim=options.count + 30).vecs
squares = ng.ArnoldiSolver(left.mat, right.mat, space.FreeDofs(), list(vectors), options.near**2)
nearest = sorted(squares, key=lambda square: abs(square - options.near**2))[: options.count]
print(f"# NGSolve {ng.__version__}, {space.ndof} unknowns")
print("k")
for k in np.sort(np.sqrt(nearest)):
    print(f"{k:.12f}")
