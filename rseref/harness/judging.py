"""The verdict: which given row is which, how far off it is, and what is missing or spurious."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rseref.errors import InputError, UndecidedError
from rseref.harness.keys import groups, row_keys
from rseref.harness.matching import CAPTURE, double, pair_up
from rseref.harness.measures import Rules, sizes
from rseref.harness.numbers import Number, is_finite, real_number
from rseref.harness.reading.given import Given
from rseref.harness.reference import LABELS, Parameters, Reference, depth, in_window
from rseref.quantities.declarations import quantity_named
from rseref.roots.regions import Disc

LINEWIDTH = "Im"
"""Stands among the names of the columns for the imaginary part of a resonance alone."""

_NEAR_AXIS = 1e-4  # a purely imaginary state comes out of a solver slightly to either side
_REACH = 3  # values this many sizes of the region away are still looked up


class Pair(NamedTuple):
    """A given row, its row of the reference, and the relative error of each judged column."""

    given: int
    reference: int
    errors: dict[str, Number]
    failed: tuple[str, ...]
    sign: int


@dataclass
class Verdict:
    """Rows are known by their indices in `given` and in `reference`."""

    reference: Reference
    given: Given
    values: Mapping[str, Sequence[Number]]
    rules: Rules
    pairs: list[Pair] = field(default_factory=list)
    missing: list[int] = field(default_factory=list)
    spurious: list[int] = field(default_factory=list)
    copies: dict[int, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def judged(self) -> list[str]:
        return [name for name in self.reference.values if name in self.values]

    @property
    def passed(self) -> bool:
        if self.missing or self.spurious or self.copies or any(p.failed for p in self.pairs):
            return False
        return bool(self.pairs) or not (len(self.given) or self.reference.row_labels)


def given_values(reference: Reference, given: Given) -> dict[str, list[Number]]:
    names = dict.fromkeys([reference.quantity.spectrum, *reference.values])
    return {name: given.numbers(name) for name in names if name in given.cells}


def judge(
    reference: Reference, given: Given, values: Mapping[str, Sequence[Number]], rules: Rules
) -> Verdict:
    verdict = Verdict(reference, given, values, rules)
    pairs = _pair_spectra(verdict) if reference.quantity.spectrum else _pair_rows(verdict)
    _measure(verdict, dict(sorted(pairs.items())))
    taken = set(pairs.values())
    if not rules.subset:
        verdict.missing = [j for j in range(len(reference.row_labels)) if j not in taken]
    if reference.quantity.spectrum:
        _excuse_mirror_states(verdict)
        _excuse_edge_states(verdict)
        _excuse_outside_values(verdict)
    verdict.spurious.sort()
    return verdict


def _pair_rows(verdict: Verdict) -> dict[int, int]:
    theirs, ours = row_keys(verdict.reference, verdict.given)
    rows = {key: j for j, key in enumerate(ours)}
    pairs = {}
    for key, (first, *others) in groups(theirs).items():
        if key in rows:
            pairs[first] = rows[key]
            verdict.copies |= dict.fromkeys(others, rows[key])
        else:
            verdict.spurious += [first, *others]
    return pairs


def _pair_spectra(verdict: Verdict) -> dict[int, int]:
    reference, given, rules = verdict.reference, verdict.given, verdict.rules
    name = reference.quantity.spectrum
    values, states = verdict.values[name], reference.numbers(name)
    theirs, ours = row_keys(reference, given)
    candidates = groups(ours)
    labelled = [label for label in LABELS if label in given.words]
    asked = {tuple(label[n] for n in labelled) for label in reference.labels}
    pairs, elsewhere = dict[int, int](), 0
    for key, rows in groups(theirs).items():
        if None in key:
            inside = [i for i in rows if tuple(given.words[n][i] for n in labelled) in asked]
            elsewhere += len(rows) - len(inside)
            rows = inside
        verdict.spurious += [i for i in rows if not is_finite(values[i])]
        rows = [i for i in rows if is_finite(values[i])]
        among = candidates.get(key, [])
        found = pair_up([values[i] for i in rows], [states[j] for j in among], rules.allowed)
        pairs |= {rows[i]: among[j] for i, j in found.pairs.items()}
        verdict.copies |= {rows[i]: among[j] for i, j in found.copies.items()}
        verdict.spurious += [rows[i] for i in found.unpaired]
    if elsewhere:
        verdict.notes.append(
            f"Not judged, as they are labelled with another l or pol: {elsewhere}."
        )
    if rules.degenerate:
        seen: Counter[int] = Counter()
        for i, j in list(verdict.copies.items()):
            seen[j] += 1
            if seen[j] <= 2 * int(reference.row_labels[j]["l"]):
                pairs[i] = verdict.copies.pop(i)
    return pairs


def _measure(verdict: Verdict, pairs: dict[int, int]) -> None:
    reference, rules, spectrum = (
        verdict.reference,
        verdict.rules,
        verdict.reference.quantity.spectrum,
    )
    columns = [
        (name, verdict.values[name], reference.numbers(name), sizes(reference, name))
        for name in verdict.judged
    ]
    signs = _field_signs(verdict, pairs) if reference.quantity.measure == "field" else {}
    infinite = real_number("inf")
    for i, j in pairs.items():
        errors, failed, sign = {}, [], signs.get(j, 1)
        for name, theirs, ours, size in columns:
            distance = abs(sign * theirs[i] - ours[j])
            errors[name] = distance / size[j] if is_finite(distance) else infinite
            if not distance <= rules.allowed(size[j]):
                failed.append(name)
        if rules.rtol_imag is not None:
            k = reference.numbers(spectrum)[j]
            distance = abs(verdict.values[spectrum][i].imag - k.imag)
            errors[LINEWIDTH] = distance / abs(k.imag or k or 1)
            if not distance <= (rules.allowed_imag(k) if k.imag else rules.allowed(k)):
                failed.append(LINEWIDTH)
        verdict.pairs.append(Pair(i, j, errors, tuple(failed), sign))


def _field_signs(verdict: Verdict, pairs: dict[int, int]) -> dict[int, int]:
    """For each row the sign that suits its state best, over all of that state's radii."""
    reference = verdict.reference
    states = list(
        zip(
            map(id, reference.row_labels), reference.texts(reference.quantity.spectrum), strict=True
        )
    )
    agreement: dict[tuple[int, str], Number] = {}
    for name in verdict.judged:
        ours, size = reference.numbers(name), sizes(reference, name)
        for i, j in pairs.items():
            overlap = (verdict.values[name][i] * ours[j].conjugate()).real / size[j] ** 2
            if is_finite(overlap):
                agreement[states[j]] = agreement.get(states[j], 0) + overlap
    return {j: -1 if agreement.get(states[j], 0) < 0 else 1 for j in pairs.values()}


