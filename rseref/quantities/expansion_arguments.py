"""Reading a truncated problem: the basis, the perturbation and the precision."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from rseref import limits
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, certain, first_bits
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.exact import NumberLike, exact, integer, rational_text
from rseref.errors import InputError, UndecidedError, quoted
from rseref.expansion.arrays import Array, check_finite
from rseref.expansion.basis import Basis
from rseref.expansion.perturbation import NO_CHANGE, Change, Perturbation, Shell
from rseref.expansion.problem import Problem
from rseref.model.profiles import parse_profile, profile_text
from rseref.model.system import Block
from rseref.optics.series import VERSIONS_WITH_STATIC_MODES
from rseref.optics.spectrum import resonant_states, states_per_unit
from rseref.optics.static_modes import static_eigenvalues
from rseref.quantities.arguments import (
    Parameters,
    as_list,
    read_digits,
    read_disc,
    read_radius,
    within,
)
from rseref.quantities.statics import read_static_basis
from rseref.roots.regions import Disc
from rseref.roots.root import Root

DOUBLE_DIGITS = 15
DEFAULT_DIGITS = 30
_SMALLEST_CHANGE_DECADES = 100


@dataclass(frozen=True)
class Setting:
    basis: Basis
    perturbation: Perturbation
    disc: Disc
    digits: int
    parameters: Parameters
    notes: tuple[str, ...]

    @property
    def assurance(self) -> str:
        return "double" if self.digits <= DOUBLE_DIGITS else "proven"

    def evaluate(self, values: Callable[[Problem], Sequence[Value]], what: str) -> list[Parts]:
        """The parts of each value as text: proven, or as double precision gives them."""

        def solved(ar: Arithmetic) -> Sequence[Value]:
            return values(Problem(ar, self.basis, self.perturbation))

        if self.assurance == "proven":
            most_bits = 8 * first_bits(self.digits) + 32 * self.basis.block.l
            try:
                return certain(solved, self.digits, what, most_bits)
            except UndecidedError as error:
                raise UndecidedError(f"{error} (--digits 15 gives them, unproven)") from None
        with Doubles().working():
            numbers = np.array(solved(Doubles()), dtype=complex)
        check_finite(numbers)
        form = f".{self.digits - 1}e"
        text = [format(part, form) if part else "0" for part in numbers.view(float).tolist()]
        return list(zip(text[::2], text[1::2], strict=True))


def read_setting(
    block: Block,
    parameters: Parameters,
    version: NumberLike,
    kmax: NumberLike,
    changes: tuple[Any, Any, Any],
    statics: tuple[NumberLike, NumberLike],
    digits: NumberLike,
) -> Setting:
    """`changes` is (shell, deps, dmu) and `statics` is (static_set, static_modes)."""
    version, disc = integer(version, "version", 1, 4), read_disc(kmax)
    perturbation, changed = read_perturbation(block, *changes)
    check_version(block, version)
    perturbation.check(version)
    parameters = (
        parameters | {"version": str(version), "kmax": rational_text(disc.radius)} | changed
    )
    if digits is None:
        digits = DEFAULT_DIGITS if perturbation.is_polynomial else DOUBLE_DIGITS
    digits = read_digits(digits)
    if digits > DOUBLE_DIGITS and not perturbation.is_polynomial:
        raise InputError(
            "a Python function runs in double precision only: ask for 15 digits or fewer, or "
            "give a polynomial in r"
        )
    static_set, modes, chosen, notes = read_static_basis(block, version, *statics)
    parameters |= chosen
    _check_size(modes or 0, "static modes", digits)
    # A low estimate first, so that a basis far too large is refused before it is found.
    _check_size(
        int(0.9 * states_per_unit(block.system) * disc.radius) - block.l, "states or more", digits
    )
    states = resonant_states(block, disc, first_bits(digits))
    if not states:
        raise InputError(f"the basis is empty: no state has |kR| < {rational_text(disc.radius)}")
    _check_size(len(states), "states", digits)
    basis = make_basis(perturbation, version, states, static_set, modes, first_bits(digits))
    return Setting(basis, perturbation, disc, digits, parameters, notes)


def check_version(block: Block, version: int) -> None:
    if block.system.is_graded:
        raise InputError(
            "the basis must have uniform layers; give the graded part as --deps or --dmu"
        )
    if version == 4 and not block.system.is_homogeneous:
        raise InputError("version 4 needs a homogeneous sphere as its basis; use version 3")


def make_basis(
    perturbation: Perturbation,
    version: int,
    states: Sequence[Root],
    static_set: int = 1,
    modes: int | None = None,
    bits: int = 128,
) -> Basis:
    """Static modes, by default as many as states, are found only if they take part."""
    block, eigenvalues = perturbation.block, list[Root]()
    if version in VERSIONS_WITH_STATIC_MODES and perturbation.meets_static_pole:
        count = len(states) if modes is None else modes
        eigenvalues = static_eigenvalues(block, static_set, count, bits)
    return Basis(block, version, states, static_set, eigenvalues)


def _check_size(count: int, what: str, digits: int) -> None:
    limit = limits.MAX_DOUBLE_BASIS if digits <= DOUBLE_DIGITS else limits.MAX_PROVEN_BASIS
    if count > limit:
        advice = f"; --digits 15 allows {limits.MAX_DOUBLE_BASIS}" if digits > DOUBLE_DIGITS else ""
        raise InputError(f"a basis of {count} {what} is past the limit of {limit}{advice}")


def read_perturbation(
    block: Block, shell: Any, deps: Any, dmu: Any
) -> tuple[Perturbation, Parameters]:
    words = [word for item in as_list(shell) for word in as_list(item)]
    if shell is None or not words or len(words) % 2:
        raise InputError("a shell is two radii: --shell R1 R2")
    if len(words) > 2 * limits.MAX_LAYERS:
        raise InputError(f"there can be {limits.MAX_LAYERS} shells, not {len(words) // 2}")
    radii = [read_radius(word, "a radius of the shell") for word in words]
    spans = list(zip(radii[::2], radii[1::2], strict=True))
    for inner, outer in spans:
        span = f"the shell from {quoted(rational_text(inner))} to {quoted(rational_text(outer))}"
        if inner >= outer:
            raise InputError(f"{span} needs R1 < R2")
        if outer > block.system.radii[-1]:
            raise InputError(
                f"{span} reaches outside the sphere, where the expansion does not hold"
            )
    if any(first[1] > second[0] for first, second in pairwise(sorted(spans))):
        raise InputError("the shells overlap")
    if deps is None and dmu is None:
        raise InputError("give the perturbation: --deps, --dmu or both")
    columns = {name: _changes(v, name, len(spans)) for name, v in (("deps", deps), ("dmu", dmu))}
    shells = [
        Shell(*span, *changes) for span, *changes in zip(spans, *columns.values(), strict=True)
    ]
    parameters = {"shell": " ".join(map(rational_text, radii))}
    for name, column in columns.items():
        parameters[name] = " ".join("function" if callable(c) else profile_text(c) for c in column)
    return Perturbation(block, shells), parameters


def _changes(value: Any, name: str, count: int) -> list[Change]:
    if value is None:
        return [NO_CHANGE] * count
    items = [value] if isinstance(value, str) or callable(value) else as_list(value)
    if len(items) not in (1, count):
        raise InputError(
            f"give one {name} for each shell, or one for all: there are {len(items)} for {count}"
        )
    return [_change(item, name) for item in items] * (count // len(items))


def _change(value: Any, name: str) -> Change:
    if callable(value):
        return partial(_call, value, name)
    profile = parse_profile(value, name) if isinstance(value, str) else (exact(value, name),)
    for coefficient in profile:
        within(coefficient, name, _SMALLEST_CHANGE_DECADES, limits.MATERIAL_DECADES)
    return profile


def _call(function: Callable[[float], Any], name: str, radii: Array) -> Array:
    """A user's function, which needs to take only one float at a time."""
    values = []
    for r in radii.tolist():
        value = function(r)
        try:
            values.append(complex(value))
        except (TypeError, ValueError):
            values.append(complex("nan"))
        if not np.isfinite(values[-1]):
            raise InputError(f"{name}({r:.6g}) must be a finite number, not {quoted(value)}")
    return np.array(values)
