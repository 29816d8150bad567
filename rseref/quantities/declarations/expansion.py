"""The resonant-state expansion."""

from dataclasses import replace

from rseref.quantities.schema import (
    BLOCK,
    KMAX,
    PERTURBATION,
    STATIC_MODES,
    STATIC_SET,
    SURFACE,
    Option,
    Quantity,
    R,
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

DECLARED = (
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