def _excuse_mirror_states(verdict: Verdict) -> None:
    name, rules = verdict.reference.quantity.spectrum, verdict.rules
    states = verdict.reference.numbers(name)
    right = [j for j in verdict.missing if states[j].real >= 0]
    if len(right) == len(verdict.missing) or not verdict.reference.has_real_materials:
        return
    left = (z for z in verdict.values[name] if z.real < 0)
    if not any(-z.real > max(rules.allowed(z), _NEAR_AXIS * abs(z)) for z in left):
        verdict.missing = right
        verdict.notes.append(
            "No value lies left of the imaginary axis, so only the states with Re kR >= 0 are "
            "expected; the others are their mirror images."
        )


def _excuse_edge_states(verdict: Verdict) -> None:
    region, rules = verdict.reference.region, verdict.rules
    if region is None:
        return
    states = verdict.reference.numbers(verdict.reference.quantity.spectrum)

    def is_clear_of_edge(k: Number) -> bool:
        sideways, upward = depth(region, k)
        return bool(sideways > rules.allowed(k) and upward > rules.allowed_imag(k))

    missing = [j for j in verdict.missing if is_clear_of_edge(states[j])]
    if excused := len(verdict.missing) - len(missing):
        verdict.notes.append(
            f"States absent but not missing, as they lie within the tolerance of the region's "
            f"edge: {excused}."
        )
    verdict.missing = missing


def _excuse_outside_values(verdict: Verdict) -> None:
    """A value on or past the region's edge is not spurious if a state lies there."""
    region, rules = verdict.reference.region, verdict.rules
    if region is None:
        return
    values = verdict.values[verdict.reference.quantity.spectrum]
    depths = {i: min(depth(region, values[i])) for i in verdict.spurious if is_finite(values[i])}
    beyond = [i for i, inside in depths.items() if inside <= rules.allowed(values[i])]
    if rules.ignore_outside:
        excused, reason = {i for i in beyond if depths[i] < 0}, "they lie"
    else:
        excused, reason = set(), "they are states, but lie"
    box = region.bounds
    reach = _REACH * max(float(box.right - box.left), float(box.top - box.bottom), 4) / 2
    beyond = [i for i in beyond if i not in excused and -depths[i] < reach]
    if beyond and any(not pair.failed for pair in verdict.pairs):
        try:
            excused |= _states_outside(verdict, beyond)
        except (InputError, UndecidedError) as error:
            verdict.notes.append(f"Values outside the region could not be looked up: {error}.")
    if excused:
        verdict.spurious = [i for i in verdict.spurious if i not in excused]
        verdict.notes.append(f"Values not judged, as {reason} outside the region: {len(excused)}.")


def _states_outside(verdict: Verdict, rows: list[int]) -> set[int]:
    """Those of the rows at which the system has a state that the region leaves out."""
    reference, given, rules = verdict.reference, verdict.given, verdict.rules
    region, name = reference.region, reference.quantity.spectrum
    assert region is not None
    values = verdict.values[name]
    farthest = max(abs(double(values[i])) for i in rows)
    margin = min(CAPTURE * farthest, 0.5) + float(rules.allowed(farthest))

    def wider(inputs: Parameters) -> Parameters:
        if isinstance(region, Disc):
            return inputs | {"kmax": f"{farthest + margin:.10g}"}
        return in_window((double(values[i]) for i in rows), margin)(inputs)

    around = reference.recomputed(wider, max(rules.digits + 5, 20), quantity_named("states"))
    states = around.numbers(name)
    theirs, ours = row_keys(around, given)
    outside = {
        key: [states[j] for j in among if min(depth(region, states[j])) <= 0]
        for key, among in groups(ours).items()
    }
    found: set[int] = set()
    # A state has a row for each radius of its field, and one for each m if it is degenerate.
    for key, among in groups([theirs[i] for i in rows]).items():
        distinct = list({values[rows[i]]: None for i in among})
        pairing = pair_up(distinct, outside.get(key, []), rules.allowed)
        real = {distinct[i] for i in (*pairing.pairs, *pairing.copies)}
        found |= {rows[i] for i in among if values[rows[i]] in real}
    return found
