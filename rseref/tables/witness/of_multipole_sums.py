"""The textbook sums over l, from the Mie coefficients of `rseref.mp`."""

from collections.abc import Callable, Iterator
from itertools import count, pairwise
from typing import Any

from mpmath import mp

from rseref import work
from rseref.mp import riccati_h
from rseref.mp.checks import Number
from rseref.tables.witness.table_inputs import (
    Cells,
    RowValues,
    TableInputs,
    as_number,
)

MOST_ORDERS = 1000  # of a sum over l; the witness's cost grows as the square of it


def efficiencies(inputs: TableInputs, cells: Cells) -> RowValues:
    """The sums over a_l and b_l of Bohren and Huffman, with the size parameter x in the medium."""
    k = inputs.value("k", cells)
    x = _medium_index(inputs) * mp.convert(k)
    if x > MOST_ORDERS or inputs.sphere.system.is_empty:
        return {}
    terms = list(_until_negligible(inputs, k, x, lambda l, a, b: abs(a) + abs(b)))
    extinction = mp.fsum((2 * l + 1) * mp.re(a + b) for l, a, b in terms)
    scattering = mp.fsum((2 * l + 1) * (abs(a) ** 2 + abs(b) ** 2) for l, a, b in terms)
    back = mp.fsum((2 * l + 1) * (-1) ** l * (a - b) for l, a, b in terms)
    forward = mp.fsum((2 * l + 1) * mp.re(a * mp.conj(b)) / (l * (l + 1)) for l, a, b in terms)
    for (l, a, b), (_, next_a, next_b) in pairwise(terms):
        forward += l * (l + 2) * mp.re(a * mp.conj(next_a) + b * mp.conj(next_b)) / (l + 1)
    return {
        "Qext": 2 * extinction / x**2,
        "Qsca": 2 * scattering / x**2,
        "Qabs": 2 * (extinction - scattering) / x**2,
        "Qback": abs(back) ** 2 / x**2,
        "g": 2 * forward / scattering,
    }


def decay(inputs: TableInputs, cells: Cells) -> RowValues:
    """Outside the sphere, with H at x = nkr, an electric dipole's rate is enhanced by

    1 - (3/2) Re sum of (2l+1) l (l+1) a_l (H / x^2)^2 if it is radial, and otherwise by
    1 - (3/4) Re sum of (2l+1) [a_l (H' / x)^2 + b_l (H / x)^2]. For a magnetic one, a and b swap.
    """
    k, r = inputs.value("k", cells), mp.convert(inputs.value("r", cells))
    size = _medium_index(inputs) * mp.convert(k)
    # Past l = nkr, the terms fall as r^(-2l).
    if r <= 1 or size * r + inputs.table.digits / (2 * mp.log10(r)) > MOST_ORDERS:
        return {}
    x, (kind, direction) = size * r, cells["name"].split("-")

    def term(l: int, a: Number, b: Number) -> Number:
        own, other = (a, b) if kind == "electric" else (b, a)
        H, dH = inputs.once(riccati_h, l, x)
        if direction == "radial":
            return 1.5 * (2 * l + 1) * l * (l + 1) * own * (H / x**2) ** 2
        return 0.75 * (2 * l + 1) * (own * (dH / x) ** 2 + other * (H / x) ** 2)

    orders = _until_negligible(inputs, k, x, lambda *order: abs(term(*order)))
    return {"enhancement": 1 - mp.re(mp.fsum(term(*order) for order in orders))}


def _medium_index(inputs: TableInputs) -> Number:
    medium = inputs.sphere.system.medium
    return mp.sqrt(mp.convert(as_number(medium.index_squared)))


def _until_negligible(
    inputs: TableInputs, k: Any, x: Number, size: Callable[[int, Number, Number], Number]
) -> Iterator[tuple[int, Number, Number]]:
    """(l, a_l, b_l) until l is past x and the size of a term is below the rounding error."""
    largest = mp.zero
    for l in count(1):
        work.pulse("asking the witness")
        a, b = (inputs.once(inputs.block(l, pol).mie, k) for pol in ("TM", "TE"))
        yield l, a, b
        largest = max(largest, size(l, a, b))
        if l > x and size(l, a, b) <= mp.eps * largest:
            return
