"""Quantities at points in space, and sums over l."""

from dataclasses import replace

from rseref.quantities.schema import (
    BLOCK,
    CUTOFFS,
    POL,
    RADIUS,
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
_AT = Option("at", "X Y Z", "A point, in units of R or such as 0 0 50nm.", required=True)
_POINTS = replace(_AT, help=_AT.help + " Repeat it for several.", repeats=True)
_SOURCE = Option("source", "X Y Z", "The position of the source.", required=True)
_REAL_K = replace(K, help="Real wave number kR, or such as 550nm or 2eV." + SWEEP)

DECLARED = (
    Quantity(
        "dyadic",
        "dyadics",
        "The 6 x 6 Green's dyadic between two points.",
        (
            *SYSTEM,
            K,
            _POINTS,
            _SOURCE,
            Option("scattered", "", "Leave out the dyadic of the medium that holds both points."),
            SURFACE,
        ),
        values=("G",),
        measure="block",
        parallel=True,
        plotted=True,
    ),
    Quantity(
        "efficiencies",
        "efficiencies",
        "The extinction, scattering and absorption of a plane wave.",
        (*SYSTEM, _REAL_K),
        values=("Qext", "Qsca", "Qabs", "Qback", "g"),
        parallel=True,
        plotted=True,
    ),
    Quantity(
        "decay",
        "dyadics",
        "The decay-rate enhancement of a dipole.",
        (*SYSTEM, _REAL_K, R),
        values=("enhancement",),
        parallel=True,
        plotted=True,
    ),
    Quantity(
        "harmonics",
        "modes",
        "The real vector spherical harmonics in a direction.",
        (L, _M, _POINTS, RADIUS),
        values=("Y",),
        measure="block",
        parallel=True,
    ),
    Quantity(
        "mode-fields",
        "modes",
        "E and iH of the resonant states at points in space.",
        (*BLOCK, *REGION, _M, _POINTS, SURFACE),
        values=("Ex", "Ey", "Ez", "iHx", "iHy", "iHz"),
        spectrum="kR",
        measure="field",
        parallel=True,
        plotted=True,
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
        parallel=True,
    ),
    Quantity(
        "static-fields",
        "static_fields",
        "E or iH of the static modes at points in space.",
        (
            *SYSTEM,
            replace(L, help="Angular momentum, 0 or more."),
            replace(POL, help="TM for the electric modes, and TE for the magnetic ones."),
            _M,
            Option("count", "M", "How many modes.", required=True),
            _POINTS,
            SURFACE,
        ),
        values=("lambda", "Ex", "Ey", "Ez", "iHx", "iHy", "iHz"),
        parallel=True,
    ),
    Quantity(
        "dyadic-series",
        "dyadic_series",
        "A partial sum over the states of every l for the 6 x 6 dyadic.",
        (
            *SYSTEM,
            Option("version", "1|2|3|4", "Series (9), (19), (78) or (98).", required=True),
            CUTOFFS,
            K,
            _AT,
            _SOURCE,
            Option("taper", "P", "Weight each state by (1 - (k_n / kmax)^2)^P (default 0)."),
        ),
        values=("G",),
        measure="block",
        parallel=True,
    ),
)
