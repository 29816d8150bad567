"""`mode_volume`."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Unpack

from rseref import parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import Exact, RealLike, integer, square_root
from rseref.errors import InputError, argument
from rseref.model.bodies import Sphere
from rseref.model.profiles import Material
from rseref.model.system import Block, Polarization
from rseref.model.values import Edges, PointLike, Surface, WholeLike
from rseref.optics.resonances import states as space
from rseref.optics.resonances.strongest_field import StateField, strongest_dipole, strongest_place
from rseref.optics.waves.harmonics import cross, dot, harmonic_factors, harmonic_polynomials
from rseref.optics.waves.host import radiation_damping
from rseref.quantities.arguments.blocks import block_of, read_switch
from rseref.quantities.arguments.points import locate
from rseref.quantities.arguments.remarks import region_notes
from rseref.quantities.arguments.sweeps import (
    Coordinates,
    Row,
    read_point,
    read_vector,
    vector_text,
)
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.public import SphereKeywords
from rseref.quantities.resonances.fields import PHASE_NOTE, roots_of
from rseref.quantities.resonances.states import region_of
from rseref.roots.root import Root
from rseref.table import INFINITE, complex_columns
from rseref.units import METRES

_SOUGHT_NOTE = (
    "The dipole is where Re eps |E|^2 is largest, in the sphere or on it. That search is not "
    "proven, but the values at the point found are."
)
_SUMMED_NOTE = (
    "That is the V of the best-placed state. A whispering-gallery mode on the equator has m = l."
)
_STANDING_NOTE = "This is a standing wave in phi. One that travels has about twice its V."
_PURCELL_NOTE = (
    "purcell is the rate into this state alone, on resonance, over that of the host. It is a decay "
    "rate only where Q is large."
)


@tabulated
def mode_volume(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    kmax: RealLike | None = None,
    window: Edges | None = None,
    band: Edges | None = None,
    min_q: RealLike | None = None,
    max_radial_order: WholeLike | None = None,
    m: WholeLike | None = None,
    at: PointLike | None = None,
    dipole: PointLike | None = None,
    purcell: bool = False,
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The complex mode volume V = 1 / (2 eps (e . E_n)^2) of each resonant state.

    E_n is the state's normalized field at an electric dipole along the unit vector e. eps is the
    permittivity there, at the state's own frequency. Without `at`, the dipole is where
    Re eps |E_n|^2 is largest, in the sphere or on it, and without `dipole` it lies along the field
    there. That search is not proven, but the values at the point that it finds are.

    Returns
    -------
    Table
        A row for each state `kR`, with `V` in units of R^3. With a radius there is `V_nm3` too.
        `purcell` is (3 / (4 pi^2)) (wavelength / n)^3 Q Re(1 / V), the decay rate into this state
        alone on resonance. A point that was sought is given as `r`, `x`, `y`, `z` and the side of
        the `surface`, and a direction as `ex`, `ey`, `ez`.

    Examples
    --------
    >>> place = {"at": (0, 0, 1.1), "dipole": (0, 0, 1)}
    >>> rseref.mode_volume(eps=8, l=5, pol="TM", band=(3, 4), **place, digits=6).text("V_re")
    ['6.10743e+00']
    >>> table = rseref.mode_volume(eps=8, l=5, pol="TE", m=5, band=(2, 3), digits=3)
    >>> table.text("V_re"), table.text("purcell"), table.text("r")
    (['6.17e-01'], ['4.04e+01'], ['8.41e-01'])
    """
    return Tabulation(_mode_volume)


def _mode_volume(row: InputRow) -> Values:
    block, parameters = block_of(row.sphere, row["l"], row["pol"])
    region, bounds = region_of(row)
    m = None if row["m"] is None else integer(row["m"], "m", -block.l, block.l)
    parameters |= bounds | ({} if m is None else {"m": str(m)})
    notes, where, dipole = ["V = 1 / (2 eps (e . E)^2) in units of R^3."], None, None
    if row["at"] is not None:
        position, parameters["at"] = read_point(row["at"], "at", row.radius)
        (where,), sides, remarks = locate(block.system, [position], row["surface"])
        if block.system.is_in_conductor(where.point):
            raise InputError("the dipole is inside a perfect conductor, where there is no field")
        parameters, notes = parameters | sides, [*notes, *remarks]
    if row["dipole"] is not None:
        if not any(dipole := read_vector(row["dipole"], "dipole")):
            raise InputError("the dipole needs a direction")
        if where is None:
            raise InputError(
                f"{argument('dipole')} needs {argument('at')}; without both, the point and the "
                "direction of the strongest field are taken"
            )
        parameters["dipole"] = vector_text(dipole)
    if read_switch(row["purcell"], "purcell"):
        parameters["purcell"] = "true"
    notes.append("1 / V is summed over m." if m is None else PHASE_NOTE)
    if where is None:
        notes += [_SUMMED_NOTE] if m is None else [_STANDING_NOTE] if m else []
        notes.append(_SOUGHT_NOTE)
    volume = _Volume(block, m, where, dipole, row["purcell"] or not dipole, row.radius, row.digits)
    notes += [_PURCELL_NOTE] if volume.has_purcell else []
    roots = row.shared(roots_of, "at", "dipole", "m")
    rows = parallel.spread("proving digits", volume.cells, roots, row.jobs)
    notes += region_notes(row.sphere, region)
    return Values(volume.columns, rows, notes=notes, parameters=parameters)


