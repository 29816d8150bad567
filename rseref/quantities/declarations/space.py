"""Quantities at points in space, and sums over l."""

from dataclasses import replace

from rseref.quantities.schema import (
    BLOCK,
    REGION,
    SURFACE,
    SWEEP,
    SYSTEM,
    K,
    L,
    Option,
    Quantity,
    R,
)

_M = Option("m", "M", "Azimuthal number, from -l to l.", required=True)
_AT = Option("at", "X Y Z", "A point, in units of R.", required=True)
_POINTS = replace(_AT, help=_AT.help + " Repeat it for several.", repeats=True)

DECLARED = (
    Quantity(
        "dyadic",
        "dyadics",
        "The 6 x 6 Green's dyadic between two points.",
        (
            *SYSTEM,
            K,
            _POINTS,
            Option("source", "X Y Z", "The position of the source.", required=True),
            Option("scattered", "", "Leave out the dyadic of the medium that holds both points."),
            SURFACE,
        ),
        values=("G",),
        measure="block",
    ),
    Quantity(
        "decay",
        "dyadics",
        "The decay-rate enhancement of a dipole.",
        (*SYSTEM, replace(K, help="Real wave number kR." + SWEEP), R),
        values=("enhancement",),
    ),
    Quantity(
        "harmonics",
        "modes",
        "The real vector spherical harmonics in a direction.",
        (L, _M, _POINTS),
        values=("Y",),
        measure="block",
    ),
    Quantity(
        "mode-fields",
        "modes",
        "E and iH of the resonant states at points in space.",
        (*BLOCK, *REGION, _M, _POINTS, SURFACE),
        values=("Ex", "Ey", "Ez", "iHx", "iHy", "iHz"),
        spectrum="kR",
        measure="field",
    ),
    Quantity(
        "mode-volume",
        "modes",
        "The complex mode volumes of the resonant states, for a dipole.",
        (
            *BLOCK,
            *REGION,
            replace(_M, help="Azimuthal number (default: all m together).", required=False),
            _AT,
            Option("dipole", "X Y Z", "The direction of the electric dipole.", required=True),
            SURFACE,
        ),
        values=("kR", "V"),
        spectrum="kR",
    ),
)
