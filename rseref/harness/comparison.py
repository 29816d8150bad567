"""One comparison, from the user's source and keywords to a report."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from rseref import limits
from rseref.errors import InputError, argument, quoted
from rseref.harness.file_inputs import quantity_of, rows_of_inputs
from rseref.harness.interpreting import about, interpret
from rseref.harness.numbers import working_digits
from rseref.harness.reading.options import ReadingOptions, reading_options
from rseref.harness.reading.sources import is_file, sheets_in, source_name
from rseref.harness.reading.values import SolverValues
from rseref.harness.report import Report
from rseref.harness.report.describing import report_of
from rseref.harness.verdict.case import Case
from rseref.harness.verdict.judging import Verdict, judge
from rseref.harness.verdict.reference import UNJUDGED, Reference, sweep_keys
from rseref.harness.verdict.reference_tables import computed_reference, table_reference
from rseref.harness.verdict.tolerances import Rules, read_rules
from rseref.model.bodies import Body
from rseref.model.values import as_list
from rseref.quantities.declarations import quantity_named
from rseref.quantities.public import SPHERE_KEYWORDS, given_sphere
from rseref.sheets.headings import heading_of
from rseref.sheets.sheet import Sheet
from rseref.units import KR, read_frequency, read_length

TOLERANCES = ("rtol", "atol", "rtol_imag")
_SWITCHES = ("subset", "degenerate", "full_multiplets", "ignore_outside")
_READING = ("unit", "radius", "time", "column", "decimal", "sheet", "squared")

_LEAST_DIGITS = 20
_SPARE_DIGITS = 5
_MOST_DIGITS_UNASKED = 120
_DOUBLE = 15
# These take far longer with more digits, so they get more only if the tolerance needs them.
_DIGITS_OF_SLOW_QUANTITIES = {"rse-3d": _DOUBLE, "shape-states": 10}


class Opened(NamedTuple):
    """A source other than a function, once it is read. A stream could not be read again."""

    name: str
    sheets: Sequence[Sheet]
    is_file: bool


@dataclass
class Comparison:
    """What to judge against, and how. The reference is made once, for the first source."""

    table: Any
    quantity: str | None
    inputs: Mapping[str, Any]
    digits: Any
    rules: Rules
    options: ReadingOptions
    radius: Any = None  # as it was given
    as_text: bool = False
    in_family: bool = False  # then options for lists of states pass over the other tables
    reference: Reference | None = None

    @classmethod
    def of(cls, sphere: Body | None, **keywords: Any) -> "Comparison":
        """From the keywords of `compare`. Any that is not one of its own is an input."""
        rtol, atol, rtol_imag = (keywords.pop(name, None) for name in TOLERANCES)
        switches = {name: bool(keywords.pop(name, False)) for name in _SWITCHES}
        rules = read_rules(rtol, atol, rtol_imag, **switches)
        reading = {name: keywords.pop(name) for name in _READING if name in keywords}
        table, quantity, digits = (keywords.pop(n, None) for n in ("table", "quantity", "digits"))
        as_text = keywords.pop("as_text", False)
        inputs = _inputs_of(sphere, keywords)
        own_radius = inputs.pop("radius", None)
        if _is_sweep(reading.get("radius")):
            inputs["radius"] = reading.pop("radius")
        options, radius = reading_options(**reading), own_radius or reading.get("radius")
        if own_radius:
            options = _with_radius(options, read_length(own_radius, "the radius").metres)
        is_named = quantity or table is not None or "cross_sections" in inputs
        if is_named and options.has_areas is None:
            options = replace(options, has_areas=bool(inputs.get("cross_sections")))
        return cls(table, quantity, inputs, digits, rules, options, radius, as_text)

    def with_inputs(self, inputs: Mapping[str, Any]) -> "Comparison":
        """The same comparison for one case of a sweep, which may have a radius of its own."""
        if "radius" not in inputs:
            return replace(self, inputs=inputs)
        metres = read_length(inputs["radius"], "the radius").metres
        options = replace(self.options, radius=metres, radius_is_used=True)
        return replace(self, inputs=inputs, options=options, radius=inputs["radius"])

    def opened(self, source: Any) -> Any:
        """The source as a function or as `Opened`. Its columns name the quantity, if need be."""
        if not (callable(source) or isinstance(source, Opened)):
            with about(source_name(source)):
                sheets = sheets_in(source, self.options)
            source = Opened(source_name(source), sheets, is_file(source))
        if self.table is None and self.quantity is None:
            sheets = [] if callable(source) else source.sheets
            with about(source_name(source) if callable(source) else source.name):
                self.quantity = quantity_of(sheets, self.inputs, self.options).name
        if self.reference is None:
            self._share_radius(has_headers=not callable(source))
        return source

    def report(self, source: Any) -> Report:
        with self.verdict(source) as verdict:
            report = report_of(verdict, name_of(source))
            if report.passed:
                return report
            from rseref.harness.diagnoses.explain import explain

            diagnoses, notes = explain(verdict)  # last, as they may use up the time
            return replace(report, diagnoses=tuple(diagnoses), notes=(*report.notes, *notes))

    @contextmanager
    def verdict(self, source: Any, **changed_rules: Any) -> Iterator[Verdict]:
        """The verdict, whose numbers keep their precision within the block."""
        source = self.opened(source)
        reference, given = self._solved(source) if callable(source) else self._read(source)
        with working_digits(reference.table.digits):
            with about(name_of(source)):
                names = {reference.spectrum, *reference.values} & given.cells.keys()
                values = {name: given.numbers(name) for name in names}
                rules = replace(self.rules, **changed_rules)
                verdict = judge(Case(reference, given, values, rules))
            yield verdict

    def _solved(self, function: Any) -> tuple[Reference, SolverValues]:
        from rseref.harness.solvers import solved

        reference = self._reference(None)
        with about(source_name(function)):
            extra = reference.further_values
            given = solved(function, reference, self.options, self.as_text, extra)
        _note_unjudged(given, reference.table.names)
        return reference, given

    def _read(self, source: Opened) -> tuple[Reference, SolverValues]:
        """A source is read first for what it says of the reference, and then against that."""
        first, inputs = None, self.inputs if self.table is None else None
        if self.table is None and self.reference is None:
            quantity = quantity_named(self.quantity)
            lengths = [f"{key}_nm" for keys in sweep_keys(quantity).values() for key in keys]
            with about(source.name):
                extra = lengths if quantity.spectrum else []
                first = interpret(source.sheets, self.options, quantity, None, extra, inputs)
        reference = self._reference(first)
        headings = {heading.base for sheet in source.sheets for heading in sheet.headings}
        named = [
            n for n in (*reference.table.names, "radial_order") if heading_of(n).base in headings
        ]
        if first is not None and self.quantity == "states" and "A2" not in named:
            given = first  # a long list of resonances alone is not read twice
        else:
            extra = [*reference.further_values, *(reference.aliases if reference.spectrum else ())]
            with about(source.name):
                quantity, table = reference.quantity, reference.table
                given = interpret(source.sheets, self.options, quantity, table, extra, inputs)
            given.notes += [] if first is None else first.remarks
        if not len(given) and source.is_file:
            raise InputError(f"{source.name}: it holds no values")
        _note_unjudged(given, named)
        return reference, given

    def _share_radius(self, *, has_headers: bool) -> None:
        """Give the radius to the body, to the unit of the source, or to both.

        A list of states gets it as an input only where that needs it. So a function that solves
        for kR is not asked to take a radius, and one that has no effect can be reported.
        """
        if self.table is None:
            implied, radius = _implied_radius(self.inputs), self.options.radius
            has_sizes = has_headers and self.quantity != "states"  # as a volume in nm^3
            is_list = quantity_named(self.quantity).spectrum and not has_sizes
            if implied:
                self.options = _with_radius(self.options, implied)
            elif radius and (not is_list or implied is None or _has_units(self.inputs)):
                self.inputs = {**self.inputs, "radius": self.radius}
                self.options = _with_radius(self.options, radius)
        if self.rules.atol_unit is not None:
            self.rules = replace(self.rules, radius=self.options.radius)
            self.options = replace(self.options, radius_is_used=True)

    def _reference(self, given: SolverValues | None) -> Reference:
        if self.reference is None:
            self.reference = self._loaded() if self.table is not None else self._computed(given)
            self._check(self.reference)
        return self.reference

    def _loaded(self) -> Reference:
        if self.digits is not None:
            table, digits = argument("table"), argument("digits")
            raise InputError(f"{table} fixes the digits, so {digits} cannot be given with it")
        reference = table_reference(self.table, self.inputs)
        if self.quantity not in (None, reference.quantity.name):
            raise InputError(
                f"{reference.title} is of {reference.quantity.name}, not {self.quantity}"
            )
        if (
            reference.sphere
            and reference.sphere.radius_in_metres
            and "radius" not in reference.cases.descriptions
        ):
            self.options = _with_radius(self.options, reference.sphere.radius_in_metres)
            self.rules = replace(self.rules, radius=self.options.radius)
        return reference

    def _computed(self, given: SolverValues | None) -> Reference:
        """With more digits than the tolerance asks for, and than the user's values have."""
        quantity, inputs = quantity_named(self.quantity), dict(self.inputs)
        if quantity.spectrum and not inputs.keys() - {"radius"}:
            sphere = ", ".join(map(argument, ("eps", "l", "pol", "kmax")))
            raise InputError(f"give {argument('table', 'NAME')}, or a sphere with {sphere}")
        written = min(given.digits(), _MOST_DIGITS_UNASKED) if given and quantity.spectrum else 0
        least = _DIGITS_OF_SLOW_QUANTITIES.get(quantity.name, max(written + 2, _LEAST_DIGITS))
        enough = min(max(self.rules.digits + _SPARE_DIGITS, least), limits.MAX_DIGITS)
        rows: list[dict[str, str]] = []
        if given and not quantity.spectrum:
            inputs |= given.implied
            with working_digits(enough):
                rows = rows_of_inputs(given, quantity, inputs, enough + _SPARE_DIGITS)
        compute = partial(computed_reference, quantity, inputs, given.words if given else {}, rows)
        if self.digits is None and quantity.keeps_digits and self.rules.digits < _DOUBLE < enough:
            with suppress(InputError):  # a large basis is solved only in doubles
                return compute(enough)
            return compute(_DOUBLE)
        return compute(enough if self.digits is None else self.digits)

    def _check(self, reference: Reference) -> None:
        rules, digits = self.rules, reference.table.digits
        if reference.spectrum and reference.cases.columns:
            raise InputError("the states of a sweep are judged by `compare` alone")
        if rules.atol_unit is not None and reference.spectrum not in reference.values:
            raise InputError(f"{argument('atol')} takes a unit for a list of resonances only")
        if rules.digits >= digits or not (rules.rtol or rules.atol):
            raise InputError(
                f"the reference has {digits} digits, too few to test that tolerance; loosen it, "
                "or give the inputs in place of a table"
            )
        if not reference.spectrum and (rules.rtol_imag is not None or rules.degenerate):
            if not self.in_family:
                names = ", ".join(map(argument, ("rtol_imag", "degenerate", "full_multiplets")))
                raise InputError(f"{names} apply to lists of states only")
            self.rules = replace(rules, rtol_imag=None, degenerate=False, full_multiplets=False)


