"""Every zero of an analytic function in a region, each proven, and proven to be all.

The plan:
1. Take a rectangle a little larger than the region, so that its edges keep clear of the zeros,
   check that its only singularities are in the function's holes, and count the zeros in it.
2. Where zeros are missing, run Newton's method from their centroid, and follow the row of zeros
   that a new one belongs to. Each is proven by an interval Newton test.
3. A box is done when it holds as many disjoint enclosures as its count. Any other is split.
4. Select the zeros whose enclosures lie in the region and in no hole.

Only the count and the interval test are trusted; a bad guess costs time alone.
"""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from math import floor
from operator import sub

from flint import acb

from rseref import limits, work
from rseref.arithmetic.balls import Balls
from rseref.errors import InputError, UndecidedError
from rseref.roots.analytic import Analytic
from rseref.roots.boxes import divisions, outer_boxes
from rseref.roots.guessing import row_spacing, towards_nearest
from rseref.roots.ordering import in_order
from rseref.roots.patches import ZeroOnPathError
from rseref.roots.regions import Rectangle, Region
from rseref.roots.root import Root, prove_near
from rseref.roots.winding import Census, Counter, check_analytic

_SMALLEST_BOX = Fraction(1, 2**900)
_MOST_ORDER = 32  # of the extrapolation along a row
_APPROACH_STEPS = 3


def find_roots(function: Analytic, region: Region, bits: int = 128) -> list[Root]:
    """The zeros in the region, by rising modulus, then Re, then Im. All must be simple.

    `bits` is the precision that the caller will ask for first.
    """
    bits = max(128, min(bits, 256))
    with Balls(bits).working():
        roots = _Search(function, region, bits).run()
        if function.mirror:
            roots += [root.mirrored() for root in roots if not root.ball.real.is_zero()]
        roots = [root for root in roots if root.lies_in(region, bits)]
        roots = [r for r in roots if not any(r.lies_in(hole, bits) for hole in function.holes)]
        return in_order(roots, bits)


@dataclass
class _Task:
    """A counted box, and its zeros among the first `seen` that were found."""

    census: Census
    roots: list[Root]
    seen: int


