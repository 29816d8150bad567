"""The states and the response of one radial block."""

from rseref.quantities.schema import (
    BLOCK,
    BLOCKS,
    REGION,
    RP,
    SIDES,
    SURFACE,
    K,
    Option,
    Quantity,
    R,
)

DECLARED = (
    Quantity(
        "states",
        "resonances",
        "Every resonant state in a region, with its normalization.",
        (
            *BLOCKS,
            *REGION,
            Option("radial_order", "", "Add this column, as --radius and --band do."),
        ),
        values=("kR", "A2"),
        spectrum="kR",
        parallel=True,
        plotted=True,
    ),
    Quantity(
        "fields",
        "radial_fields",
        "The normalized radial fields of the resonant states.",
        (*BLOCK, *REGION, R, SURFACE),
        values=("F1", "F2", "F3"),
        spectrum="kR",
        measure="field",
        parallel=True,
        plotted=True,
    ),
    Quantity(
        "green",
        "response",
        "The regular part of the 3 x 3 Green's function.",
        (*BLOCK, K, R, RP, *SIDES),
        values=("G",),
        measure="block",
        parallel=True,
        plotted=True,
    ),
    Quantity(
        "mie",
        "mie_coefficients",
        "The Mie coefficient: a_l for TM, b_l for TE.",
        (*BLOCKS, K),
        values=("mie",),
        parallel=True,
        plotted=True,
    ),
)
