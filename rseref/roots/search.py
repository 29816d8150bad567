"""Every zero of an analytic function in a region, each proven, and proven to be all.

The plan:
1. Take a rectangle a little larger than the region, so that its edges keep clear of the zeros,
   check that its only singularities are in the function's discs, and count the zeros in it.
2. Where zeros are missing, run Newton's method from their centroid, and follow the row of zeros
   that a new one belongs to. Each is proven by an interval Newton test.
3. A box is done when it holds as many disjoint enclosures as its count. Any other is split.
4. Select the zeros whose enclosures lie in the region and in no excluded disc.

A function with a branch cut is searched in this way on each side of it; see `BranchCut`.

Only the count and the interval test are trusted; a bad guess or a poor box costs time alone.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor, frexp
from typing import TypeAlias

from flint import acb, arb

from rseref import limits, work
from rseref.arithmetic.balls import Balls, unknown
from rseref.errors import InputError, UndecidedError
from rseref.roots.analytic import Analytic, Side
from rseref.roots.newton import Newton, ZeroRow, row_spacing, towards_nearest
from rseref.roots.patches import ZeroOnPathError, has_no_zero
from rseref.roots.regions import ExcludedDisc, Rectangle, Region
from rseref.roots.root import Root, in_order, mirror_image
from rseref.roots.winding import Counter, ZeroCount, bits_for, check_analytic

_SMALLEST_BOX = Fraction(1, 2**900)
_APPROACH_STEPS = 3
_REUSED_ZEROS = 32  # zeros of a row, from which it is followed the other way
_ROUGH_BITS = 64
_FEW = 3  # zeros; the centroid of more is seldom near any of them
_MOST_AVOIDED = 64  # known zeros; dividing out more would cost more than a step
Division: TypeAlias = list[tuple[Rectangle, int]]
"""Two boxes, each with the number of times that it counts towards the whole."""
_MARGINS = (37, 29, 47, 21, 59, 13, 71, 5)  # in steps of a grid
_CUTS = [Fraction(n, 32) for n in (16, 15, 18, 13, 20, 11, 22, 9)]


def find_roots(
    function: Analytic, region: Region, bits: int = 128, within: Rectangle | None = None
) -> list[Root]:
    """The zeros in the region, by rising modulus, then Re, then Im. All must be simple.

    `bits` is the precision that the caller will ask for first. With `within`, only that part of the
    region is searched, and zeros outside it may be missing.
    """
    bits, box = max(128, min(bits, 256)), within or region.bounds
    with Balls(bits).working():
        if function.cut:
            roots = _on_both_sides(function, region, bits, box)
        elif _is_plainly_empty(function, box):
            return []
        else:
            roots = _Search(function, region, bits, box).run()
        if function.mirror:
            roots += [root.mirrored() for root in roots if not root.ball.real.is_zero()]
    with Balls(_ROUGH_BITS).working():  # enough for all but those next to an edge
        roots = [root for root in roots if root.lies_in(region, bits)]
        for disc in (*function.excluded, *([function.cut.disc] if function.cut else [])):
            roots = [r for r in roots if not r.lies_in(disc, bits)]
        return in_order(roots, bits)


def _on_both_sides(function: Analytic, region: Region, bits: int, box: Rectangle) -> list[Root]:
    """The zeros of a function with a cut; with the `mirror` symmetry, those with Re z >= 0."""
    roots = []
    for sign in (1,) if function.mirror else (1, -1):
        continued = function.on_side(sign)
        side, part = continued.side, _part_on_side(box, sign, function.mirror)
        assert side
        if part and not _is_plainly_empty(continued, part):
            found = _Search(continued, region, bits, part).run()
            roots += [root for root in found if _is_wanted(root, side, region, bits)]
    return roots


def _is_wanted(root: Root, side: Side, region: Region, bits: int) -> bool:
    """Whether a zero is on this side. One that is plainly outside the region need not be asked."""
    images = [root.ball, mirror_image(root.ball)] if side.is_mirrored_above else [root.ball]
    return any(region.holds(z) is not False for z in images) and root.lies_in(side, bits)


def _part_on_side(box: Rectangle, sign: int, mirror: bool) -> Rectangle | None:
    """What a box has on one side of the imaginary axis, with the image of the rest if `mirror`."""
    if mirror:
        left, right = max(box.left, -box.right, Fraction(0)), max(box.right, -box.left)
        return replace(box, left=left, right=right)
    if sign > 0:
        return replace(box, left=max(box.left, Fraction(0))) if box.right >= 0 else None
    return replace(box, right=min(box.right, Fraction(0))) if box.left < 0 else None


def _is_plainly_empty(function: Analytic, box: Rectangle) -> bool:
    if box.left == box.right or any(disc.meets(box) for disc in function.excluded):
        return False
    if function.side and function.side.slot(box).meets(box):
        return False
    if not function.side and box.left <= 0 <= box.right:  # a cut there must not go unnoticed
        return False
    bits = bits_for(replace(box, top=box.bottom + box.right - box.left), function.rate)
    with Balls(bits).working():
        return has_no_zero(function, box, bits)


@dataclass
class _Task:
    """A counted box, and its zeros among the first `seen` that were found."""

    counted: ZeroCount
    roots: list[Root]
    seen: int


class _Search:
    """For a mirror-symmetric function only zeros with Re z >= 0 are kept, and a box either lies
    right of the imaginary axis or is symmetric about it."""

    def __init__(
        self, function: Analytic, region: Region, bits: int, bounds: Rectangle | None = None
    ) -> None:
        self.function, self.region, self.bits = function, region, bits
        self.bounds = bounds or region.bounds  # of the part of the region that is searched
        self.counter = Counter(function)
        self.newton = Newton(function, bits)
        self.found: list[Root] = []
        self.cells: dict[tuple[int, int], list[acb]] = {}
        self.tally = 0
        self.outer = self._count_outer_box()
        # Every count leaves out a square in each excluded disc, and the slot of a side.
        self.uncounted = [square.box for square in self.counter.squares.values()]
        if function.side:
            self.uncounted.append(function.side.slot(self.outer.box))
        self.is_paired = function.mirror and self.outer.box.is_symmetric

    def run(self) -> list[Root]:
        if self.outer.count > 2 * limits.MAX_STATES:
            raise InputError(f"the region holds more than the limit of {limits.MAX_STATES} states")
        tasks, guesses = [_Task(self.outer, [], 0)], list(map(acb, self.function.guesses))
        while tasks:
            task = tasks.pop()
            if not self._matters(task.counted.box):
                continue
            while missing := self._missing(task):
                if missing > _FEW and self._try_guesses(guesses):
                    continue
                if not self._try_centroid(task, missing) and not self._try_guesses(guesses):
                    break
            if missing:
                tasks += self._split(task)
        return self.found

    def _count_outer_box(self) -> ZeroCount:
        for box in _outer_boxes(self.function, self.bounds):
            check_analytic(self.function, box)
            with suppress(ZeroOnPathError):
                return self.counter.count_in(box)
        raise UndecidedError(
            f"no path around {self.region.bounds} was found that keeps clear of the roots"
        )

    def _matters(self, box: Rectangle) -> bool:
        side = self.function.side
        if side and not side.meets(box):
            return False
        has_image = side.is_mirrored_above if side else self.function.mirror
        return self.region.meets(box) or (has_image and self.region.meets(box.mirrored()))

    def _members(self, task: _Task) -> list[acb]:
        """The known zeros of the box, mirror images included."""
        balls = [root.ball for root in task.roots]
        if self.function.mirror and task.counted.box.is_symmetric:
            balls += [-ball.conjugate() for ball in balls if not ball.real.is_zero()]
        return balls

    def _missing(self, task: _Task) -> int:
        box, new = task.counted.box, self.found[task.seen :]
        task.roots += [r for r in new if box is self.outer.box or r.lies_in(box, self.bits)]
        task.seen = len(self.found)
        missing = task.counted.count - len(self._members(task))
        if missing < 0:
            raise UndecidedError(f"{box} holds more roots than its count; please report this bug")
        return missing

    def _try_centroid(self, task: _Task, missing: int) -> bool:
        """Look for a new zero near the centroid of the missing ones."""
        counted = task.counted
        bits = max(self.bits, counted.bits)
        with Balls(bits).working():
            members = self._members(task)
            avoid = members if len(members) < _MOST_AVOIDED else ()
            mean = ((counted.total - sum(members)) / missing).mid()
            guesses = [mean]
            if self.function.mirror and counted.box.is_symmetric:
                # The zeros pair off across the axis, and the mean square shows how far out.
                square = (counted.total_of_squares - sum(z * z for z in members)) / missing
                aside = abs(square.real + mean.imag**2).mid().sqrt()
                # From the axis Newton's method never leaves it.
                guesses = [acb(0, mean.imag)] if missing % 2 else []
                guesses += [acb(aside, mean.imag)] if missing > 1 else []
            roots = (self.newton.prove_near(guess, bits, avoid=avoid) for guess in guesses)
            return any(map(self._keep, roots))

    def _try_guesses(self, guesses: list[acb]) -> bool:
        """Use up guesses until one gives a new zero, which is far cheaper than splitting a box."""
        while guesses:
            guess, box = guesses.pop(0), self.outer.box
            for step in range(_APPROACH_STEPS):
                if not box.holds(guess):
                    break
                before, guess = guess, towards_nearest(self.function, guess, self._rough_bits())
                if step == 0 and not box.holds(guess):  # it may lie midway between two zeros
                    guess = before - 1.25 / self.function.rate
                if abs(complex(guess - before)) * self.function.rate < 1:
                    break
            if box.holds(guess) and self._keep(
                self.newton.prove_near(guess, self.bits, is_futile=self._is_futile)
            ):
                return True
        return False

    def _rough_bits(self) -> int:
        """A precision that is enough for a guess."""
        return self.outer.bits + 64 * ((self.newton.lost_bits + 48) // 64)

    def _is_futile(self, z: acb, step: float) -> bool:
        """Whether steps that have reached z seem to lead out of the box, or to a known zero."""
        if self.function.mirror and z.real < 0:
            z = -z.conjugate()
        reach = z + unknown(arb(step))
        return self.outer.box.holds(reach) is False or self._is_taken(reach)

    def _keep(self, root: Root | None) -> bool:
        """Whether the zero is new. If so, the rest of its row is found too."""
        if not (root and self._add(root)):
            return False
        if self.tally < self.outer.count:
            zero = root.ball.mid()
            spacing = row_spacing(self.function, zero, self._rough_bits())
            if spacing.is_finite() and not spacing.is_zero():
                onward = self._follow(ZeroRow([zero], spacing))
                self._follow(ZeroRow(onward[::-1][-_REUSED_ZEROS:], -spacing))
        return True

    def _follow(self, row: ZeroRow) -> list[acb]:
        """Extrapolate along a row of zeros for as long as new ones turn up, and give the row."""
        newton, box = self.newton, self.outer.box
        settled = newton.settled(row.guess, self.bits)
        while self.tally < self.outer.count and row.guess.is_finite() and box.holds(row.guess):
            root = newton.prove_within(row.guess, 2 * row.miss) if row.miss < settled else None
            root = root or newton.prove_near(
                row.guess, self.bits, is_futile=self._is_futile, error=row.miss
            )
            if not (root and self._add(root)):
                break
            row.add(root.ball.mid())
        return row.zeros

    def _add(self, root: Root) -> bool:
        """Keep a zero if the outer box counts it, and its ball is disjoint from all others."""
        rate, ball = self.function.rate, root.ball
        if not (ball.rad() * rate < 0.125 and root.lies_in(self.outer.box, self.bits)):
            return False
        for uncounted in self.uncounted:
            if root.lies_in(uncounted, self.bits):
                return False
        if self._is_taken(ball):
            return False
        z = complex(ball) * rate
        self.cells.setdefault((floor(z.real), floor(z.imag)), []).append(ball)
        self.found.append(root)
        self.tally += 2 if self.is_paired and not ball.real.is_zero() else 1
        work.report("finding roots", self.tally, self.outer.count)
        return True

    def _is_taken(self, ball: acb) -> bool:
        """Whether the ball meets that of a known zero."""
        # Balls are under an eighth of a cell wide, so those that it meets are in the nearest four.
        z = complex(ball) * self.function.rate
        x, y = round(z.real), round(z.imag)
        for cell in ((x, y), (x - 1, y), (x, y - 1), (x - 1, y - 1)):
            for other in self.cells.get(cell, ()):
                if ball.overlaps(other):
                    return True
        return False

    def _split(self, task: _Task) -> list[_Task]:
        box = task.counted.box
        if max(box.right - box.left, box.top - box.bottom) > _SMALLEST_BOX:
            for halves in _divisions(box, self.function.mirror, self.uncounted):
                try:
                    parts = [(self.counter.count_in(b), w) for b, w in halves]
                except ZeroOnPathError:
                    continue
                if sum(weight * counted.count for counted, weight in parts) != task.counted.count:
                    raise UndecidedError(f"the counts in {box} disagree; please report this bug")
                return [
                    _Task(c, [r for r in task.roots if r.lies_in(c.box, self.bits)], task.seen)
                    for c, _ in parts
                    if c.count
                ]
        raise UndecidedError(
            f"{box} holds {task.counted.count} roots that could not all be separated; "
            "there may be a multiple root"
        )


def _outer_boxes(function: Analytic, bounds: Rectangle) -> Iterator[Rectangle]:
    """Boxes a little larger than the region, to be tried until one keeps clear of the zeros.

    For a mirror-symmetric function each lies right of the imaginary axis or is symmetric about it.
    """
    left, right = bounds.left, bounds.right
    if function.mirror:
        left, right = max(left, -right, Fraction(0)), max(right, -left)
    scale = 1 / function.rate
    size = max(right - left, bounds.top - bounds.bottom)
    if function.excluded and size:  # zeros crowd round a disc, so take in no more than is needed
        scale = min(scale, float(size) / 16)
    grid = Fraction(2) ** (-frexp(1 / scale)[1] - 5)
    for attempt, margin in enumerate(_MARGINS):
        # Unequal margins keep later cuts off the real axis, where zeros crowd.
        box = Rectangle(
            (floor(left / grid) - margin) * grid,
            (floor(right / grid) + margin) * grid,
            (floor(bounds.bottom / grid) - margin) * grid,
            (floor(bounds.top / grid) + 5 * margin) * grid,
        )
        if function.side:
            box = _near_the_axis(box, bounds, function.side, attempt)
        yield _with_whole_discs(function, box, 1 + Fraction(margin, 256))


def _near_the_axis(box: Rectangle, bounds: Rectangle, side: Side, attempt: int) -> Rectangle:
    """The box with a smaller margin towards the cut, if that spares it the slot or a part of it.

    Zeros and poles may lie along the slot, so later attempts take in ever less of it.
    """
    if side.sign < 0:
        mirrored = box.mirrored(), bounds.mirrored(), replace(side, sign=1)
        return _near_the_axis(*mirrored, attempt).mirrored()
    if not side.slot(box).overlaps(box):
        return box
    clearance = bounds.left - side.half_width
    if clearance > 0:
        return replace(box, left=bounds.left - clearance * Fraction(_MARGINS[attempt], 128))
    return replace(box, left=min(box.left, -side.half_width) / 4 ** max(attempt - 1, 0))


def _with_whole_discs(function: Analytic, box: Rectangle, share: Fraction) -> Rectangle:
    """The box, grown until it cuts through no excluded disc, and any slot ends within it."""
    while True:
        if function.mirror and box.left <= 0:
            reach = max(box.right, -box.left)
            box = replace(box, left=-reach, right=reach)
        cut = next((disc for disc in function.excluded if _is_cut(disc, box)), None)
        if cut:
            square = cut.square(share)
        elif function.side and not box.contains(end := _end_of_slot(function.side, box)):
            square = end
        else:
            return box
        box = Rectangle(
            min(box.left, square.left),
            max(box.right, square.right),
            min(box.bottom, square.bottom),
            max(box.top, square.top),
        )


def _end_of_slot(side: Side, box: Rectangle) -> Rectangle:
    """The edge that ends the slot, if the slot enters the box; else the box itself."""
    slot = side.slot(box)
    x = side.sign * side.half_width
    return replace(slot, left=x, right=x) if slot.overlaps(box) else box


def _is_cut(disc: ExcludedDisc, box: Rectangle) -> bool:
    return disc.meets(box) and not box.contains(disc.bounds)


def _divisions(box: Rectangle, mirror: bool, squares: Sequence[Rectangle]) -> Iterator[Division]:
    """Ways to cut a box in two: near its middle, and then along the squares cut out of it."""
    width, height = box.right - box.left, box.top - box.bottom
    symmetric = mirror and box.is_symmetric
    for share in _CUTS:
        if height > width:
            yield _cut_across(box, box.bottom + share * height)
        else:
            x = share * box.right / 2 if symmetric else box.left + share * width
            yield _cut_down(box, x, symmetric)
    for square in filter(box.overlaps, squares):
        for y in (square.bottom, square.top):
            if box.bottom < y < box.top:
                yield _cut_across(box, y)
        for x in (square.left, square.right):
            if (0 if symmetric else box.left) < x < box.right:
                yield _cut_down(box, x, symmetric)


def _cut_across(box: Rectangle, y: Fraction) -> Division:
    return [(replace(box, top=y), 1), (replace(box, bottom=y), 1)]


def _cut_down(box: Rectangle, x: Fraction, symmetric: bool) -> Division:
    if symmetric:
        return [(replace(box, left=-x, right=x), 1), (replace(box, left=x), 2)]
    return [(replace(box, right=x), 1), (replace(box, left=x), 1)]
