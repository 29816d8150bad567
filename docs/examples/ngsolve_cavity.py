"""The eigenvalues k^2 of a conducting spherical cavity of radius 1, with NGSolve.

    python ngsolve_cavity.py > cavity.txt

A ball with eps = 2.25 fills half the radius. Every eigenvalue below 20 is printed, so the list
begins with the null space of the curl: one value near 0 for each gradient field of the mesh.
"""

import ngsolve as ng
import scipy.linalg
from netgen import occ

core, whole = (occ.Sphere((0, 0, 0), radius) for radius in (0.5, 1))
core.solids.name = "core"
whole.faces.name = "wall"
mesh = ng.Mesh(occ.OCCGeometry(occ.Glue([core, whole - core])).GenerateMesh(maxh=0.5))
mesh.Curve(3)

space = ng.HCurl(mesh, order=2, type1=True, dirichlet="wall")
E, F = space.TnT()
eps = mesh.MaterialCF({"core": 2.25}, default=1)
dx = ng.dx(bonus_intorder=2)
forms = (ng.curl(E) * ng.curl(F) * dx, eps * E * F * dx)
free = list(space.FreeDofs())
left, right = (ng.BilinearForm(f).Assemble().mat.ToDense().NumPy()[free][:, free] for f in forms)

print(f"# NGSolve {ng.__version__}, {sum(free)} unknowns")
print("k^2")
for square in scipy.linalg.eigh(left, right, eigvals_only=True, subset_by_value=(-1, 20)):
    print(f"{square:.10g}")
