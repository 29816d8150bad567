"""What `rseref.mp` says of a row of each quantity in space, with the textbook formulas on top."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import count, pairwise
from typing import Any

from mpmath import mp

from rseref import work
from rseref.arithmetic.surds import square_root
from rseref.mp import riccati_h
from rseref.mp.checks import Matrix, Number
from rseref.quantities.places import read_positions, read_vector
from rseref.tables.witness.setting import (
    Cells,
    Setting,
    Testimony,
    as_number,
    material_value,
    witness_material,
)

MOST_ORDERS = 1000  # of a sum over l; the witness's cost grows as the square of it
_NANOMETRE = Fraction(1, 10**9)


def harmonics(setting: Setting, cells: Cells) -> Testimony:
    l, m = int(setting.parameters["l"]), int(setting.parameters["m"])
    vectors = setting.once(_vector_harmonics, l, m, _position(setting, cells))
    return {"Y": vectors[int(cells["i"]) - 1][int(cells["j"]) - 1]}


def mode_fields(setting: Setting, cells: Cells) -> Testimony:
    k = setting.state(setting.block(*setting.label(cells)), cells)
    electric, magnetic = _mode(setting, k, int(setting.parameters["m"]), _position(setting, cells))
    names = ("Ex", "Ey", "Ez", "iHx", "iHy", "iHz")
    return {"kR": k} | dict(zip(names, [*electric, *magnetic], strict=True))


def mode_volume(setting: Setting, cells: Cells) -> Testimony:
    """V = 1 / (2 eps (e . E)^2), and without m, 1 / V is summed over every m."""
    given, (l, pol), position = setting.parameters, setting.label(cells), _position(setting, cells)
    k = setting.state(setting.block(l, pol), cells)
    dipole = mp.matrix(read_vector(given["dipole"], "dipole"))
    if "m" in given:
        orders: Sequence[int] = [int(given["m"])]
    else:
        # The sum over m does not depend on the axes, and on the z axis it has three terms.
        axis = mp.matrix(position) if any(position) else mp.matrix([0, 0, 1])
        along = mp.fdot(dipole, axis) / mp.norm(axis)
        dipole = mp.matrix([mp.sqrt(abs(mp.norm(dipole) ** 2 - along**2)), 0, along])
        orders, position = (-1, 0, 1), (Fraction(0), Fraction(0), _distance(position))
    coupling = mp.fsum(mp.fdot(dipole, _mode(setting, k, m, position)[0]) ** 2 for m in orders)
    system, r, outside = (
        setting.sphere.system,
        _distance(position),
        given.get("surface") == "outside",
    )
    edges = system.radii if isinstance(r, Fraction) else map(mp.convert, system.radii)
    material = system.materials[sum(r > edge or (r == edge and outside) for edge in edges)]
    eps = material_value(witness_material(material.eps), k, r)
    volume = mp.norm(dipole) ** 2 / (2 * eps * coupling)
    return {
        "kR": k,
        "V": volume,
        "V_nm3": volume * mp.convert((setting.metres or 0) / _NANOMETRE) ** 3,
    }


def _position(setting: Setting, cells: Cells) -> tuple[Any, ...]:
    return setting.once(_positions, setting)[tuple(cells[c] for c in "xyz" if c in cells)]  # type: ignore[no-any-return]


def _positions(setting: Setting) -> dict[tuple[str, ...], tuple[Fraction, ...]]:
    words = setting.parameters["at"].split()
    points = read_positions([words[i : i + 3] for i in range(0, len(words), 3)], setting.metres)
    return {points.cells(i)[:3]: point for i, point in enumerate(points.values)}


def _distance(position: Sequence[Any]) -> Any:
    """It stays exact if it is rational, so that a point on an interface stays on it."""
    if not all(isinstance(x, Fraction) for x in position):
        return mp.norm(position)
    r = square_root(Fraction(sum(x * x for x in position)))
    return r if isinstance(r, Fraction) else mp.sqrt(mp.convert(r.square))


def _mode(setting: Setting, k: Number, m: int, position: tuple[Any, ...]) -> tuple[Matrix, Matrix]:
    """E and iH, (28) and (31). The origin is approached along z."""
    l, pol = setting.label({})
    if not any(position):
        position = (0, 0, mp.eps)
    r = _distance(position)
    field = setting.once(setting.block(l, pol).field, k, r, **setting.sides("surface"))
    (f1, f2, f3), (y1, y2, y3) = (
        field / mp.convert(r),
        setting.once(_vector_harmonics, l, m, position),
    )
    first, others = f1 * y1, f2 * y2 + f3 * y3
    return (first, others) if pol == "TE" else (others, first)


def _vector_harmonics(l: int, m: int, position: Sequence[Any]) -> tuple[Matrix, Matrix, Matrix]:
    """Y1 = r x grad Y / alpha, Y2 = r grad Y / alpha and Y3 = Y r / |r|, (26)."""
    x, y, z = unit = mp.matrix(position) / mp.norm(mp.matrix(position))
    scalar = partial(_harmonic, l, m)
    slopes = [mp.diff(scalar, (x, y, z), order) for order in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
    a, b, c = second = mp.matrix(slopes) / mp.sqrt(l * (l + 1))
    return mp.matrix([y * c - z * b, z * a - x * c, x * b - y * a]), second, scalar(x, y, z) * unit


def _harmonic(l: int, m: int, x: Number, y: Number, z: Number) -> Number:
    """Y_lm of (A1) and (A2), where P_l^m = (2m-1)!! sin^m(theta) C_(l-m)^(m+1/2)(cos theta)."""
    order, r = abs(m), mp.sqrt(x * x + y * y + z * z)
    older, gegenbauer = mp.zero, mp.fac2(2 * order - 1)
    for n in range(1, l - order + 1):
        step = (2 * (n + order) - 1) * z / r * gegenbauer - (n + 2 * order - 1) * older
        older, gegenbauer = gegenbauer, step / n
    turn = (mp.mpc(x, y) / r) ** order  # sin^m(theta) exp(i |m| phi)
    chi = (turn.real if m >= 0 else -turn.imag) / mp.sqrt(mp.pi if m else 2 * mp.pi)
    return mp.sqrt((l + 0.5) * mp.factorial(l - order) / mp.factorial(l + order)) * gegenbauer * chi


def efficiencies(setting: Setting, cells: Cells) -> Testimony:
    """The sums over a_l and b_l of Bohren and Huffman, with the size parameter x in the medium."""
    k = setting.value("k", cells)
    x = _medium_index(setting) * mp.convert(k)
    if x > MOST_ORDERS or setting.sphere.system.is_empty:
        return {}
    terms = list(_until_negligible(setting, k, x, lambda l, a, b: abs(a) + abs(b)))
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


def decay(setting: Setting, cells: Cells) -> Testimony:
    """Outside the sphere, with H at x = nkr, an electric dipole's rate is enhanced by

    1 - (3/2) Re sum of (2l+1) l (l+1) a_l (H / x^2)^2 if it is radial, and otherwise by
    1 - (3/4) Re sum of (2l+1) [a_l (H' / x)^2 + b_l (H / x)^2]. For a magnetic one, a and b swap.
    """
    k, r = setting.value("k", cells), mp.convert(setting.value("r", cells))
    size = _medium_index(setting) * mp.convert(k)
    # Past l = nkr, the terms fall as r^(-2l).
    if r <= 1 or size * r + setting.table.digits / (2 * mp.log10(r)) > MOST_ORDERS:
        return {}
    x, (kind, direction) = size * r, cells["name"].split("-")

    def term(l: int, a: Number, b: Number) -> Number:
        own, other = (a, b) if kind == "electric" else (b, a)
        H, dH = setting.once(riccati_h, l, x)
        if direction == "radial":
            return 1.5 * (2 * l + 1) * l * (l + 1) * own * (H / x**2) ** 2
        return 0.75 * (2 * l + 1) * (own * (dH / x) ** 2 + other * (H / x) ** 2)

    orders = _until_negligible(setting, k, x, lambda *order: abs(term(*order)))
    return {"enhancement": 1 - mp.re(mp.fsum(term(*order) for order in orders))}


def _medium_index(setting: Setting) -> Number:
    medium = setting.sphere.system.medium
    return mp.sqrt(mp.convert(as_number(medium.eps[0] * medium.mu[0])))


def _until_negligible(
    setting: Setting, k: Any, x: Number, size: Callable[[int, Number, Number], Number]
) -> Iterator[tuple[int, Number, Number]]:
    """(l, a_l, b_l) until l is past x and the size of a term is below the rounding error."""
    largest = mp.zero
    for l in count(1):
        work.pulse("asking the witness")
        a, b = (setting.once(setting.block(l, pol).mie, k) for pol in ("TM", "TE"))
        yield l, a, b
        largest = max(largest, size(l, a, b))
        if l > x and size(l, a, b) <= mp.eps * largest:
            return
