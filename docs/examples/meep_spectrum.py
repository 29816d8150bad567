"""The scattering efficiency of a sphere of index 2 and radius 250 nm, with Meep.

    /usr/bin/python3 meep_spectrum.py 40 meep-spectrum.csv

Lengths are in um. A first run without the sphere gives the incident wave, which the second
subtracts on a cube round the sphere.
"""

import argparse

import meep as mp
import numpy as np

RADIUS, INDEX = 0.25, 2.0
CUBE, AIR, ABSORBER = 0.3, 0.5, 0.5  # the half sides of the cube and of the air; a thickness
FREQUENCIES = np.linspace(1.0, 2.0, 41)

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("resolution", type=int, help="pixels in 1 um")
parser.add_argument("output", help="the CSV file to write")
options = parser.parse_args()

side, ones = 2 * (AIR + ABSORBER), mp.Vector3(1, 1, 1)
pulse = mp.GaussianSource(1.5, fwidth=1.5, is_integrated=True)
AXES = (mp.Vector3(z=1), mp.Vector3(y=1), mp.Vector3(x=1))
FACES = [  # each with the sign of its outward normal; the wave enters through the first
    mp.FluxRegion(axis * (sign * CUBE), (ones - axis) * (2 * CUBE), weight=sign)
    for axis in AXES
    for sign in (-1, 1)
]


def run(geometry, incident=()):
    """The outward flux through each face at each frequency, and the fields on the faces."""
    simulation = mp.Simulation(
        cell_size=ones * side,
        resolution=options.resolution,
        geometry=geometry,
        boundary_layers=[mp.PML(ABSORBER)],
        sources=[mp.Source(pulse, mp.Ex, mp.Vector3(z=-AIR), size=mp.Vector3(side, side))],
        symmetries=[mp.Mirror(mp.X, phase=-1), mp.Mirror(mp.Y)],
    )
    monitors = [simulation.add_flux(FREQUENCIES, face) for face in FACES]
    for monitor, fields in zip(monitors, incident, strict=False):
        simulation.load_minus_flux_data(monitor, fields)
    simulation.run(until_after_sources=25 if geometry else 3)
    fluxes = np.array([mp.get_fluxes(monitor) for monitor in monitors])
    return fluxes, [simulation.get_flux_data(monitor) for monitor in monitors]


empty, incident = run([])
intensity = -empty[0] / (2 * CUBE) ** 2
scattered, _ = run([mp.Sphere(radius=RADIUS, material=mp.Medium(index=INDEX))], incident)
efficiency = scattered.sum(axis=0) / (intensity * np.pi * RADIUS**2)
rows = np.column_stack([1 / FREQUENCIES, efficiency])
np.savetxt(options.output, rows, "%.8g", ",", header="wavelength (um),Qscat", comments="")
