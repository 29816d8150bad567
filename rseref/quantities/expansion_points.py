"""The radii at which a perturbed field or Green's function is asked for."""

from collections.abc import Sequence

from rseref.errors import InputError
from rseref.expansion.perturbation import Perturbation
from rseref.model.system import Point, System
from rseref.quantities.arguments.blocks import Parameters


def check_inside(system: System, points: Sequence[Point]) -> None:
    if any(point.region == len(system.layers) for point in points):
        raise InputError("the expansion holds inside the sphere only: r must be 1 or less")


def edge_remarks(
    perturbation: Perturbation, points: Sequence[Point], surface: str
) -> tuple[Parameters, list[str]]:
    """The parameter and the note that record the side, if a point is where a material jumps."""
    edges = {edge for piece in perturbation.pieces for edge in (piece.inner, piece.outer)}
    edges.update(perturbation.block.system.radii)
    if not any(point.r and point.r in edges for point in points):
        return {}, []
    note = f"A radius on an interface is taken just {surface} it (--surface)."
    return {"surface": surface}, [note]