@dataclass(frozen=True)
class _Volume:
    """What is asked of each state. A place or a dipole that is None is sought for each."""

    block: Block
    m: int | None
    where: space.Place | None
    dipole: Coordinates | None
    has_purcell: bool
    radius: Fraction | None
    digits: int

    @property
    def scales(self) -> dict[str, Fraction]:
        if self.radius is None:
            return {"V": Fraction(1)}
        return {"V": Fraction(1), "V_nm3": (self.radius / METRES["nm"]) ** 3}

    @property
    def columns(self) -> Row:
        return (
            *complex_columns("kR", *self.scales),
            *(("purcell",) if self.has_purcell else ()),
            *(() if self.where else ("r", "x", "y", "z", "surface")),
            *(() if self.dipole else ("ex", "ey", "ez")),
        )

    def cells(self, root: Root) -> Row:
        field = StateField(self.block, root, 2 * first_bits(self.digits))
        where = self.where or strongest_place(field, self.m)
        dipole = self.dipole or strongest_dipole(field, self.m, where)
        what = f"the volume of the state near {complex(root):.6g}"
        evaluate = partial(self._evaluate, root, where, dipole)
        k, *volumes, (purcell, _) = certain(evaluate, self.digits, what)
        cells = [*k, *(part for volume in volumes for part in volume)]
        if self.has_purcell:
            cells.append(INFINITE if "0" in k else purcell)
        if not self.where:
            r, is_outside = where.point.r, self.block.system.is_just_outside(where.point)
            cells += self._along((1,), r) + self._along(where.direction, r)
            cells.append("outside" if is_outside else "inside")
        if not self.dipole:
            cells += self._along(dipole, Fraction(1))
        return tuple(cells)

    def _along(self, direction: Sequence[int | Fraction], length: Fraction) -> list[str]:
        """The cells of the vector that has this direction and length."""
        norm = square_root(Fraction(sum(part * part for part in direction)))

        def evaluate(ar: Arithmetic) -> list[Value]:
            if isinstance(norm, Fraction):
                return [Exact(part * length / norm) for part in direction]
            return [ar.number(part * length) / ar.number(norm) for part in direction]

        return [real for real, _ in certain(evaluate, self.digits, "the point")]

    def _evaluate(
        self, root: Root, where: space.Place, dipole: Coordinates, ar: Arithmetic
    ) -> list[Value]:
        """k, each V, and the Purcell factor, or 0 in its place."""
        k, purcell = root.at(ar), ar.number(0)
        coupling = self._coupling(ar, k, where, dipole, self.m)
        local_eps = space.local_eps(ar, self.block, k, where.point)
        if coupling * local_eps == 0:
            raise InputError(
                "eps E has no component along this dipole here, so V is infinite; "
                + self._advice(ar, k, where, dipole)
            )
        if self.has_purcell and not (k.real == 0 or k.imag == 0):
            material = self.block.physical.materials[where.point.region]
            host = Material(*(p.at_radius(where.point.r) for p in (material.eps, material.mu)))
            damping, _ = radiation_damping(ar, host, abs(k.real) * ar.number(1))
            if damping.real == 0:
                raise InputError("there is no Purcell factor in a material that carries no wave")
            purcell = space.purcell_factor(k, coupling, damping)
        volume = space.mode_volume(local_eps, coupling)
        if self.block.system.uniform_phases:  # eps E^2 is then real
            volume = ar.on_axis(volume, real=True)
        return [k, *(volume * ar.number(scale) for scale in self.scales.values()), purcell]

    def _coupling(
        self, ar: Arithmetic, k: Value, where: space.Place, dipole: Coordinates, m: int | None
    ) -> Value:
        """(e . E_n)^2 for the unit vector e along the dipole."""
        projections, l = None, self.block.l
        if m is not None:
            factors = harmonic_factors(ar, l, m, where.direction)
            pairs = zip(factors, harmonic_polynomials(l, m, where.direction), strict=True)
            projections = [factor * ar.number(dot(dipole, y)) for factor, y in pairs]
        coupling = space.coupling(ar, self.block, k, where, dipole, projections)
        return coupling / ar.number(dot(dipole, dipole))

    def _advice(self, ar: Arithmetic, k: Value, where: space.Place, dipole: Coordinates) -> str:
        """Which m would work, of those that are likely to be meant, or why none does."""
        l, m, strongest = (
            self.block.l,
            self.m or 0,
            f"leave out {argument('at')} and {argument('dipole')}",
        )
        likely = dict.fromkeys(n for n in (-m, 0, 1, -1, l, -l, l - 1, 1 - l) if abs(n) <= l)
        vanishes = {n: self._coupling(ar, k, where, dipole, n) == 0 for n in likely}
        working = [n for n in likely if not vanishes[n]]
        if working:
            return (
                f"{' or '.join(argument('m', n) for n in working[:3])} would work, or {strongest}"
            )
        if self.block.pol == "TE" and where.point.r and not any(cross(where.direction, dipole)):
            return f"no m would work, as TE has no radial E: turn the dipole, or {strongest}"
        return f"no m would work at this point: move it, or {strongest}"