class _Search:
    """For a mirror-symmetric function only zeros with Re z >= 0 are kept, and a box either lies
    right of the imaginary axis or is symmetric about it."""

    def __init__(self, function: Analytic, region: Region, bits: int) -> None:
        self.function, self.region, self.bits = function, region, bits
        self.counter = Counter(function)
        self.found: list[Root] = []
        self.cells: dict[tuple[int, int], list[Root]] = {}
        self.tally = 0
        self.outer = self._outer_census()

    def run(self) -> list[Root]:
        if self.outer.count > 2 * limits.MAX_STATES:
            raise InputError(f"the region holds more than the limit of {limits.MAX_STATES} states")
        tasks, guesses = [_Task(self.outer, [], 0)], list(map(acb, self.function.guesses))
        while tasks:
            task = tasks.pop()
            if not self._matters(task.census.box):
                continue
            while missing := self._missing(task):
                if not self._hunt(task, missing) and not self._try(guesses):
                    break
            if missing:
                tasks += self._split(task)
        return self.found

    def _outer_census(self) -> Census:
        for box in outer_boxes(self.function, self.region):
            check_analytic(self.function, box)
            with suppress(ZeroOnPathError):
                return self.counter.census(box)
        raise UndecidedError(
            f"no path around {self.region.bounds} was found that keeps clear of the roots"
        )

    def _matters(self, box: Rectangle) -> bool:
        return self.region.meets(box) or (
            self.function.mirror and self.region.meets(box.mirrored())
        )

    def _members(self, task: _Task) -> list[acb]:
        """The known zeros of the box, mirror images included."""
        balls = [root.ball for root in task.roots]
        if self.function.mirror and task.census.box.is_symmetric:
            balls += [-ball.conjugate() for ball in balls if not ball.real.is_zero()]
        return balls

    def _missing(self, task: _Task) -> int:
        box = task.census.box
        task.roots += [root for root in self.found[task.seen :] if root.lies_in(box, self.bits)]
        task.seen = len(self.found)
        missing = task.census.count - len(self._members(task))
        if missing < 0:
            raise UndecidedError(f"{box} holds more roots than its count; please report this bug")
        return missing

    def _hunt(self, task: _Task, missing: int) -> bool:
        """Look for a new zero near the centroid of the missing ones."""
        census = task.census
        bits = max(self.bits, census.bits)
        with Balls(bits).working():
            members = self._members(task)
            guess = (census.total - sum(members)) / missing
            if self.function.mirror and census.box.is_symmetric:
                # From the axis Newton's method never leaves it.
                width = min(float(census.box.right), 4 / self.function.rate)
                guess = acb(0 if missing % 2 else width / 2, guess.imag)
            root = prove_near(self.function, guess, bits, members if len(members) < 64 else ())
        return self._keep(root)

    def _try(self, guesses: list[acb]) -> bool:
        """Use up guesses until one gives a new zero, which is far cheaper than splitting a box."""
        while guesses:
            if self.outer.box.holds(guess := guesses.pop(0)):
                for _ in range(_APPROACH_STEPS):
                    guess = towards_nearest(self.function, guess, self.bits)
                if self._keep(prove_near(self.function, guess, self.bits)):
                    return True
        return False

    def _keep(self, root: Root | None) -> bool:
        """Whether the zero is new. If so, the rest of its row is found too."""
        if not (root and self._add(root)):
            return False
        if self.tally < self.outer.count:
            spacing = row_spacing(self.function, root.ball, self.bits)
            self._follow(root, spacing)
            self._follow(root, -spacing)
        return True

    def _follow(self, start: Root, step: acb) -> None:
        """Extrapolate along a row of zeros for as long as new ones turn up."""
        differences = [start.ball.mid()]  # the last zero and its backward differences
        guess = differences[0] + step
        while self.tally < self.outer.count and guess.is_finite() and self.outer.box.holds(guess):
            root = prove_near(self.function, guess, self.bits)
            if not (root and self._add(root)):
                return
            differences = list(accumulate(differences[:_MOST_ORDER], sub, initial=root.ball.mid()))
            # Newton's backward formula, for as long as its terms fall. Far out it needs no step.
            while len(differences) > 2 and not (
                abs(differences[-1].mid()) < abs(differences[-2].mid()) / 2
            ):
                differences.pop()
            guess = sum(differences)

    def _add(self, root: Root) -> bool:
        """Keep a zero if the outer box counts it, and its ball is disjoint from all others."""
        rate, ball = self.function.rate, root.ball
        if not (ball.rad() * rate < 0.125 and root.lies_in(self.outer.box, self.bits)):
            return False
        if any(root.lies_in(square.box, self.bits) for square in self.counter.squares.values()):
            return False
        # Balls are under an eighth of a cell wide, so two that overlap are in adjacent cells.
        z = complex(root) * rate
        x, y = floor(z.real), floor(z.imag)
        near = ((i, j) for i in (x - 1, x, x + 1) for j in (y - 1, y, y + 1))
        if any(ball.overlaps(other.ball) for cell in near for other in self.cells.get(cell, ())):
            return False
        self.cells.setdefault((x, y), []).append(root)
        self.found.append(root)
        paired = self.function.mirror and self.outer.box.is_symmetric and not ball.real.is_zero()
        self.tally += 2 if paired else 1
        work.report("finding roots", self.tally, self.outer.count)
        return True

    def _split(self, task: _Task) -> list[_Task]:
        box = task.census.box
        if max(box.right - box.left, box.top - box.bottom) > _SMALLEST_BOX:
            squares = [square.box for square in self.counter.squares.values()]
            for halves in divisions(box, self.function.mirror, squares):
                try:
                    parts = [(self.counter.census(b), w) for b, w in halves]
                except ZeroOnPathError:
                    continue
                if sum(weight * census.count for census, weight in parts) != task.census.count:
                    raise UndecidedError(f"the counts in {box} disagree; please report this bug")
                return [
                    _Task(c, [r for r in task.roots if r.lies_in(c.box, self.bits)], task.seen)
                    for c, _ in parts
                    if c.count
                ]
        raise UndecidedError(
            f"{box} holds {task.census.count} roots that could not all be separated; "
            "there may be a multiple root"
        )
