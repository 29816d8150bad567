"""Reading a truncated problem: the version, the basis, the precision, and the radii asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rseref import limits
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, certain, first_bits
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.exact import RealLike, integer
from rseref.errors import InputError, UndecidedError, argument
from rseref.expansion.arrays import check_finite
from rseref.expansion.basis import BlockBasis, StaticChoice
from rseref.expansion.perturbation import Perturbation
from rseref.expansion.problem import Problem
from rseref.expansion.versions import VERSIONS, Version
from rseref.model.bodies import Body
from rseref.model.system import Block, Point, System
from rseref.model.values import WholeLike, as_list
from rseref.optics.resonances.spectrum import resonant_states, states_per_unit
from rseref.optics.series.terms import THIRD, converges
from rseref.quantities.arguments.blocks import (
    Parameters,
    constant_block_of,
    read_static_basis,
)
from rseref.quantities.arguments.regions import read_disc
from rseref.quantities.driver import InputRow, Values
from rseref.quantities.expansion.changes import ChangesLike, GivenShells, read_perturbation
from rseref.roots.regions import Disc
from rseref.units import read_frequency

EXPANSION = "the resonant-state expansion"
DOUBLE_DIGITS = 15
DOUBLE_NOTE = "Computed in double precision: the last digits may be wrong."
_LOW_ESTIMATE = 0.9  # of the asymptotic count of states, which refuses a basis before it is found
_DEFAULT_DIGITS = 30


class Truncation(NamedTuple):
    """The version and its basis, as the user gave them."""

    version: WholeLike
    kmax: RealLike
    static_set: WholeLike | None = None
    static_modes: WholeLike | None = None


@dataclass(frozen=True)
class ShellSetting:
    """The truncated problem of one block, and what its table records."""

    basis: BlockBasis
    perturbation: Perturbation
    disc: Disc
    digits: int
    parameters: Parameters
    notes: tuple[str, ...]

    @property
    def assurance(self) -> str:
        return "double" if self.digits <= DOUBLE_DIGITS else "proven"

    def recording(self, parameters: Parameters, *notes: str) -> "ShellSetting":
        return replace(self, parameters=self.parameters | parameters, notes=(*self.notes, *notes))

    def evaluate(self, values: Callable[[Problem], Sequence[Value]], what: str) -> list[Parts]:
        """The parts of each value as text: proven, or as double precision gives them."""

        def solved(ar: Arithmetic) -> Sequence[Value]:
            return values(Problem(ar, self.basis, self.perturbation))

        if self.assurance == "double":
            return in_doubles(solved, self.digits)
        most_bits = 8 * first_bits(self.digits) + 32 * self.basis.block.l
        try:
            return certain(solved, self.digits, what, most_bits)
        except UndecidedError as error:
            advice = argument("digits", DOUBLE_DIGITS)
            raise UndecidedError(f"{error} ({advice} gives them, unproven)") from None

    def values(
        self,
        columns: Sequence[str],
        rows: Sequence[tuple[str, ...]],
        keys: tuple[str, ...] = (),
        notes: Sequence[str] = (),
    ) -> Values:
        """These rows, with the parameters and the notes of the problem."""
        basis = self.basis
        first = problem_note(basis.version, len(basis.states), len(basis.static_modes))
        every = [first, *notes, *self.notes]
        if self.assurance == "double":
            every.append(DOUBLE_NOTE)
        edge = max(piece.outer for piece in self.perturbation.pieces)
        every += matching_notes(basis.block, edge)
        return Values(columns, rows, keys, every, self.parameters, self.assurance)


def in_doubles(evaluate: Callable[[Arithmetic], Sequence[Value]], digits: int) -> list[Parts]:
    with Doubles().working():
        numbers = np.array(evaluate(Doubles()), dtype=complex)
    check_finite(numbers)
    text = [f"{part:.{digits - 1}e}" if part else "0" for part in numbers.view(float).tolist()]
    return list(zip(text[::2], text[1::2], strict=True))


def problem_note(version: Version, states: int, static_modes: int) -> str:
    modes = f" and {static_modes} static modes with lambda > 0" if static_modes else ""
    return f"The problem is {version.equation}, truncated to N = {states} states{modes}."


def matching_notes(block: Block, edge: Value) -> list[str]:
    """A warning if the series of G11 fails near the outer `edge` of the change."""
    points = block.system.point(edge), block.system.point(edge * 99 / 100)
    if converges(block, THIRD, 0, 0, *points) == "yes":
        return []
    return ["The basis is impedance-matched, and the expansion may not converge with N."]


def setting_of(row: InputRow, *, needs_static_pole: bool = False) -> ShellSetting:
    change = GivenShells(row["shell"], row["deps"], row["dmu"])
    return read_setting(
        row.sphere,
        row["l"],
        row["pol"],
        truncation_of(row),
        change,
        row.digits,
        needs_static_pole=needs_static_pole,
    )


def truncation_of(row: InputRow) -> Truncation:
    return Truncation(row["version"], row["kmax"], row["static_set"], row["static_modes"])


def read_setting(
    sphere: Body,
    l: WholeLike,
    pol: str,
    truncation: Truncation,
    change: GivenShells,
    digits: int,
    *,
    needs_static_pole: bool = False,
) -> ShellSetting:
    """Static modes are found if the change meets them, or if they are needed."""
    block, parameters = constant_block_of(sphere, l, pol, EXPANSION)
    version, disc, truncated = read_truncation(sphere, truncation)
    perturbation, changed = read_perturbation(block, change, sphere.radius_in_metres)
    perturbation.check(version)
    check_precision(digits, has_function=not perturbation.is_polynomial)
    static_set, modes, chosen, notes = read_static_basis(
        block, version.series, truncation.static_set, truncation.static_modes
    )
    limit, bits = limits.MAX_PROVEN_BASIS, first_bits(digits)
    check_size(modes or 0, "static modes", digits, limit)
    estimate = _LOW_ESTIMATE * states_per_unit(block.system) * float(disc.bounds.right)
    check_size(int(estimate) - block.l, "states or more", digits, limit)
    states = resonant_states(block, disc, bits)
    if not states:
        raise InputError(f"the basis is empty: no state has |kR| < {truncated['kmax']}")
    check_size(len(states), "states", digits, limit)
    choice = StaticChoice(static_set, modes)
    choice = choice.if_needed(needs_static_pole or perturbation.meets_static_pole)
    basis = choice.basis(block, version, states, bits)
    return ShellSetting(
        basis, perturbation, disc, digits, parameters | truncated | changed | chosen, notes
    )


def read_truncation(sphere: Body, truncation: Truncation) -> tuple[Version, Disc, Parameters]:
    """The version, which the basis sphere must allow, and the disc of its states."""
    version = VERSIONS[integer(truncation.version, "version", min(VERSIONS), max(VERSIONS))]
    frequency = read_frequency(truncation.kmax, "kmax")
    disc = read_disc(frequency, sphere.radius_in_metres)
    if version not in versions_for(sphere.system):
        raise InputError(
            f"version {version.number} needs a homogeneous sphere as its basis; use version 3"
        )
    return version, disc, {"version": str(version.number), "kmax": str(frequency)}


def versions_for(system: System) -> list[Version]:
    """Those that can take this sphere as their basis."""
    return [
        version
        for version in VERSIONS.values()
        if system.is_homogeneous or not version.series.has_effective_mode
    ]


def digits_for(
    deps: ChangesLike | None, dmu: ChangesLike | None, digits: WholeLike | None
) -> WholeLike:
    """The digits that were asked for, or else the default for these changes."""
    if digits is not None:
        return digits
    return DOUBLE_DIGITS if any(map(callable, as_list(deps) + as_list(dmu))) else _DEFAULT_DIGITS


def check_precision(digits: int, *, has_function: bool) -> None:
    if has_function and digits > DOUBLE_DIGITS:
        raise InputError(
            f"a Python function runs in double precision only: ask for {DOUBLE_DIGITS} digits or "
            "fewer, or give a polynomial in r"
        )


def check_size(count: int, what: str, digits: int, precise_limit: int) -> None:
    """`precise_limit` holds beyond double precision."""
    limit, advice = limits.MAX_DOUBLE_BASIS, ""
    if digits > DOUBLE_DIGITS:
        limit, advice = precise_limit, f"; {argument('digits', DOUBLE_DIGITS)} allows {limit}"
    if count > limit:
        raise InputError(f"a basis of {count} {what} is past the limit of {limit}{advice}")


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
