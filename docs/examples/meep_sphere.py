"""The resonances of a sphere of radius 0.8 a with Meep, in cylindrical coordinates.

Install Meep with `apt install python3-meep python3-matplotlib` (Debian and Ubuntu), or with
`conda install -c conda-forge pymeep`; the package `meep` that pip finds is another program. Then

    /usr/bin/python3 meep_sphere.py 20 > meep-20.log

Meep's log is the result. Its lines `harminv0:` hold frequencies f in units of c/a, where a is
Meep's unit of length, so kR = 2 pi 0.8 f.
"""

import argparse

import meep as mp

RADIUS, AIR, ABSORBER = 0.8, 0.7, 1.5
CENTRE, WIDTH = 0.47, 0.2  # of the band of frequencies that is excited and searched

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("resolution", type=int, help="pixels in the length a")
parser.add_argument("--eps", type=float, default=8, help="the permittivity (default 8)")
parser.add_argument("--m", type=int, default=3, help="finds states with l >= m (default 3)")
options = parser.parse_args()

size = RADIUS + AIR + ABSORBER
pulse = mp.GaussianSource(CENTRE, fwidth=WIDTH)
simulation = mp.Simulation(
    cell_size=mp.Vector3(size, 0, 2 * size),
    dimensions=mp.CYLINDRICAL,
    m=options.m,
    resolution=options.resolution,
    geometry=[mp.Sphere(radius=RADIUS, material=mp.Medium(epsilon=options.eps))],
    boundary_layers=[mp.PML(ABSORBER)],
    # Off every plane of symmetry, an electric and a magnetic source excite both TM and TE.
    sources=[mp.Source(pulse, field, mp.Vector3(0.57, 0, 0.18)) for field in (mp.Ez, mp.Hz)],
)
probe = mp.Harminv(mp.Ez, mp.Vector3(0.5, 0, 0.3), CENTRE, WIDTH)
simulation.run(mp.after_sources(probe), until_after_sources=150)
