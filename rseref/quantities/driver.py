"""The one driver of all quantities: from a call to its rows of inputs, and from those to a Table.

A quantity is a function from an `InputRow` to its `Values`. The driver reads the body and the
sweeps, checks the limits, shares the rows among the jobs, shows progress, adds the key columns,
records the inputs and draws the plot. The rows come from sweeps, or from `Quantity.at_rows`.
"""

import inspect
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial, wraps
from itertools import chain, islice, product
from math import prod
from typing import Any, ParamSpec, TypeVar

from rseref import limits, parallel, work
from rseref.errors import InputError
from rseref.model.bodies import Body
from rseref.plots import Plot
from rseref.quantities.arguments.blocks import Parameters, given_orders, read_digits, read_scale
from rseref.quantities.arguments.remarks import material_notes
from rseref.quantities.arguments.sweeps import Axis, Row, check_rows, read_axis
from rseref.quantities.cases import ROW, Case, NumberSweep, read_cases
from rseref.quantities.declarations import QUANTITIES, Listed, Quantity, drawing_of
from rseref.quantities.public import SPHERE_KEYWORDS, given_sphere, plain_keywords, public
from rseref.table import ASSURANCES, Table

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_UNLIKE_COLUMNS = "these inputs do not all give the same columns; compute them one by one"
_MOST_NAMED_CASES = 3  # in a note that holds for some cases only


@dataclass(frozen=True)
class Values:
    """What a quantity gives for one row of inputs: one row of cells or several.

    `keys` are those of its `columns` that tell its rows apart. `parameters` record the inputs that
    it has read itself; the driver records the body and the axes. If no row of inputs gives any
    cells, the call is refused with the reason `if_empty`, if there is one.
    """

    columns: Sequence[str]
    rows: Sequence[Row]
    keys: Sequence[str] = ()
    notes: Sequence[str] = ()
    parameters: Mapping[str, str] = field(default_factory=dict)
    assurance: str = "proven"
    if_empty: str = ""

    def checked(self, reason: str) -> "Values":
        """The same values, which for this reason are checked and not proven."""
        return replace(self, assurance="checked", notes=(*self.notes, reason))


@dataclass(frozen=True)
class Tabulation:
    """How a quantity is computed: `values_of` is its function for one row of inputs.

    `check` sees every row before any is computed, so that it can refuse at once. The axes named in
    `together` are not taken apart: `values_of` then gives their columns itself. For the limit on a
    table's length, there are at least `rows_each` rows for each value of the axes, or as many as
    `check` returns. A quantity that needs no radius reads its axes with `radius_for_units`, if none
    is given. `digits`, if they are stated here, take the place of that argument.
    """

    values_of: Callable[["InputRow"], Values]
    check: Callable[["InputRow"], int | None] | None = None
    together: Sequence[str] = ()
    rows_each: int = 1
    has_body: bool = True
    radius_for_units: Fraction | None = None
    digits: object = None


@dataclass(frozen=True)
class _Call:
    """What all the rows of a call have in common."""

    digits: int
    jobs: int
    listed: Sequence[str]
    latest: dict[Any, tuple["InputRow", Any]] = field(default_factory=dict)
    """For each shared function, the row for which it was last called, and its result."""


@dataclass(frozen=True)
class _Setting:
    """A case as it was read: its body, R in metres, its axes, and its other inputs as given.

    `shown` are the axes to which the driver gives columns.
    """

    case: Case
    body: Body | None
    radius: Fraction | None
    axes: dict[str, Axis[Any]]
    shown: list[Axis[Any]]
    others: dict[str, Any]
    parameters: Parameters

    @property
    def keys(self) -> Row:
        return (*self.case.cells, *(key for axis in self.shown for key in axis.key_names))


