"""The static pole, the series and their integrals."""

from dataclasses import replace

from rseref.quantities.schema import (
    BLOCK,
    CUTOFFS,
    RADIUS,
    RP,
    SIDES,
    STATIC_MODES,
    STATIC_SET,
    SWEEP,
    K,
    L,
    Option,
    Quantity,
    R,
)

DECLARED = (
    Quantity(
        "static",
        "static_values",
        "The static Green's functions and the residue at k = 0.",
        (*BLOCK, R, RP, *SIDES),
        values=("value",),
        parallel=True,
    ),
    Quantity(
        "static-modes",
        "static_values",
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
        "series_sums",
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
        plotted=True,
        parallel=True,
    ),
    Quantity(
        "sums",
        "scalar_sums",
        "The scalar series for G11, the sum rule and the closure relation.",
        (*BLOCK, CUTOFFS, K, R, RP),
        values=("value",),
        plotted=True,
        parallel=True,
    ),
    Quantity(
        "integrals",
        "bessel_integrals",
        "The integrals of two Riccati-Bessel functions over a shell.",
        (
            L,
            Option("p", "P", "First wave number." + SWEEP, required=True, repeats=True),
            Option("q", "Q", "Second wave number." + SWEEP, required=True, repeats=True),
            Option("r1", "X", "Inner radius, 0 or more.", required=True),
            Option("r2", "Y", "Outer radius.", required=True),
            RADIUS,
        ),
        values=("value",),
        parallel=True,
    ),
)
