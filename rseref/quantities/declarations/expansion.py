"""The resonant-state expansion."""

from dataclasses import replace

from rseref.quantities.schema import (
    BLOCK,
    KMAX,
    PERTURBATION,
    RP,
    SIDES,
    STATIC_MODES,
    STATIC_SET,
    SURFACE,
    SYSTEM,
    K,
    Option,
    Quantity,
    R,
)

_TRUNCATION = (
    Option("version", "1|2|3|4", "(18), (24), or (85) with (78) or with (98).", required=True),
    replace(KMAX, help="The basis: the states with |kR| < K.", required=True),
)
_PROBLEM = (*BLOCK, *_TRUNCATION, *PERTURBATION, STATIC_SET, STATIC_MODES)
_SHAPED_CHANGE = (
    Option(
        "shape",
        "SHAPE",
        "ball:RADIUS:Z, ball:RADIUS:X:Y:Z, spheroid:ACROSS:ALONG or cylinder:RADIUS:HALF_HEIGHT. "
        "Without it the change fills the sphere.",
    ),
    Option("outside", "", "Change the rest of the sphere, and not the inside of the shape."),
    Option("deps", "D", "The change of eps: a number or a polynomial in r."),
    Option("dmu", "D", "The change of mu: a number or a polynomial in r."),
)
_PROBLEM_IN_SPACE = (
    *SYSTEM,
    *_TRUNCATION,
    Option("m", "M", "Solve the block of this m alone (default: couple all m)."),
    *_SHAPED_CHANGE,
    STATIC_SET,
    replace(STATIC_MODES, help="How many each block has (default: as many as it has states)."),
)
_COUNT = Option("count", "C", "Only the C perturbed states of least |kR| (default: all).")

DECLARED = (
    Quantity(
        "rse",
        "expansion.states",
        "The eigenvalues of a truncated resonant-state expansion.",
        (*_PROBLEM, Option("exact", "", "Add the nearest exact state of the perturbed sphere.")),
        values=("kR",),
        plotted=True,
        keeps_digits=True,
        spectrum="kR",
    ),
    Quantity(
        "rse-matrix",
        "expansion.states",
        "The matrices V and V-tilde, or U, of a resonant-state expansion.",
        _PROBLEM,
        values=("AVA",),
        keeps_digits=True,
    ),
    Quantity(
        "rse-coefficients",
        "expansion.states",
        "The expansion coefficients of the perturbed states.",
        (*_PROBLEM, _COUNT),
        values=("Ac",),
        keeps_digits=True,
        spectrum="kR",
        measure="field",
    ),
    Quantity(
        "rse-fields",
        "expansion.states",
        "The radial fields of the perturbed states.",
        (*_PROBLEM, _COUNT, R, SURFACE),
        values=("F1", "F2", "F3"),
        keeps_digits=True,
        spectrum="kR",
        measure="field",
    ),
    Quantity(
        "rse-green",
        "expansion.green",
        "The Green's function of the perturbed sphere, from its expansion.",
        (*_PROBLEM, K, R, RP, *SIDES, Option("exact", "", "Add the exact Green's function.")),
        values=("G",),
        plotted=True,
        keeps_digits=True,
        measure="block",
    ),
    Quantity(
        "rse-3d",
        "shapes.rse_3d",
        "The eigenvalues of a truncated expansion for a ball, spheroid or cylinder.",
        _PROBLEM_IN_SPACE,
        values=("kR",),
        plotted=True,
        keeps_digits=True,
        spectrum="kR",
    ),
    Quantity(
        "rse-3d-matrix",
        "shapes.rse_3d",
        "The matrices V and V-tilde, or U, of that expansion.",
        _PROBLEM_IN_SPACE,
        values=("AVA",),
        keeps_digits=True,
    ),
)
