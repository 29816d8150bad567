"""Placing radii and points in a body: which side is meant where a field jumps."""

from collections.abc import Iterable, Sequence
from itertools import chain

from rseref.arithmetic.exact import Exact
from rseref.errors import InputError
from rseref.model.system import Point, System
from rseref.model.values import read_choice
from rseref.optics.resonances.states import Place, place
from rseref.quantities.arguments.blocks import Parameters
from rseref.quantities.arguments.sweeps import Coordinates


def read_surface(surface: str) -> str:
    return read_choice(surface, "surface", ("inside", "outside"))


def surface_remarks(
    system: System, points: Iterable[Point], surface: str
) -> tuple[Parameters, tuple[str, ...]]:
    """The parameter and the note that record the side, if a point is on an interface."""
    if not any(point.r in system.radii for point in points):
        return {}, ()
    return {"surface": surface}, (
        f"A point on an interface is taken just {surface} it (--surface).",
    )


class Sides:
    """Which side is meant where a function jumps: on an interface, and at r = r'.

    A choice is recorded, and explained in a note, only where it matters.
    """

    def __init__(
        self, system: System, axes: Sequence[Iterable[Exact]], surface: str, side: str = "below"
    ) -> None:
        self.surface = surface = read_surface(surface)
        self.side = read_choice(side, "side", ("below", "above"))
        self.points = [
            [system.point(r.re, outside=surface == "outside") for r in axis] for axis in axes
        ]
        self.parameters, self.notes = surface_remarks(system, chain(*self.points), surface)
        if len(axes) == 2 and (shared := set(axes[0]) & set(axes[1])):
            if not all(shared):
                raise InputError("r and rp cannot both be 0")
            self.parameters["side"] = self.side
            self.notes += (f"At r = r' the limit is taken with r just {self.side} r' (--side).",)

    def pair(self, at: int, source: int) -> tuple[Point, Point, bool]:
        """The two points, and whether r < r'."""
        a, b = self.points[0][at], self.points[1][source]
        return a, b, a.r < b.r or (a.r == b.r and self.side == "below")


def locate(
    system: System, positions: list[Coordinates], surface: str
) -> tuple[list[Place], Parameters, tuple[str, ...]]:
    """The places, and the record of the side taken if any lies on an interface."""
    surface = read_surface(surface)
    places = [place(system, position, outside=surface == "outside") for position in positions]
    return places, *surface_remarks(system, [p.point for p in places], surface)
