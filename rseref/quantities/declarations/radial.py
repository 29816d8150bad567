"""The states and the response of one radial block."""

from rseref.quantities.schema import (
    BLOCK,
    REGION,
    RP,
    SIDES,
    SURFACE,
    K,
    Quantity,
    R,
)

DECLARED = (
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
)
