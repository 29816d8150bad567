"""The resonances of a ring of index 3.4 between the radii a and 2 a, with Meep in two dimensions.

    /usr/bin/python3 meep_ring.py 20 > ring-20.log

The ring is that of Meep's tutorial. Meep's log is the result: its lines `harminv0:` hold
frequencies in units of c/a, for the electric field along the axis.
"""

import argparse

import meep as mp

INNER, OUTER, INDEX = 1, 2, 3.4
AIR, ABSORBER = 3, 3
CENTRE, WIDTH = 0.15, 0.1  # of the band of frequencies that is excited and searched

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("resolution", type=int, help="pixels in the length a")
options = parser.parse_args()

side = 2 * (OUTER + AIR + ABSORBER)
point = mp.Vector3(INNER + 0.1)
simulation = mp.Simulation(
    cell_size=mp.Vector3(side, side),
    resolution=options.resolution,
    geometry=[mp.Cylinder(OUTER, material=mp.Medium(index=INDEX)), mp.Cylinder(INNER)],
    boundary_layers=[mp.PML(ABSORBER)],
    sources=[mp.Source(mp.GaussianSource(CENTRE, fwidth=WIDTH), mp.Ez, point)],
    symmetries=[mp.Mirror(mp.Y)],  # keeps the states that vary as cos(m phi)
)
simulation.run(mp.after_sources(mp.Harminv(mp.Ez, point, CENTRE, WIDTH)), until_after_sources=300)
