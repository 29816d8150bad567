"""Reading a truncated problem in space: the perturbation, and the basis of every l."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from rseref import limits, work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, first_bits
from rseref.arithmetic.exact import RealLike, integer
from rseref.errors import InputError, argument, quoted
from rseref.expansion.basis import StaticChoice
from rseref.expansion.shaped.change import ShapedChange
from rseref.expansion.shaped.channels import (
    POLARIZATIONS,
    CoupledBasis,
    azimuths,
    coupled_basis,
    estimated_size,
)
from rseref.expansion.shaped.checked_digits import checked_digits
from rseref.expansion.shaped.coupled_problem import CoupledProblem
from rseref.expansion.shaped.resolving import extra_degree
from rseref.model.bodies import Sphere
from rseref.model.shapes import parse_shape
from rseref.model.system import Block, System
from rseref.model.values import WholeLike
from rseref.optics.resonances.cutoff import cutoff
from rseref.optics.resonances.spectrum import resonant_states
from rseref.quantities.arguments.blocks import (
    Parameters,
    read_static_basis,
    require_constant,
    require_simple_static_pole,
)
from rseref.quantities.arguments.sweeps import Row
from rseref.quantities.expansion_arguments import (
    DOUBLE_DIGITS,
    DOUBLE_NOTE,
    EXPANSION,
    check_size,
    in_doubles,
    matching_notes,
    problem_note,
    read_precision,
    read_truncation,
)
from rseref.quantities.expansion_changes import (
    SpatialChange,
    change_text,
    read_change,
    require_a_change,
)
from rseref.roots.regions import Disc
from rseref.roots.root import Root
from rseref.table import Table


@dataclass(frozen=True)
class CoupledSetting:
    """The truncated problem, and what its table records. `extra` is that of `Cubature`."""

    basis: CoupledBasis
    perturbation: ShapedChange
    extra: int
    digits: int
    parameters: Parameters
    notes: tuple[str, ...]

    def table(
        self,
        quantity: str,
        values: Callable[[CoupledProblem], Sequence[Value]],
        what: str,
        columns: Row,
        labels: tuple[Row, Sequence[Row]] = ((), ()),
        notes: Sequence[str] = (),
    ) -> Table:
        """The values fill `columns`, row by row. `labels` are the keys, and their cells."""

        def solved(ar: Arithmetic) -> Sequence[Value]:
            return values(CoupledProblem(ar, self.basis, self.perturbation, self.extra))

        parts: list[Parts]
        if self.digits <= DOUBLE_DIGITS:
            parts, assurance, last = in_doubles(solved, self.digits), "double", DOUBLE_NOTE
        else:
            (parts, decades), assurance = checked_digits(solved, self.digits, what), "checked"
            last = (
                "Checked, not proven: two runs that differ in precision and quadrature give these "
                f"digits. A part given as 0 is below 1e-{decades} of the largest value."
            )
        (keys, cells), texts = labels, iter(text for pair in parts for text in pair)
        rows = list(zip(*(texts for _ in columns), strict=True))
        if keys:
            rows = [(*first, *rest) for first, rest in zip(cells, rows, strict=True)]
        basis = self.basis
        first_note = problem_note(basis.version, len(basis.labels), basis.static_mode_count)
        reach = f"The basis is proven to hold every state in the disc; l reaches {basis.highest_l}."
        return Table(
            quantity,
            self.parameters,
            (*keys, *columns),
            tuple(rows),
            self.digits,
            assurance,
            keys=keys,
            notes=(first_note, reach, *notes, *self.notes, last),
        )


def read_coupled_setting(
    sphere: Sphere,
    truncation: tuple[WholeLike, RealLike],
    m: WholeLike | None,
    changes: tuple[str | None, bool, SpatialChange | None, SpatialChange | None],
    statics: tuple[WholeLike | None, WholeLike | None],
    digits: WholeLike,
) -> CoupledSetting:
    """`truncation` is (version, kmax), `changes` is (shape, outside, deps, dmu), and `statics` is
    (static_set, static_modes).
    """
    require_constant(sphere, EXPANSION)
    version, disc, parameters = read_truncation(sphere, *truncation)
    perturbation, changed = read_shaped_change(sphere, *changes)
    order = read_azimuthal_block(m, perturbation)
    if order is not None:
        parameters["m"] = str(order)
    places = read_precision(digits, has_function=perturbation.has_function)
    dipole = Block(sphere.system, 1, "TE")
    static_set, modes, chosen, notes = read_static_basis(dipole, version.series, *statics)
    extra, error = extra_degree(perturbation, version, order)
    if error:
        notes += (
            f"The change is not smooth, and the quadrature resolves it only to about {error:.0e}. "
            "Where it jumps, let the shape make the jump. It must not take eps or mu through 0.",
        )
    states = basis_states(sphere.system, disc, order, places)
    channels = sum(len(azimuths(block.l, block.pol, order)) for block, _ in states)
    check_size((modes or 0) * channels, "static modes", places, limits.MAX_CHECKED_BASIS)
    choice = StaticChoice(static_set, modes)
    basis = coupled_basis(perturbation, version, order, states, choice, first_bits(places))
    notes += tuple(matching_notes(dipole, max(stratum.end for stratum in perturbation.strata())))
    parameters = sphere.parameters | parameters | changed | chosen
    return CoupledSetting(basis, perturbation, extra, places, parameters, notes)


def read_shaped_change(
    sphere: Sphere,
    shape: str | None,
    outside: bool,
    deps: SpatialChange | None,
    dmu: SpatialChange | None,
) -> tuple[ShapedChange, Parameters]:
    require_a_change(deps, dmu)
    if outside not in (True, False):
        raise InputError(f"{argument('outside')} must be True or False, not {quoted(outside)}")
    changes = {
        name: read_change(v, "d" + name, "x, y, z") for name, v in (("eps", deps), ("mu", dmu))
    }
    parameters, solid = {}, None
    if shape is not None:
        solid = parse_shape(shape, sphere.radius_in_metres)
        parameters["shape"] = solid.typed
        if not solid.lies_within(Fraction(1)):
            raise InputError(
                f"the shape {solid.typed} reaches outside the basis sphere, where the expansion "
                "does not hold"
            )
    elif outside:
        raise InputError(f"{argument('outside')} needs {argument('shape')}")
    if outside:
        parameters["outside"] = "true"
    perturbation = ShapedChange(sphere.system, solid, bool(outside), changes)
    perturbation.check()
    return perturbation, parameters | {"d" + name: change_text(c) for name, c in changes.items()}


def read_azimuthal_block(m: WholeLike | None, perturbation: ShapedChange) -> int | None:
    if m is None:
        return None
    if perturbation.shape and not perturbation.shape.is_axial:
        raise InputError(f"a ball off the z axis couples all m: leave out {argument('m')}")
    return integer(m, "m", 0, limits.MAX_COUPLED_L)


def basis_states(
    system: System, disc: Disc, m: int | None, digits: int
) -> list[tuple[Block, list[Root]]]:
    """The blocks that have states in the disc, by rising l, with those states."""
    if system.is_empty:
        raise InputError("the basis is empty: this sphere is the same as its surroundings")
    kmax, limit = float(disc.bounds.right), limits.MAX_CHECKED_BASIS
    check_size(int(estimated_size(system, kmax, m)), "states or so", digits, limit)
    blocks = []
    for pol in POLARIZATIONS:
        end = cutoff(system, pol, disc)
        if end.highest is None:
            raise InputError(f"the basis has no known end in l: {end.reason}")
        if end.highest > limits.MAX_COUPLED_L:
            raise InputError(
                f"the basis may reach l = {end.highest}, past the limit of {limits.MAX_COUPLED_L}"
            )
        blocks += [Block(system, l, pol) for l in range(max(m or 0, 1), end.highest + 1)]
    found, size = [], 0
    for block in work.tracked("finding the basis", sorted(blocks, key=lambda block: block.l)):
        require_simple_static_pole(block)
        with work.reporting_to(None):
            roots = resonant_states(block, disc, first_bits(digits))
        size += len(roots) * len(azimuths(block.l, block.pol, m))
        check_size(size, "states or more", digits, limit)
        if roots:
            found.append((block, roots))
    if not found:
        orders = f" with l >= {m}" if m else ""
        raise InputError(f"the basis is empty: no state{orders} has |kR| < {kmax:.6g}")
    return found