def name_of(source: Any) -> str:
    return source.name if isinstance(source, Opened) else source_name(source)


def _inputs_of(sphere: Body | None, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that were given, with those that describe the body."""
    inputs = {
        name: list(value) if isinstance(value, Iterator) else value  # it is read more than once
        for name, value in keywords.items()
        if value is not None
    }
    if "layers" in inputs and "layer" not in inputs:
        inputs["layer"] = inputs.pop("layers")
    if sphere is None:
        return inputs
    others: Any = {name: inputs[name] for name in SPHERE_KEYWORDS if name in inputs}
    return quantity_named("states").arguments(given_sphere(sphere, others).parameters) | inputs


def _note_unjudged(given: SolverValues, columns: Collection[str]) -> None:
    if names := [name for name in UNJUDGED if name in columns]:
        given.notes.append(f"Not judged, even if given: {', '.join(names)}.")


def _is_sweep(radius: Any) -> bool:
    if isinstance(radius, str):
        return ":" in radius
    return radius is not None and len(as_list(radius)) > 1


def _implied_radius(inputs: Mapping[str, Any]) -> Fraction | None:
    """What the layers make R in metres; 0 if nothing, and None if the sphere lacks its radius."""
    keywords: Any = {name: inputs[name] for name in SPHERE_KEYWORDS if name in inputs}
    try:
        return given_sphere(None, keywords).radius_in_metres or Fraction(0)
    except InputError:  # if the cause is another, it is reported when the reference is computed
        return None


def _has_units(value: Any) -> bool:
    """Whether a length or a frequency anywhere in it has a unit."""
    if isinstance(value, str):
        for word in (*value.split(":"), *value.replace(":", " ").split()):
            with suppress(InputError):
                if read_frequency(word, "an input").unit != KR:
                    return True
        return False
    items = list(value.values()) if isinstance(value, Mapping) else as_list(value)
    return any(_has_units(item) for item in items if item is not value)


def _with_radius(options: ReadingOptions, metres: Fraction) -> ReadingOptions:
    if options.radius not in (None, metres):
        sphere = quoted(f"{float(metres):g} m")
        raise InputError(f"{argument('radius')} differs from that of the sphere, {sphere}")
    return replace(options, radius=metres, radius_is_used=True)
