"""Why the values in rows that were paired are wrong: a factor, a formula or a changed input."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from rseref.errors import InputError
from rseref.harness.diagnoses import Diagnosis
from rseref.harness.diagnoses.changed_inputs import Change, changed_inputs, other_time
from rseref.harness.diagnoses.evidence import DECADES_NEEDED, Fit, best_supported, evidence, spread
from rseref.harness.diagnoses.wrong_formulas import (
    L_SQUARED,
    by_misprints,
    can_have_l_squared,
    mie_with_l_squared,
)
from rseref.harness.numbers import Number, complex_text, is_finite, number, square_root
from rseref.harness.reading.value_names import WITH_A_SIZE
from rseref.harness.verdict.case import MATRIX_INDICES, Match, sizes
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.neighbours import groups
from rseref.harness.verdict.reference import Reference, table_for
from rseref.quantities.arguments.blocks import Parameters
from rseref.units import read_frequency

_SAMPLE, _SAMPLE_FOR_CHANGED_INPUTS = 45, 100  # rows
_CALLS, _FIRST_CALLS = 12, 3  # sets of inputs that are recomputed, and those that must give hope
_SHARE_EXPLAINED = 0.8
_CONCLUSIVE = 2.5  # decades for each value, after which no further change is tried
_EXACT = 1e-9  # an explanation that leaves no larger error needs no rival
_VALUES_FITTED = 3
_POWERS_OF_K = (1, -1, 2, -2, 3, -3)
_NEARLY_REAL = 1e-6
_LEAST_FITTED_FACTOR = 1e-4
_DIGITS_OF_CHANGED_INPUTS = 15
_COLUMNS = "<columns>"  # in a message, for those to which it applies
_FACTORS: dict[str, complex] = {
    "-1": -1, "2": 2, "1/2": 0.5, "-2": -2, "-1/2": -0.5, "sqrt(2)": 2**0.5, "1/sqrt(2)": 0.5**0.5,
    "i": 1j, "-i": -1j, "4": 4, "1/4": 0.25, "4 pi": 4 * math.pi, "1/(4 pi)": 0.25 / math.pi,
    "6 pi i": 6j * math.pi, "-6 pi i": -6j * math.pi, "3i/2": 1.5j, "-3i/2": -1.5j,
}  # fmt: skip
_ADVICE = {
    "states": "The norm (10) counts the electric and the magnetic energy, with no conjugate; "
    "earlier papers count half of it. A2 is A_n^2 R for the fields (91).",
    "fields": "The norm (10) counts the electric and the magnetic energy, and F holds iH, not H.",
    "mie": "Signs are those of Bohren and Huffman; the T-matrix element is minus the coefficient. "
    "Neither has a dimension, as a scattering amplitude or a polarizability has.",
    "efficiencies": "An efficiency is a cross section over pi R^2, with R the outer radius.",
}
_GENERAL_ADVICE = "Check the sign and the factors of the definition; F holds iH, not H."

_EXCHANGED = {
    "S1": "Here S1 is the field perpendicular to the plane of scattering, and S2 that within it."
}
_RENAME = "Check the names of the columns."

Prediction = tuple[Diagnosis, Sequence[Number]]
_Predictor = Callable[[Parameters, list["_Column"]], list[list[Number]]]
"""For one set of inputs, the values that a mistake gives in the rows of each column."""


class _Explanation(NamedTuple):
    """Diagnoses, the decades that they gain for a value, and the error that they leave."""

    diagnoses: Sequence[Diagnosis] = ()
    gain: float = 0
    error: float = math.inf

    def __bool__(self) -> bool:
        return bool(self.diagnoses)


def _best(
    before: Sequence[Fit], options: dict[tuple[Diagnosis, ...], list[Fit]], free: int = 0
) -> _Explanation:
    weight, diagnoses = best_supported(before, options.items(), free, _SHARE_EXPLAINED)
    if not diagnoses:
        return _Explanation()
    error = max((fit.error for fit in options[diagnoses] if not fit.passes), default=0)
    return _Explanation(diagnoses, weight / sum(not fit.passes for fit in before), error)


@dataclass
class _Column:
    """A sample of one column: what was given, and what is right."""

    verdict: Verdict
    name: str
    pairs: list[Match]
    all_sizes: Sequence[Number]

    def __post_init__(self) -> None:
        reference = self.verdict.reference
        self.rows = [pair.reference for pair in self.pairs]
        self.theirs = [self.verdict.values[self.name][p.given] * p.sign for p in self.pairs]
        self.ours = [reference.numbers(self.name)[j] for j in self.rows]
        self.sizes = [self.all_sizes[j] for j in self.rows]
        self.before = self.fits(self.ours, either_sign=False)

    def fits(self, predicted: Sequence[Number], either_sign: bool = True) -> list[Fit]:
        reference = self.verdict.reference
        either_sign &= reference.quantity.measure == "field" and bool(reference.spectrum)
        fits = []
        for z, p, right, size in zip(self.theirs, predicted, self.ours, self.sizes, strict=True):
            distance = min(abs(z - p), abs(z + p)) if either_sign else abs(z - p)
            # An element far below its block's size must be predicted in its own digits.
            own = size if p == right else abs(p) or size
            error = float(distance / own) if is_finite(distance) else math.inf
            fits.append(Fit(error, 1, bool(distance <= self.verdict.rules.allowed(size))))
        return fits

    def best(self, predictions: Iterator[Prediction], free: int = 0) -> _Explanation:
        """The best supported of these, with or without the other convention of time."""
        flipped = other_time(self.verdict.given)
        options: dict[tuple[Diagnosis, ...], list[Fit]]
        options = {(flipped,): self.fits([z.conjugate() for z in self.ours])}
        for diagnosis, values in predictions:
            options[diagnosis,] = self.fits(values)
            options[flipped, diagnosis] = self.fits([z.conjugate() for z in values])
        return _best(self.before, options, free)

    def powers_of_k(self) -> Iterator[tuple[str, list[Number]]]:
        """The right values times each power of the wave number, if the rows have one."""
        reference = self.verdict.reference
        if reference.spectrum or "k" in reference.keys:
            ks = [reference.numbers(reference.spectrum or "k")[j] for j in self.rows]
        elif "k" in reference.table.parameters and reference.sphere:
            typed = read_frequency(reference.table.parameters["k"], "k")
            k = complex(typed.wave_number(reference.sphere.radius_in_metres))
            ks = [number(k.real, k.imag)] * len(self.rows)
        else:
            return
        for power in _POWERS_OF_K:
            text = "kR" if power == 1 else f"(kR)^{power}"
            yield text, [z * k**power for z, k in zip(self.ours, ks, strict=True)]

    def times(
        self, text: str, factor: Number, values: Sequence[Number] = (), where: str = ""
    ) -> Prediction:
        """The factor times these values, by default the right ones."""
        advice = _ADVICE.get(self.verdict.reference.quantity.name, _GENERAL_ADVICE)
        advice = "Check their unit." if self.name.startswith(WITH_A_SIZE) else advice
        message = f"The values of {_COLUMNS}{where} are {text} times the right ones. {advice}"
        return Diagnosis("normalization-factor", message), [factor * z for z in values or self.ours]


def wrong_values(verdict: Verdict) -> list[Diagnosis]:
    """A changed input must explain all the columns at once. Other causes act on one column."""
    columns = []
    for name in verdict.judged:
        failing = [pair for pair in verdict.matches if name in pair.failed]
        if failing and name != verdict.reference.spectrum:
            passing = [pair for pair in verdict.matches if name not in pair.failed]
            pairs = spread(failing, _SAMPLE) + spread(passing, _SAMPLE)
            columns.append(_Column(verdict, name, pairs, sizes(verdict.reference, name)))
    named = [
        _signs_within_a_state(column)
        or column.best(_common_slips(column))
        or column.best(_factors_of_k(column))
        for column in columns
    ]
    # The states in a list have already said which inputs they belong to.
    if any(each.error > _EXACT for each in named) and not verdict.reference.spectrum:
        changed = _by_changed_inputs(verdict)
        if changed and changed.gain > min(each.gain for each in named):
            return _with_error_left(changed)
    found: dict[Diagnosis, list[str]] = {}
    for column, explanation in zip(columns, named, strict=True):
        explanation = explanation or column.best(_fitted_factor(column), free=1)
        for diagnosis in explanation.diagnoses or _in_single_elements(column):
            found.setdefault(diagnosis, []).append(column.name)
    return [
        Diagnosis(code, message.replace(_COLUMNS, ", ".join(names)))
        for (code, message), names in found.items()
    ]


def _with_error_left(explanation: _Explanation) -> list[Diagnosis]:
    *others, (code, message) = explanation.diagnoses
    if explanation.error > _EXACT:
        message += f" That leaves errors of up to {explanation.error:.1e}."
    return [*others, Diagnosis(code, message)]


def _signs_within_a_state(column: _Column) -> _Explanation:
    message = (
        "Signs differ within one state. A state has one free sign, shared by its three "
        "components and by all radii."
    )
    diagnosis = Diagnosis("normalization-factor", message)
    return _best(column.before, {(diagnosis,): column.fits(column.ours)})


def _common_slips(column: _Column) -> Iterator[Prediction]:
    reference, name = column.verdict.reference, column.name
    yield from _transposed(column)
    yield from _exchanged(column)
    yield from by_misprints(reference, name, column.rows)
    for text, factor in _FACTORS.items():
        yield column.times(text, factor)
    if name == "A2":
        message = "A2 holds 1 / A^2, the norm of the field before it is normalized. Invert it."
        yield Diagnosis("normalization-factor", message), [1 / z for z in column.ours]
        roots = (square_root(z) for z in column.ours)
        signed = [
            r if abs(z - r) < abs(z + r) else -r for z, r in zip(column.theirs, roots, strict=True)
        ]
        yield Diagnosis("normalization-factor", "A2 holds A, not its square. Square it."), signed


def _factors_of_k(column: _Column) -> Iterator[Prediction]:
    """As between a T-matrix, a scattering amplitude and a polarizability."""
    for power, values in column.powers_of_k():
        yield column.times(power, 1, values)
        for text, factor in _FACTORS.items():
            yield column.times(f"{text} times {power}", factor, values)


def _transposed(column: _Column) -> Iterator[Prediction]:
    reference = column.verdict.reference
    for a, b in MATRIX_INDICES:
        if a in reference.keys and b in reference.keys:
            swapped = [{a: b, b: a}.get(key, key) for key in reference.keys]
            rows = groups(reference.tuples(reference.keys))
            partners = reference.tuples(swapped)
            message = (
                f"The matrix is transposed: {a} and {b} are exchanged. Write it row by row "
                "(Fortran, MATLAB and Julia store columns), and check which point is the source."
            )
            values = reference.numbers(column.name)
            yield (
                Diagnosis("transposed", message),
                [values[rows.get(partners[j], [j])[0]] for j in column.rows],
            )


def _fitted_factor(column: _Column) -> Iterator[Prediction]:
    usable = [n for n, z in enumerate(column.ours) if z and not column.before[n].passes]
    usable.sort(key=lambda n: column.sizes[n] / abs(column.ours[n]))
    for power, values in (("", column.ours), *column.powers_of_k()):
        for n in usable[:_VALUES_FITTED]:
            factor = column.theirs[n] / values[n]
            if is_finite(factor) and factor and (power or abs(factor - 1) > _LEAST_FITTED_FACTOR):
                parts = (factor.real, factor.imag)
                plain = number(*(x if abs(x) > _NEARLY_REAL * abs(factor) else 0 for x in parts))
                text = " times ".join(filter(None, [complex_text(plain, 6), power]))
                yield column.times(text, factor, values)


def _in_single_elements(column: _Column) -> list[Diagnosis]:
    """A factor on some elements only, as when H stands for iH."""
    reference = column.verdict.reference
    names = [n for n in reference.elements if n in ("i", "j", "name", "matrix")]
    elements = reference.tuples(names)
    scaled = {text: column.fits([c * z for z in column.ours]) for text, c in _FACTORS.items()}
    wrong: dict[str, list[str]] = {}
    for element, at in groups([elements[j] for j in column.rows]).items() if names else ():
        before = [column.before[n] for n in at]
        for text, fits in scaled.items():
            after = [fits[n] for n in at]
            # There are many elements to try, so each needs more evidence.
            if evidence(before, after, share=_SHARE_EXPLAINED) > DECADES_NEEDED + 1:
                wrong.setdefault(text, []).append("".join(map(str, element)))
    return [column.times(t, 1, where=f" in {', '.join(sorted(at))}")[0] for t, at in wrong.items()]


def _exchanged(column: _Column) -> Iterator[Prediction]:
    """The values of another column, of the same kind, in this one."""
    reference = column.verdict.reference
    for other in reference.values:
        if other != column.name and other[0] == column.name[0] and other != reference.spectrum:
            first, second = sorted((column.name, other))
            message = f"{first} and {second} are exchanged. {_EXCHANGED.get(first, _RENAME)}"
            values = reference.numbers(other)
            yield Diagnosis("columns-exchanged", message), [values[j] for j in column.rows]


def _by_changed_inputs(verdict: Verdict) -> _Explanation:
    """Recompute a few sets of inputs with each change, and go on only where they give hope."""
    reference, flipped = verdict.reference, other_time(verdict.given)
    matches = {pair.reference: pair for pair in verdict.matches}
    calls = [(inputs, [matches[j] for j in at if j in matches]) for inputs, at in reference.calls()]
    calls = [call for call in calls if any(pair.failed for pair in call[1])]
    calls = spread(calls, _CALLS)
    first = spread(range(len(calls)), _FIRST_CALLS)
    calls = [calls[n] for n in dict.fromkeys([*first, *range(len(calls))])]
    rows_each = max(_SAMPLE_FOR_CHANGED_INPUTS // len(calls), 1)
    size = {name: sizes(reference, name) for name in verdict.judged}
    samples = [
        (inputs, [_Column(verdict, name, spread(pairs, rows_each), size[name]) for name in size])
        for inputs, pairs in calls
    ]
    before = [fit for _, columns in samples for column in columns for fit in column.before]
    at_first = before[: sum(len(c.before) for _, columns in samples[: len(first)] for c in columns)]
    options: dict[tuple[Diagnosis, ...], list[Fit]] = {}
    for diagnosis, predict in _predictors(verdict):
        plain, conjugate = list[Fit](), list[Fit]()
        with suppress(InputError):  # such as eps squared past the limits
            for count, (inputs, columns) in enumerate(samples, 1):
                for column, values in zip(columns, predict(inputs, columns), strict=True):
                    plain += column.fits(values)
                    conjugate += column.fits([z.conjugate() for z in values])
                if count <= len(first) and not _gives_hope(at_first, plain, conjugate):
                    break
            else:
                options |= {(diagnosis,): plain, (flipped, diagnosis): conjugate}
                if _best(before, options).gain > _CONCLUSIVE:
                    break
    return _best(before, options)


def _gives_hope(before: Sequence[Fit], *afters: Sequence[Fit]) -> bool:
    """Whether half of the values may yet come nearer, as far as they have been recomputed."""

    def no_nearer(after: Sequence[Fit]) -> int:
        pairs = zip(before, after, strict=False)
        return sum(not (new.passes or 2 * new.error < old.error) for old, new in pairs)

    return any(2 * no_nearer(after) <= len(before) for after in afters)


def _predictors(verdict: Verdict) -> Iterator[tuple[Diagnosis, _Predictor]]:
    reference = verdict.reference
    elements = [reference.texts(name) for name in reference.elements]

    def recomputed(
        change: Change, inputs: Parameters, columns: list[_Column]
    ) -> list[list[Number]]:
        table = table_for(reference.quantity, change(inputs), _DIGITS_OF_CHANGED_INPUTS)
        other = Reference(reference.quantity, [table])
        shared = [n for n, name in enumerate(reference.elements) if name in table.names]
        keys = other.tuples([reference.elements[n] for n in shared])
        at = {key: row for row, key in enumerate(keys)}
        rows = [at.get(tuple(elements[n][j] for n in shared)) for j in columns[0].rows]
        if None in rows or any(column.name not in other.values for column in columns):
            raise InputError("the changed inputs give other rows")
        return [[other.numbers(column.name)[row or 0] for row in rows] for column in columns]

    for slip in changed_inputs(reference, verdict.given):
        yield slip.diagnosis, partial(recomputed, slip.change)
    if can_have_l_squared(reference) and not reference.elements:
        yield (
            L_SQUARED,
            lambda inputs, columns: [[mie_with_l_squared(inputs)] * len(columns[0].rows)],
        )
