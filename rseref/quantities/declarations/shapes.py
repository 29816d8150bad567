"""The states of bodies that are no spheres."""

from dataclasses import replace

from rseref.quantities.schema import RADIUS, REGION, Option, Quantity

DECLARED = (
    Quantity(
        "shape-states",
        "shapes.shape_states",
        "The resonant states of a homogeneous spheroid, checked but not proven.",
        (
            Option(
                "shape",
                "SHAPE",
                "spheroid:ACROSS:ALONG, the semi-axes across and along z; or ball:RADIUS:Z.",
                required=True,
            ),
            Option("eps", "E", "Its permittivity: 4, 12+0.5j, 1+drude(9eV,0.07eV) or gold_rakic."),
            Option("mu", "M", "Its permeability (default 1)."),
            Option("index", "N", "Its refractive index, in place of --eps."),
            replace(RADIUS, help="The unit of length R, such as 100nm. It lets inputs have units."),
            Option("m", "M", "The azimuthal number.", required=True),
            *REGION,
        ),
        values=("kR",),
        spectrum="kR",
        plotted=True,
    ),
)