class InputRow:
    """One value of each input of a quantity.

    `row[name]` is an exact kR, r / R or point for an axis, and otherwise the argument as it was
    given. An axis that the quantity takes `together` is there whole, as `row.axis(name)`.
    """

    def __init__(self, call: _Call, setting: _Setting, positions: dict[str, int]) -> None:
        self._call, self._setting, self._positions = call, setting, positions
        self.digits, self.jobs, self.radius = call.digits, call.jobs, setting.radius

    @property
    def sphere(self) -> Body:
        assert self._setting.body is not None, "this quantity takes no body"
        return self._setting.body

    def __getitem__(self, name: str) -> Any:
        if name in self._positions:
            return self._setting.axes[name].values[self._positions[name]]
        return self._setting.axes.get(name) or self._setting.others[name]

    def orders(self, *, required: bool = True) -> object:
        """The l of a sphere or the m of a cylinder, as it was given."""
        return given_orders(self.sphere, self["l"], self["m"], required=required)

    def axis(self, name: str) -> Axis[Any]:
        """All the values in this case. A shared result may use it only if it is `together`."""
        return self._setting.axes[name]

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(self._setting.axes)

    def has_largest(self, name: str) -> bool:
        """Whether this is the largest value in a sweep, at which a costly check is worth making."""
        return not self._call.listed and self[name] is self._setting.axes[name].largest

    def shared(self, function: Callable[["InputRow"], Result], *across: str) -> Result:
        """function(row), computed once for a run of rows that differ only in the inputs `across`.

        Rows come with the last axis changing fastest, and each process keeps the latest result.
        """
        latest = self._call.latest.get(function)
        if latest is None or not self._agrees_with(latest[0], across):
            latest = self._call.latest[function] = self, function(self)
        result: Result = latest[1]
        return result

    def _agrees_with(self, other: "InputRow", across: Sequence[str]) -> bool:
        """Whether the two differ in no inputs but these."""
        own, theirs = self._setting, other._setting
        if own is theirs:
            ignored = dict.fromkeys(across)
            return self._positions | ignored == other._positions | ignored
        names = [name for name in (*own.axes, *own.others) if name not in across]
        # Lists compare by identity first, so an array that both were given is equal to itself.
        mine, others = ([row._setting.body, *(row[n] for n in names)] for row in (self, other))
        return own.radius == theirs.radius and mine == others

    def _cells(self) -> dict[str, str]:
        """The cells of the swept inputs, by column."""
        cells = dict(self._setting.case.cells)
        for axis in self._setting.shown:
            cells |= axis.named_cells(self._positions.get(axis.name, 0))
        return cells


def tabulated(function: Callable[Arguments, Tabulation]) -> Callable[Arguments, Table]:
    """Make the public function of the quantity that has this one's name.

    `function` gives the signature and the docstring, and returns the way to compute the quantity.
    Its arguments go to the driver, and the caller gets the table.
    """
    quantity = QUANTITIES[function.__name__.replace("_", "-")]
    signature = inspect.signature(function)

    @wraps(function)
    def compute(*positional: Any, **given: Any) -> Table:
        for name, value in given.items():
            if isinstance(value, Iterator):  # each case of a sweep reads it again
                given[name] = list(islice(value, limits.MAX_ROWS + 1))
        tabulation = function(*positional, **given)
        bound = signature.bind(*positional, **given)
        bound.apply_defaults()
        keywords = plain_keywords(bound.arguments.pop("keywords", {}))
        return _table(quantity, tabulation, bound.arguments | keywords)

    compute.__annotations__ = function.__annotations__ | {"return": Table}
    compute.__signature__ = signature.replace(return_annotation=Table)  # type: ignore[attr-defined]
    return public(compute)


def _table(quantity: Quantity, how: Tabulation, arguments: dict[str, Any]) -> Table:
    picture, digits = Plot(arguments.pop("plot", None)), arguments.pop("digits")
    digits = read_digits(digits if how.digits is None else how.digits)
    listed = [name for name, given in arguments.items() if isinstance(given, Listed)]
    call = _Call(digits, parallel.read_jobs(arguments.pop("jobs", 1)), listed)
    reader = _Reader(quantity, how, call, arguments.pop("sphere", None))
    cases, sweeps = read_cases(quantity, arguments)
    first = reader.setting(cases[0])
    size = len(cases) * prod(len(axis.values) for axis in first.axes.values())
    check_rows(size, how.rows_each)
    has_multipoles = any("both" in option.metavar for option in quantity.options)
    picture.needs_sweep(size > 1 or quantity.spectrum or has_multipoles)
    settings = [first, *map(reader.setting, cases[1:])]
    if any(setting.keys != first.keys for setting in settings):
        raise InputError(_UNLIKE_COLUMNS)

    # Listed rows come in any order, and those that can share work must follow one another.
    slowest_first = [*first.others, *SPHERE_KEYWORDS, *first.axes]
    varied = [name for name in slowest_first if name in listed]
    order = sorted(settings, key=lambda setting: [str(setting.case.arguments[n]) for n in varied])
    rows = _checked(how, chain.from_iterable(_rows(call, s, how.together) for s in order))
    results = parallel.spread("proving digits", partial(_computed, how.values_of), rows, call.jobs)
    if varied:
        pairs = sorted(zip(rows, results, strict=True), key=lambda pair: int(pair[1].cells[ROW]))
        rows, results = [row for row, _ in pairs], [result for _, result in pairs]

    columns, keys, cells = _joined(results, first.keys, is_listed=bool(listed))
    if not cells and results[0].values.if_empty:
        raise InputError(results[0].values.if_empty)
    assurance = max({result.values.assurance for result in results}, key=ASSURANCES.index)
    parameters = _parameters(quantity, settings, results, sweeps)
    notes = _notes(settings, rows, results)
    table = Table(quantity.name, parameters, columns, cells, digits, assurance, keys, notes)
    return picture.of(replace(table, draw=drawing_of(quantity.name)))


