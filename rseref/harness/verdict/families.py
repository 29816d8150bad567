"""Which rows of the reference each given row may be compared with: those with the same inputs.

The rows of both sides start as one family, and each column of inputs or labels divides it further.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from rseref.arithmetic.exact import exact
from rseref.errors import InputError, argument
from rseref.harness.numbers import Number, complex_text, exact_value, is_finite
from rseref.harness.reading.keyed import advice_on_names
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.neighbours import Neighbours, time_checked
from rseref.harness.verdict.reference import Reference
from rseref.table import INDEX_COLUMNS

INPUT_RTOL = 1e-5
"""An input agrees to its printed digits or to this. The value is judged at the exact input."""

_NOISE = 1e-12  # of the largest input in a column, as where a grid passes through 0
# What the reference sweeps comes first, as the material at a row follows from it.
_ORDER_OF_INPUTS = ("radius", "medium", "k", "r", "rp", "at", "angle", "eps", "mu", "index")


@dataclass(eq=False)
class Family:
    """The rows of the solver and of the reference that have the same labels and inputs."""

    reference: Reference
    given: list[int]
    rows: list[int]

    @cached_property
    def states(self) -> Neighbours:
        return Neighbours(self.reference.points[self.rows])


@dataclass
class Families:
    """All of them. `by_position` are the keys for which the order of the rows must stand."""

    found: list[Family]
    by_position: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    """Columns of inputs that the reference does not have, as a layered body has no one index."""


def families_of(reference: Reference, given: SolverValues) -> Families:
    everything = Family(reference, list(range(len(given))), list(range(len(reference.row_labels))))
    families = Families([everything] if everything.given and everything.rows else [])
    shared = list(_shared_columns(reference, given))
    if not shared and not reference.spectrum:  # even one row is then matched by its position
        _refuse_unused_inputs(given, reference.keys or ["k"])
    for name, ours in shared:
        if ours is None:
            families.unchecked.append(name)
            families.notes.append(f"Not used, as the reference has no such input: {name}.")
            continue
        if name in given.words:
            theirs = _by_spelling(given.words[name], ours)
        else:
            theirs = _by_nearness(given, name, ours, families)
        parts = (_divided(family, theirs, ours) for family in time_checked(families.found))
        families.found = [part for divided in parts for part in divided]
    if given.is_by_position and len(given) and not families.found:
        advice = advice_on_names(reference.table, reference.main_values[0])
        raise InputError(f"its columns are not in the table's order; {advice}")
    crowded = [family.rows for family in families.found if len(family.rows) > 1]
    for key in reference.keys if crowded else ():
        texts = reference.texts(key)
        if any(texts[j] != texts[rows[0]] for rows in crowded for j in rows):
            families.by_position.append(key)
    if families.by_position:
        families.found = list(_in_order(reference, given, families))
    return families


def _shared_columns(
    reference: Reference, given: SolverValues
) -> Iterator[tuple[str, Sequence[Hashable] | None]]:
    """Each given column of labels or inputs, with what each row of the reference has there."""
    count, parameters = len(reference.row_labels), reference.table.parameters
    for name in (*given.words, *given.cells):
        if name in given.inputs or name in reference.values or name == reference.spectrum:
            continue
        is_number = name not in given.words
        if name in reference.keys or name in reference.aliases:
            yield name, reference.numbers(name) if is_number else reference.texts(name)
        elif name in reference.label_names and name in parameters and not is_number:
            yield name, [label[name] for label in reference.row_labels]
        elif name in parameters:
            yield (
                name,
                [_number_or_word(parameters[name]) if is_number else parameters[name]] * count,
            )
    for column in sorted(given.inputs.values(), key=lambda c: _ORDER_OF_INPUTS.index(c.input)):
        yield column.name, reference.input_values(column, given.options.radius)


def _number_or_word(text: str) -> Number | str:
    try:
        return exact_value(exact(text))
    except InputError:
        return text


def _divided(family: Family, theirs: Sequence[Hashable], ours: Sequence[Hashable]) -> list[Family]:
    parts: dict[Hashable, Family] = {}
    for i in family.given:
        if theirs[i] not in parts:
            parts[theirs[i]] = Family(family.reference, [], [])
        parts[theirs[i]].given.append(i)
    for j in family.rows:
        if ours[j] in parts:
            parts[ours[j]].rows.append(j)
    return [part for part in parts.values() if part.rows]


def _by_spelling(words: Sequence[str], ours: Sequence[Hashable]) -> list[Hashable]:
    """For each word the one of ours that it means, in another case if need be."""
    choices = set(ours)
    meant = {str(text).lower(): text for text in choices} | {str(text): text for text in choices}
    return [meant.get(word, meant.get(word.lower())) for word in words]


def _by_nearness(
    given: SolverValues, name: str, ours: Sequence[Number], families: Families
) -> list[Hashable]:
    """For each given row the nearest input of its family, if the two agree; otherwise None."""
    theirs = given.numbers(name)
    allowed = _tolerances(given, name, theirs)
    meant: list[Hashable] = [None] * len(given)
    for family in time_checked(families.found):
        choices = {ours[j] for j in family.rows if not isinstance(ours[j], str)}
        ranked: list[Number] = []
        for i in time_checked(family.given):
            z = theirs[i]
            if z in choices:
                meant[i] = z
            elif is_finite(z) and name not in INDEX_COLUMNS:
                ranked = ranked or sorted(choices, key=_real_part)
                first = bisect_left(ranked, z.real - allowed(i), key=_real_part)
                last = bisect_right(ranked, z.real + allowed(i), key=_real_part)
                best = min(ranked[first:last], key=lambda k: abs(z - k), default=None)
                meant[i] = best if best is not None and abs(z - best) <= allowed(i) else None
        # A grid may be finer than the digits that it was printed with. Then its order must tell.
        pairs = list(zip(family.given, family.rows, strict=False))
        is_coarse = len({meant[i] for i in family.given}) < len(choices)
        is_whole = len(family.given) == len(family.rows) and name not in INDEX_COLUMNS
        if is_coarse and is_whole and all(abs(theirs[i] - ours[j]) <= allowed(i) for i, j in pairs):
            for i, j in pairs:
                meant[i] = ours[j]
    strays = [i for family in families.found for i in family.given if meant[i] is None]
    if strays:
        i = min(strays)
        families.notes.append(
            f"Rows whose {name} disagrees with the inputs given: {len(strays)}. The first is "
            f"{given.place(i)}, with {complex_text(theirs[i], 12)}."
        )
    return meant


def _real_part(z: Number) -> Number:
    return z.real


def _tolerances(
    given: SolverValues, name: str, values: Sequence[Number]
) -> Callable[[int], Number]:
    """How far each number in a column may be from the input that it stands for."""

    @cache
    def of_column() -> tuple[list[Number], Number]:
        largest = max((abs(z) for z in values if is_finite(z)), default=0)
        return given.half_units(name), _NOISE * largest

    def allowed(i: int) -> Number:
        rounding, noise = of_column()
        return max(rounding[i] + noise, INPUT_RTOL * abs(values[i]))

    return allowed


def _refuse_unused_inputs(given: SolverValues, absent: Sequence[str]) -> None:
    for column, label in given.possible_inputs.items():
        role = "wavelength_nm" if absent[0] == "k" else absent[0]
        raise InputError(
            f"it has no column {' or '.join(absent)}, and {label} may be one; name it, as in "
            f"{argument('column', f'{role}={column + 1}')}, or pass it over with "
            f"{argument('column', f'none={column + 1}')}"
        )


def _in_order(reference: Reference, given: SolverValues, families: Families) -> Iterator[Family]:
    """Pair the rows of each family by their order, where nothing speaks against that."""
    absent = families.by_position
    lack = f"it has no column {' or '.join(absent)}"
    _refuse_unused_inputs(given, absent)
    for family in families.found:
        if reference.spectrum or len(family.given) != len(family.rows):
            flags = [argument(key) for key in absent if reference.quantity.takes(key)]
            remedy = f"; or give one value of {' and '.join(flags)}" if flags else ""
            raise InputError(
                f"{lack}; without one it needs all {len(reference.row_labels)} rows in the "
                f"table's order, and it has {len(given)}{remedy}"
            )
        pairs = zip(family.given, family.rows, strict=True)
        yield from (Family(reference, [i], [j]) for i, j in pairs)
