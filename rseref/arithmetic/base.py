"""What a formula may ask of the arithmetic that it runs in."""

from contextlib import AbstractContextManager, nullcontext
from threading import RLock
from typing import Any, TypeAlias

Value: TypeAlias = Any
"""A number of some arithmetic: a ball, an mpmath number, an array, a symbolic expression.

It is Any on purpose, and no public function takes or returns it. A type variable would be false:
one formula mixes a power series or an array in k with balls for its constants and with plain
integers. A protocol would check nothing: mpmath and SymPy have no annotations and those of
python-flint omit operators, so every Value is Any where it is made. What holds a formula to the
operations that all arithmetics share is that the tests run it in each of them.
"""

Pair: TypeAlias = tuple[Value, Value]


# Arb and mpmath keep their precision in the process, so threads must take turns.
PRECISION_LOCK = RLock()


class Arithmetic:
    """The leaves of the formulas. Sums, products and quotients are the numbers' own operators.

    J(x) = x j_l(x) and H(x) = x h_l(x), the Riccati-Bessel functions of (87), come as pairs with
    their derivatives, and so do a cylinder's J_m and H_m. An arithmetic overrides the leaves
    that its formulas reach.
    """

    bits: int
    i: Value = 1j

    @property
    def series_bits(self) -> int:
        """How far the terms of a power series must fall before it may be cut."""
        return self.bits

    def working(self) -> AbstractContextManager[Any]:
        """Set the library's process-wide precision for a block, and put the caller's back."""
        return nullcontext()

    def number(self, value: Any) -> Value:
        """An exact input (Exact, Fraction or int) in this arithmetic."""
        raise NotImplementedError

    def from_ball(self, ball: Any) -> Value:
        """A real constant that Arb computed, such as a node of a quadrature."""
        raise NotImplementedError

    def pi(self) -> Value:
        raise NotImplementedError

    def sqrt(self, x: Value) -> Value:
        """The principal root; that of a negative number has a positive imaginary part."""
        raise NotImplementedError

    def exp(self, x: Value) -> Value:
        raise NotImplementedError

    def log(self, x: Value) -> Value:
        """The logarithm of a positive constant."""
        raise NotImplementedError

    def riccati_j(self, l: int, x: Value) -> Pair:
        raise NotImplementedError

    def riccati_h(self, l: int, x: Value) -> Pair:
        raise NotImplementedError

    def bessel_j(self, m: int, x: Value) -> Pair:
        raise NotImplementedError

    def hankel(self, m: int, x: Value, quadrant: int) -> Pair:
        """H_m of the first kind, with arg x within pi of (quadrant + 1/2) pi / 2."""
        raise NotImplementedError

    def half_plane(self, x: Value) -> int:
        """+1 above the real axis, -1 below, 0 on it. Only an exactly real x gets 0."""
        return 1

    def side_for_companion(self, x: Value) -> int:
        """The half plane to give `companion` for waves near x. Any choice is right."""
        return self.half_plane(x)

    def companion(self, l: int, x: Value, half_plane: int) -> Pair:
        """H, H - J or H - 2J: a solution S of (C8) with J S' - J' S = i, as in (C6).

        The choice is the one that does not cancel against J in the given half plane, and that
        keeps real quantities real on the axis.
        """
        if half_plane < 0:
            h, dh = self.riccati_h(l, -x)
            return (-h, dh) if l % 2 else (h, -dh)
        h, dh = self.riccati_h(l, x)
        return (h, dh) if half_plane else (self.i * h.imag, self.i * dh.imag)

    def cylinder_companion(self, m: int, x: Value, half_plane: int) -> Pair:
        """The same choice for whole order, with J S' - J' S = 2i / (pi x).

        It has a branch point, and serves only to carry a wave across a layer, where that cancels.
        """
        if half_plane > 0:
            return self.hankel(m, x, 0)
        if half_plane < 0 or x.real < 0:
            s, ds = self.cylinder_companion(m, -x, -half_plane)
            return (-s, ds) if m % 2 else (s, -ds)
        h, dh = self.hankel(m, x, 0)
        return self.i * h.imag, self.i * dh.imag

    def matrix(self, rows: list[list[Value]]) -> Any:
        """The rows in the form that is quickest as a factor of many a `product`."""
        return rows

    def column(self, values: list[Value]) -> Any:
        """The same for a matrix of one column."""
        return [[value] for value in values]

    def conjugated(self, matrix: Any) -> Any:
        """The complex conjugate of what `matrix` or `column` gave."""
        return [[value.conjugate() for value in row] for row in matrix]

    def product(self, left: list[list[Value]], right: list[list[Value]]) -> list[list[Value]]:
        """The product of two matrices, given as lists of rows."""
        columns = list(zip(*right, strict=True))
        return [
            [sum(a * b for a, b in zip(row, column, strict=True)) for column in columns]
            for row in left
        ]

    def norm(self, x: Value) -> Value:
        """A real upper bound of |x|, from a norm for which |x y| <= |x| |y|."""
        return abs(x)

    def widen(self, x: Value, error: Value, *, real: bool) -> Value:
        """x plus an unknown term, real or complex, whose norm is at most `error`."""
        return x

    def on_axis(self, x: Value, *, real: bool) -> Value:
        """x, which a symmetry proves to be real or else imaginary, with its other part 0."""
        return self.number(1) * x.real if real else self.i * x.imag

    def slope(self, function: Any, z: Value) -> Value:
        """The derivative at z of function(arithmetic, z)."""
        raise NotImplementedError