@dataclass
class _Reader:
    """Reads the cases of one call. A body or an axis that several share is read once."""

    quantity: Quantity
    how: Tabulation
    call: _Call
    sphere: Body | None
    _read: dict[tuple[object, ...], Any] = field(default_factory=dict)

    def setting(self, case: Case) -> _Setting:
        work.check_time("reading the inputs")
        others = dict(case.arguments)
        if self.how.has_body:
            keywords: Any = {name: others.pop(name) for name in SPHERE_KEYWORDS if name in others}
            body = self._once(keywords.values(), given_sphere, self.sphere, keywords)
            self.quantity.check_body(body.system)
            radius, parameters = body.radius_in_metres, body.parameters
        else:
            body, (radius, parameters) = None, read_scale(others.get("radius"))
            radius = radius or self.how.radius_for_units
        axes, shown = {}, []
        for option in self.quantity.options:
            name = option.name
            if option.is_axis and (others[name] is not None or option.required):
                given = others.pop(name)
                inputs = (option, given, radius, self.call.digits)
                axis = axes[name] = self._once((name, str(radius), given), read_axis, *inputs)
                parameters[name] = axis.text
                is_swept = axis.keys and name not in self.how.together
                if is_swept or (name in self.call.listed and not axis.keys):
                    shown.append(axis)
        return _Setting(case, body, radius, axes, shown, others, parameters)

    def _once(self, given: Iterable[object], read: Callable[..., Any], *inputs: Any) -> Any:
        # An argument may be a list or an array, which has no hash; the cases keep it alive.
        key = (read, *(item if isinstance(item, str) else id(item) for item in given))
        if key not in self._read:
            self._read[key] = read(*inputs)
        return self._read[key]


def _checked(how: Tabulation, rows: Iterable[InputRow]) -> list[InputRow]:
    """The rows, each checked as it is made, so that a refusal does not wait for them all."""
    if how.check is None:
        return list(rows)
    checked, length = [], 0
    for row in rows:
        work.check_time("checking the inputs")
        length += how.check(row) or 0
        if length > limits.MAX_ROWS:
            raise InputError(f"that makes too many rows, past the limit of {limits.MAX_ROWS}")
        checked.append(row)
    return checked


def _rows(call: _Call, setting: _Setting, together: Sequence[str]) -> Iterable[InputRow]:
    """Every combination of the values of the axes, the last axis changing fastest."""
    names = [name for name in setting.axes if name not in together]
    for positions in product(*(range(len(setting.axes[name].values)) for name in names)):
        yield InputRow(call, setting, dict(zip(names, positions, strict=True)))


@dataclass(frozen=True)
class _Computed:
    """The values of a row, with the cells of its swept inputs."""

    values: Values
    cells: dict[str, str]


def _computed(values_of: Callable[[InputRow], Values], row: InputRow) -> _Computed:
    return _Computed(values_of(row), row._cells())


def _joined(
    results: Sequence[_Computed], swept_keys: Row, *, is_listed: bool
) -> tuple[Row, Row, tuple[Row, ...]]:
    """The columns, the keys and the rows of the table."""
    first = results[0]
    if len({tuple(result.values.columns) for result in results}) > 1:
        raise InputError(_UNLIKE_COLUMNS)
    # A column in the unit that was typed is missing from a row that was typed in another.
    common = set(first.cells).intersection(*[result.cells for result in results])
    swept = [column for column in first.cells if column in common]
    taken = {column.removesuffix("_re") for column in first.values.columns}
    clashes = [column for column in swept if column.removesuffix("_re") in taken]
    if clashes and not is_listed:
        name = clashes[0].removesuffix("_re")
        raise InputError(f"{name} cannot be swept here, as the table has a column of that name")
    swept = [column for column in swept if column not in (*clashes, *first.values.columns)]
    rows = []
    for result in results:
        cells = [result.cells[column] for column in swept]
        rows += [(*cells, *row) for row in result.values.rows]
    check_rows(len(rows))
    keys = (*(key for key in swept_keys if key in swept), *first.values.keys)
    return (*swept, *first.values.columns), keys, tuple(rows)


