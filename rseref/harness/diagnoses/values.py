"""Why the values in rows that were paired are wrong: a factor, a misprint or another system."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rseref.arithmetic.exact import exact
from rseref.arithmetic.floats import Floats
from rseref.errors import InputError
from rseref.harness.diagnoses import Diagnosis
from rseref.harness.diagnoses.evidence import DECADES_NEEDED, Fit, best_supported, evidence, spread
from rseref.harness.diagnoses.other_systems import OtherSystem, other_systems, other_time
from rseref.harness.numbers import Number, complex_text, is_finite, number, square_root
from rseref.harness.verdict.case import MATRIX_INDICES, Match, sizes
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.neighbours import groups
from rseref.harness.verdict.reference import Reference, table_for
from rseref.model.profiles import VACUUM
from rseref.model.system import Block
from rseref.optics.resonances import misprinted
from rseref.optics.resonances.states import amplitude_squared
from rseref.quantities.arguments.blocks import Parameters
from rseref.units import Frequency, read_frequency, read_length

_SAMPLE, _SAMPLE_FOR_OTHER_SYSTEMS = 45, 100  # rows
_CALLS = 3  # sets of inputs that are recomputed for another system
_VALUES_FITTED = 3
_POWERS_OF_K = (1, -1, 2, -2, 3, -3)
_NEARLY_REAL = 1e-6
_DIGITS = 20
_LEAST_FITTED_FACTOR = 1e-4
_LEAST_ERROR_OF_ANOTHER_SYSTEM = 1e-3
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

Prediction = tuple[Diagnosis, Sequence[Number]]

_AR = Floats(100)
_MISPRINTS = {
    "norm": "the second line of (63), whose surface term is printed over k_n. It is over k_n^2",
    "B3": "B3 after (C4), which has an extra beta in its numerator. It is "
    "i beta / [J(nz) H'(z) - beta J'(nz) H(z)]",
    "R33": "R33 before (96), printed with l / (mu (l + 1)). The factor is l / (l + 1)",
}
_MISPRINT_OF = {"states": "norm", "fields": "norm", "green": "B3", "static": "R33"}
_NO_DERIVATIVE = Diagnosis(
    "norm-without-derivative",
    "The values follow a norm that takes eps and mu at the state's frequency. For a dispersive "
    "material it needs their derivatives: d(k eps)/dk and d(k mu)/dk take their place.",
)


@dataclass
class _Column:
    """A sample of one column: what was given, and what is right."""

    verdict: Verdict
    name: str
    pairs: list[Match]

    def __post_init__(self) -> None:
        reference = self.verdict.reference
        self.rows = [pair.reference for pair in self.pairs]
        self.theirs = [self.verdict.values[self.name][p.given] * p.sign for p in self.pairs]
        self.ours = [reference.numbers(self.name)[j] for j in self.rows]
        size = sizes(reference, self.name)
        self.sizes = [size[j] for j in self.rows]
        self.before = self.fits(self.ours, either_sign=False)

    def fits(self, predicted: Sequence[Number], either_sign: bool = True) -> list[Fit]:
        either_sign &= self.verdict.reference.quantity.measure == "field"
        fits = []
        for z, p, right, size in zip(self.theirs, predicted, self.ours, self.sizes, strict=True):
            distance = min(abs(z - p), abs(z + p)) if either_sign else abs(z - p)
            # An element far below its block's size must be predicted in its own digits.
            own = size if p == right else abs(p) or size
            error = float(distance / own) if is_finite(distance) else math.inf
            fits.append(Fit(error, 1, bool(distance <= self.verdict.rules.allowed(size))))
        return fits

    def best(self, predictions: Iterator[Prediction], free: int = 0) -> list[Diagnosis]:
        """The best supported of these, with or without the other convention of time."""
        flipped = other_time(self.verdict.given)
        options: list[tuple[tuple[Diagnosis, ...], list[Fit]]]
        options = [((flipped,), self.fits([z.conjugate() for z in self.ours]))]
        for diagnosis, values in predictions:
            options.append(((diagnosis,), self.fits(values)))
            options.append(((flipped, diagnosis), self.fits([z.conjugate() for z in values])))
        return list(best_supported(self.before, options, free)[1])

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
        message = f"The values of {_COLUMNS}{where} are {text} times the right ones. {advice}"
        return Diagnosis("normalization-factor", message), [factor * z for z in values or self.ours]


def wrong_values(verdict: Verdict) -> list[Diagnosis]:
    found: dict[Diagnosis, list[str]] = {}
    reference = verdict.reference
    for name in verdict.judged:
        failing = [pair for pair in verdict.matches if name in pair.failed]
        if name == reference.spectrum or not failing:
            continue
        passing = [pair for pair in verdict.matches if name not in pair.failed]
        column = _Column(verdict, name, spread(failing, _SAMPLE) + spread(passing, _SAMPLE))
        for diagnosis in (
            _signs_within_a_state(column)
            or column.best(_common_slips(column))
            or column.best(_factors_of_k(column))
            or _in_other_systems(column, failing)
            or column.best(_fitted_factor(column), free=1)
            or _in_single_elements(column)
        ):
            found.setdefault(diagnosis, []).append(name)
    return [
        Diagnosis(code, message.replace(_COLUMNS, ", ".join(names)))
        for (code, message), names in found.items()
    ]


def _signs_within_a_state(column: _Column) -> list[Diagnosis]:
    message = (
        "Signs differ within one state. A state has one free sign, shared by its three "
        "components and by all radii."
    )
    is_supported = evidence(column.before, column.fits(column.ours))
    return [Diagnosis("normalization-factor", message)] if is_supported else []


def _common_slips(column: _Column) -> Iterator[Prediction]:
    reference, name = column.verdict.reference, column.name
    yield from _transposed(column)
    yield from _by_wrong_formulas(reference, name, column.rows)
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
            if evidence(before, after) > DECADES_NEEDED + 1:
                wrong.setdefault(text, []).append("".join(map(str, element)))
    return [column.times(t, 1, where=f" in {', '.join(sorted(at))}")[0] for t, at in wrong.items()]


def _in_other_systems(column: _Column, failing: list[Match]) -> list[Diagnosis]:
    """Recompute a few sets of inputs for each system that the solver might have been given."""
    verdict, reference = column.verdict, column.verdict.reference
    if reference.spectrum:  # its states have already said which system it is
        return []
    is_close = all(fit.error < _LEAST_ERROR_OF_ANOTHER_SYSTEM for fit in column.before)
    if is_close and not reference.is_dispersive:
        return []
    wrong = {pair.reference for pair in failing}
    calls = [call for call in reference.calls() if wrong & set(call[1])][:_CALLS]
    inputs = {j: n for n, (_, rows) in enumerate(calls) for j in rows}
    pairs = [pair for pair in verdict.matches if pair.reference in inputs]
    few = replace(column, pairs=spread(pairs, _SAMPLE_FOR_OTHER_SYSTEMS))
    elements, quantity = reference.tuples(reference.elements), reference.quantity

    def predictions() -> Iterator[Prediction]:
        for system in (*other_systems(reference, verdict.given), *_other_wave_numbers(reference)):
            try:
                tables = [table_for(quantity, system.change(call), _DIGITS) for call, _ in calls]
            except InputError:
                continue
            others = (Reference(quantity, [table]) for table in tables)
            found = [
                dict(zip(other.tuples(reference.elements), other.numbers(few.name), strict=True))
                for other in others
            ]
            nan = number("nan")
            yield system.diagnosis, [found[inputs[j]].get(elements[j], nan) for j in few.rows]

    return few.best(predictions())


def _other_wave_numbers(reference: Reference) -> Iterator[OtherSystem]:
    def scaled(name: str, factor: float, advice: str) -> OtherSystem:
        def change(inputs: Parameters) -> Parameters:
            k = read_frequency(inputs["k"], "k")
            value = k.value * exact(1 / factor if k.unit.wavelength else factor)
            return inputs | {"k": str(Frequency(value, k.unit))}

        message = f"The values are those for {name} in place of k: {advice}."
        return OtherSystem(Diagnosis("scale", message), name, change)

    if "k" in reference.table.parameters:
        for name, factor in (("2 k", 2), ("k / 2", 0.5)):
            yield scaled(name, factor, "the diameter stands for the radius; k means kR")
        for name, factor in (("2 pi k", math.tau), ("k / (2 pi)", 1 / math.tau)):
            yield scaled(name, factor, "k is the angular wave number omega R / c")


def _by_wrong_formulas(
    reference: Reference, name: str, rows: Sequence[int]
) -> Iterator[tuple[Diagnosis, list[Number]]]:
    """The column in these rows as the wrong formula for this quantity makes it, if there is one."""
    formula, sphere = _MISPRINT_OF.get(reference.quantity.name), reference.sphere
    if formula is None or sphere is None or name not in reference.quantity.values:
        return
    system = sphere.system
    if system.is_dispersive and formula == "norm":
        diagnosis = _NO_DERIVATIVE
    elif system.is_homogeneous and system.medium == VACUUM and not system.is_dispersive:
        message = f"The values follow a misprint in the paper's preprint: {_MISPRINTS[formula]}."
        diagnosis = Diagnosis("misprint", message)
    else:
        return
    keys = filter(None, (*reference.keys, reference.spectrum))
    texts = {key: reference.texts(key) for key in keys}
    inputs, values = reference.row_inputs, []
    with _AR.working():
        for j in rows:
            row = {**inputs[j], **{key: column[j] for key, column in texts.items()}}
            block, right = reference.block_of(j), reference.numbers(name)[j]
            if formula == "norm":
                ratio = _norm_ratio(block, _AR.number(row["kR"]))
                values.append(right * (ratio if name == "A2" else square_root(ratio)))
            else:
                values.append(_printed(formula, block, row, sphere.radius_in_metres, right))
    yield diagnosis, values


def _norm_ratio(block: Block, k: Any) -> Number:
    if block.system.is_dispersive:
        wrong = amplitude_squared(_AR, block, k, with_derivatives=False)
    else:
        wrong = misprinted.printed_amplitude_squared(_AR, block, k)
    return _converted(wrong / amplitude_squared(_AR, block, k))


def _printed(formula: str, block: Block, row: Parameters, radius: Any, right: Number) -> Number:
    r, rp = (read_length(row[name], name).in_radii(radius) for name in ("r", "rp"))
    outside = max(r, rp) > 1 or (max(r, rp) == 1 and row.get("surface") == "outside")
    if formula == "B3" and outside:
        k = _AR.number(read_frequency(row["k"], "k").wave_number(radius))
        return right * _converted(misprinted.printed_b3_factor(_AR, block, k))
    if formula == "R33" and row["name"] == "R33" and not outside:
        return right + _converted(misprinted.printed_r33_excess(_AR, block, r, rp))
    return right


def _converted(value: Any) -> Number:
    return number(str(value.real), str(value.imag))
