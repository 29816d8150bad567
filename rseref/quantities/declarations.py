"""Each quantity, declared once for the command line, the recipes and the comparison."""

from dataclasses import replace

from rseref.errors import InputError, quoted
from rseref.quantities.schema import (
    BLOCK,
    CUTOFFS,
    KMAX,
    PERTURBATION,
    REGION,
    RP,
    SIDES,
    STATIC_MODES,
    STATIC_SET,
    SURFACE,
    SWEEP,
    SYSTEM,
    K,
    L,
    Option,
    Quantity,
    R,
)

_CORE = (
    Quantity(
        "states",
        "resonances",
        "Every resonant state in a region, with its normalization.",
        (*BLOCK, *REGION),
        values=("kR", "A2"),
        spectrum="kR",
    ),
    Quantity(
        "fields",
        "resonances",
        "The normalized radial fields of the resonant states.",
        (*BLOCK, *REGION, R, SURFACE),
        values=("F1", "F2", "F3"),
        spectrum="kR",
        measure="field",
    ),
    Quantity(
        "green",
        "response",
        "The regular part of the 3 x 3 Green's function.",
        (*BLOCK, K, R, RP, *SIDES),
        values=("G",),
        measure="block",
    ),
    Quantity(
        "mie",
        "response",
        "The Mie coefficient: a_l for TM, b_l for TE.",
        (*BLOCK, K),
        values=("mie",),
    ),
    Quantity(
        "static",
        "statics",
        "The static Green's functions and the residue at k = 0.",
        (*BLOCK, R, RP, *SIDES),
        values=("value",),
    ),
    Quantity(
        "static-modes",
        "statics",
        "The eigenvalues, normalization and potentials of static modes.",
        (
            *BLOCK,
            STATIC_SET,
            Option("count", "M", "How many modes with lambda > 0.", required=True),
            replace(R, help="Also give the potentials at this radius." + SWEEP, required=False),
        ),
        values=("lambda", "A2", "psi"),
    ),
    Quantity(
        "series",
        "partial_sums",
        "A partial sum of a Mittag-Leffler series for the Green's function.",
        (
            *BLOCK,
            Option("version", "1|2|3|4", "Series (68), (75), (78) or (98).", required=True),
            CUTOFFS,
            K,
            R,
            RP,
            STATIC_SET,
            STATIC_MODES,
            *SIDES,
        ),
        values=("G",),
        measure="block",
    ),
    Quantity(
        "sums",
        "partial_sums",
        "The scalar series for G11, the sum rule and the closure relation.",
        (*BLOCK, CUTOFFS, K, R, RP),
        values=("value",),
    ),
    Quantity(
        "integrals",
        "overlaps",
        "The integrals of two Riccati-Bessel functions over a shell.",
        (
            L,
            Option("p", "P", "First wave number." + SWEEP, required=True, repeats=True),
            Option("q", "Q", "Second wave number." + SWEEP, required=True, repeats=True),
            Option("r1", "X", "Inner radius, 0 or more.", required=True),
            Option("r2", "Y", "Outer radius.", required=True),
        ),
        values=("value",),
    ),
)

_M = Option("m", "M", "Azimuthal number, from -l to l.", required=True)
_AT = Option("at", "X Y Z", "A point, in units of R.", required=True)
_POINTS = replace(_AT, help=_AT.help + " Repeat it for several.", repeats=True)

_IN_SPACE = (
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

_PROBLEM = (
    *BLOCK,
    Option("version", "1|2|3|4", "(18), (24), or (85) with (78) or with (98).", required=True),
    replace(KMAX, help="The basis: the states with |kR| < K.", required=True),
    *PERTURBATION,
    STATIC_SET,
    STATIC_MODES,
)
_COUNT = Option("count", "C", "Only the C perturbed states of least |kR| (default: all).")

_EXPANSION = (
    Quantity(
        "rse",
        "expansion",
        "The eigenvalues of a truncated resonant-state expansion.",
        (*_PROBLEM, Option("exact", "", "Add the nearest exact state of the perturbed sphere.")),
        values=("kR",),
        spectrum="kR",
    ),
    Quantity(
        "rse-matrix",
        "expansion",
        "The matrices V and V-tilde, or U, of a resonant-state expansion.",
        _PROBLEM,
        values=("AVA",),
    ),
    Quantity(
        "rse-coefficients",
        "expansion",
        "The expansion coefficients of the perturbed states.",
        (*_PROBLEM, _COUNT),
        values=("Ac",),
        spectrum="kR",
        measure="field",
    ),
    Quantity(
        "rse-fields",
        "expansion",
        "The radial fields of the perturbed states.",
        (*_PROBLEM, _COUNT, R, SURFACE),
        values=("F1", "F2", "F3"),
        spectrum="kR",
        measure="field",
    ),
)

QUANTITIES = {quantity.name: quantity for quantity in (*_CORE, *_EXPANSION, *_IN_SPACE)}


def quantity_named(name: object) -> Quantity:
    if not isinstance(name, str) or name not in QUANTITIES:
        raise InputError(f"unknown quantity {quoted(name)}; there are {', '.join(QUANTITIES)}")
    return QUANTITIES[name]