def _parameters(
    quantity: Quantity,
    settings: Sequence[_Setting],
    results: Sequence[_Computed],
    sweeps: Sequence[NumberSweep],
) -> Parameters:
    """The header: the body, and then the other inputs as they are declared.

    What differs between the cases is left out, unless it is the text of a sweep.
    """
    parts = [s.parameters for s in settings] + [r.values.parameters for r in results]
    recorded = {pair for part in parts for pair in part.items()}
    counts = Counter(name for name, _ in recorded)
    parameters = {name: text for name, text in recorded if counts[name] == 1}
    for sweep in sweeps:
        so_far = parameters.get(sweep.name) or settings[0].parameters.get(sweep.name, "")
        parameters[sweep.name] = sweep.recorded(so_far)
    body = settings[0].body
    order = [*(body.parameters if body else ()), *(option.name for option in quantity.options)]
    return {n: parameters[n] for n in sorted(parameters, key=order.index)}


def _notes(
    settings: Sequence[_Setting], rows: Sequence[InputRow], results: Sequence[_Computed]
) -> Row:
    """Each note once. One that holds for some cases only says for which."""
    cases: dict[str, dict[int, Case]] = defaultdict(dict)
    for row, result in zip(rows, results, strict=True):
        for note in result.values.notes:
            cases[note][id(row._setting)] = row._setting.case
    by_body: dict[int, list[_Setting]] = defaultdict(list)
    for setting in settings:
        by_body[id(setting.body)].append(setting)
    for group in by_body.values():
        if (body := group[0].body) is None:
            continue
        wave_numbers = [k for s in group if "k" in s.axes for k in s.axes["k"].values]
        for note in (*(material_notes(body, wave_numbers) if wave_numbers else ()), *body.notes):
            cases[note] |= {id(setting): setting.case for setting in group}
    return tuple(
        note if len(found) == len(settings) else f"For {_named(list(found.values()))}: {note}"
        for note, found in cases.items()
    )


def _named(cases: Sequence[Case]) -> str:
    """Such as "radius_nm = 20; radius_nm = 40"."""
    names = [
        ", ".join(f"{column} = {cell}" for column, cell in case.cells.items() if column != ROW)
        for case in cases[:_MOST_NAMED_CASES]
    ]
    if not all(names):
        return "some rows"
    rest = len(cases) - len(names)
    return "; ".join(names) + (f" and {rest} more" if rest else "")


def split(table: Table) -> list[Table]:
    """The ordinary table of each case of a table in which the radius or the like was swept."""
    quantity = QUANTITIES.get(table.quantity)
    if quantity is None:
        return [table]
    cases, sweeps = read_cases(quantity, quantity.arguments(table.parameters))
    if not sweeps:
        return [table]
    swept = list(cases[0].cells)
    if table.columns[: len(swept)] != tuple(swept):
        raise InputError(f"the table is damaged: it does not start with {', '.join(swept)}")
    rows: dict[Row, list[Row]] = {tuple(case.cells.values()): [] for case in cases}
    for row in table.rows:
        if row[: len(swept)] not in rows:
            raise InputError(f"the table is damaged: its {swept[0]} is not that of its header")
        rows[row[: len(swept)]].append(row[len(swept) :])
    tables = []
    for case, own in zip(cases, rows.values(), strict=True):
        given = {sweep.name: case.arguments[sweep.name] for sweep in sweeps}
        texts = {name: v if isinstance(v, str) else " ".join(v) for name, v in given.items()}
        parameters = {**table.parameters, **texts}
        if "layer" in texts:  # the last layer may imply the radius
            parameters |= Body.from_parameters(parameters).parameters
        columns, keys = table.columns[len(swept) :], table.keys[len(swept) :]
        part = replace(table, parameters=parameters, columns=columns, keys=keys, rows=tuple(own))
        tables.append(part)
    return tables
