"""What the user's values are judged against: the rows of one table, or of one for each block."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain

from rseref.arithmetic.exact import exact
from rseref.compact import shown_parameters
from rseref.errors import InputError, argument
from rseref.harness.numbers import Number, complex_text, number, real_number, square_root
from rseref.harness.reading.input_columns import InputColumn, PlainInputs, geometry_of
from rseref.harness.reading.keyed import key_names
from rseref.harness.reading.value_names import SNAPSHOTS, modulus_of
from rseref.harness.verdict.neighbours import Points, doubles, groups, time_checked
from rseref.harness.verdict.tolerances import Perimeter
from rseref.model.bodies import Body
from rseref.model.geometry import Geometry
from rseref.model.system import Block
from rseref.optics.resonances.radial_order import radial_order_at
from rseref.optics.resonances.spectrum import discs_round_poles, left_out
from rseref.quantities.arguments.blocks import Parameters, read_polarizations, read_scale
from rseref.quantities.arguments.regions import REGION_PARAMETERS, read_region
from rseref.quantities.cases import ROW
from rseref.quantities.declarations import Quantity
from rseref.quantities.public import SPHERE_KEYWORDS
from rseref.roots.regions import ExcludedDisc, Region
from rseref.table import FREQUENCY_PREFIXES, WORD_COLUMNS, Table
from rseref.units import METRES, UNITS

UNJUDGED = ("N", "error", "exact", "converges", "radial_order")
"""Columns that tell how rseref counts or rates its results, as a solver may do otherwise."""

_LISTS = ("layer", "shell")  # repeated, but to describe one system
_NULL_SPACE = 1e-3  # of the lowest state, or of 1 if that is less
_LABELS_SPELLED_OUT = 5
_MOST_ORDERS_COMPUTED = 5000  # for tables without that column; more would slow the report


@dataclass(frozen=True)
class Cases:
    """The inputs of a table that were listed row by row, or swept as a radius is.

    The cells in the `columns` of a row are the key to its `inputs`. `descriptions` stand for each
    of those in a title, and `shown` are all the columns that the table has for them.
    """

    columns: tuple[str, ...] = ()
    inputs: Mapping[tuple[str, ...], Parameters] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)
    shown: tuple[str, ...] = ()


@dataclass
class Reference:
    """Tables of one quantity and one sphere, whose rows are counted one after another."""

    quantity: Quantity
    tables: list[Table]
    labels: list[Parameters] = field(default_factory=list)
    """The order and pol under which the user's rows look for each table."""
    every_l: bool = False
    """Whether the tables stand for every l, as those past the last are taken to be empty."""
    unproven: str = ""
    """What is not proven of their completeness, as a phrase for the headline."""
    untested_blocks: Sequence[str] = ()
    """The names of the blocks with states that the user's labels passed over."""
    searched: Region | None = None
    """The region for which the tables were computed, if they have been narrowed since."""
    beyond: list[tuple[Parameters, Table]] = field(default_factory=list)
    """States outside the region that were looked up, with their labels. Their rows come last."""
    cases: Cases = field(default_factory=Cases)
    """The inputs that differ between the rows of one table, other than its axes."""

    def __post_init__(self) -> None:
        self.labels = self.labels or [
            {name: table.parameters[name] for name in self.label_names if name in table.parameters}
            for table in self.tables
        ]
        self._numbers: dict[str, list[Number]] = {}

    @property
    def table(self) -> Table:
        """The first table, which has the columns and the sphere of all."""
        return self.tables[0]

    @property
    def spectrum(self) -> str:
        """The column that holds the resonances; empty if the rows are told apart by keys alone."""
        return self.quantity.spectrum

    @property
    def blocks(self) -> list[tuple[Parameters, Table]]:
        return [*zip(self.labels, self.tables, strict=True), *self.beyond]

    @cached_property
    def row_labels(self) -> list[Parameters]:
        return [label for label, table in self.blocks for _ in table.rows]

    @cached_property
    def row_blocks(self) -> list[tuple[str, ...]]:
        return [tuple(label.values()) for label in self.row_labels]

    @cached_property
    def inside(self) -> int:
        """How many of the rows belong to the region."""
        return sum(map(len, self.tables))

    @cached_property
    def keys(self) -> list[str]:
        """The keys that are matched exactly."""
        return [name for name in key_names(self.table) if name != self.spectrum]

    @cached_property
    def aliases(self) -> dict[str, str]:
        """The columns that give a key in a unit, such as wavelength_nm for k, with that key."""
        every = {unit.column: "k" for unit in UNITS}
        every |= {f"{key}_{unit}": key for key in self.keys for unit in METRES}
        return {n: key for n, key in every.items() if key in self.keys and n in self.table.names}

    @cached_property
    def shown_keys(self) -> list[str]:
        """The keys as a person would read them: each in the unit that was typed, if any was."""
        typed = {key: name for name, key in self.aliases.items()}
        return [typed.get(key, key) for key in self.keys]

    @property
    def geometry(self) -> Geometry:
        return geometry_of(self.table.parameters)

    @property
    def label_names(self) -> tuple[str, str]:
        """What names a block: its order, l or m, and its polarization."""
        return self.geometry.order_name, "pol"

    @property
    def is_listed(self) -> bool:
        """Whether the solver's own rows gave the inputs."""
        return ROW in self.cases.columns

    @cached_property
    def main_values(self) -> list[str]:
        """The columns that a solver is expected to give."""
        return [name for name in self.quantity.values if name in self.table.names]

    @cached_property
    def further_values(self) -> list[str]:
        """The columns that are judged too if it gives them. Those that repeat k are held to k."""
        inputs = {*self.keys, *self.aliases, *self.label_names, ROW, *WORD_COLUMNS}
        others = {*inputs, *self.main_values, *UNJUDGED, self.spectrum, "Q"}
        names = (name for name in self.table.names if name not in others)
        further = [name for name in names if not name.startswith(FREQUENCY_PREFIXES)]
        if self.spectrum:
            return further
        moduli = [name for name in self.main_values if name not in self.table.columns]
        moduli += ["E"] if "Ex" in moduli else []
        further += [f"|{name}|{power}" for name in moduli for power in ("", "^2")]
        return [*further, *(f"Re {name}" for name in SNAPSHOTS if name in moduli)]

    @cached_property
    def values(self) -> list[str]:
        return [*self.main_values, *self.further_values]

    @cached_property
    def sphere(self) -> Body | None:
        """The body's materials; None for a quantity without any."""
        parameters = self.table.parameters
        has_materials = parameters.keys() & {"eps", "index", "layer"}
        is_body = has_materials and self.quantity.name != "material"
        return Body.from_parameters(parameters) if is_body else None

    @property
    def is_mirror_symmetric(self) -> bool:
        return self.sphere is None or self.sphere.system.is_mirror_symmetric

    @property
    def is_closed(self) -> bool:
        """Whether a conducting wall makes the body a cavity."""
        return self.sphere is not None and self.sphere.system.is_closed

    @cached_property
    def null_space(self) -> float:
        """The |kR| below which a value of a cavity is a gradient field, and no resonance.

        A solver for k^2 finds as many of these as its mesh has nodes, each 0 to within rounding.
        """
        if not (self.is_closed and self.spectrum):
            return 0
        return _NULL_SPACE * float(abs(self.points[: self.inside]).min(initial=1))

    @property
    def is_dispersive(self) -> bool:
        return self.sphere is not None and self.sphere.system.is_dispersive

    @cached_property
    def left_out(self) -> tuple[ExcludedDisc, ...]:
        """The discs round poles of a material, within which the list is not complete."""
        if self.sphere is None or self.region is None or not self.is_dispersive:
            return ()
        discs = left_out(Block(self.sphere.system, 1, "TE"), self.searched or self.region)
        return tuple(disc for disc in discs if self.region.meets(disc.bounds))

    @cached_property
    def material_poles(self) -> list[Number]:
        """The poles of eps and mu, in the region or not."""
        if self.sphere is None or self.region is None or not self.is_dispersive:
            return []
        discs = discs_round_poles(self.sphere.system, self.searched or self.region)
        return [number(disc.centre.re, disc.centre.im) for disc in discs]

    @cached_property
    def region(self) -> Region | None:
        """Where the list is complete; None if the quantity has no region."""
        return region_of(self.table.parameters) if self.quantity.takes("window") else None

    @cached_property
    def perimeter(self) -> Perimeter:
        assert self.region is not None
        return Perimeter(self.region)

    def is_left_out(self, z: Number) -> bool:
        discs = ((number(d.centre.re, d.centre.im), real_number(d.radius)) for d in self.left_out)
        return any(abs(z - centre) < radius for centre, radius in discs)

    @property
    def title(self) -> str:
        if self.table.name:
            return f"table {self.table.name}"
        inputs = {**shown_parameters(self.table), **self.cases.descriptions}
        for name in inputs.keys() & self.label_names if self.spectrum else ():
            each = list(dict.fromkeys(label[name] for label in self.labels))
            few = len(each) <= _LABELS_SPELLED_OUT
            inputs[name] = " ".join(each) if few else f"{each[0]} ... {each[-1]}"
        if self.every_l:
            inputs[self.geometry.order_name] = "all"
        return f"{self.quantity.name}: " + ", ".join(f"{n} = {v}" for n, v in inputs.items())

    def texts(self, name: str) -> list[str]:
        """A column as exact text, with the two parts of a complex one joined."""
        if name in self.table.columns:
            return [cell for _, table in self.blocks for cell in table.text(name)]
        parts = zip(self.texts(f"{name}_re"), self.texts(f"{name}_im"), strict=True)
        return [x if y == "0" else f"{x}{'' if y[0] == '-' else '+'}{y}j" for x, y in parts]

    def numbers(self, name: str) -> list[Number]:
        if name not in self._numbers and name.startswith("Re "):
            self._numbers[name] = [number(z.real) for z in self.numbers(name.removeprefix("Re "))]
        if name not in self._numbers and (modulus := modulus_of(name)):
            parts = [f"E{axis}" for axis in "xyz"] if modulus[0] == "E" else [modulus[0]]
            rows = zip(*map(self.numbers, parts), strict=True)
            squares = (number(sum(abs(z) ** 2 for z in row)) for row in rows)
            self._numbers[name] = [z if modulus[1] == 2 else square_root(z) for z in squares]
        if name not in self._numbers:
            parts = [name] if name in self.table.columns else [f"{name}_re", f"{name}_im"]
            try:
                self._numbers[name] = list(time_checked(map(number, *map(self.texts, parts))))
            except ValueError:
                raise InputError(f"{self.title} is damaged: {name} holds no number") from None
        return self._numbers[name]

    @cached_property
    def states(self) -> list[Number]:
        return self.numbers(self.spectrum)

    @cached_property
    def points(self) -> Points:
        """The states in doubles."""
        return doubles(self.states)

    def input_values(self, column: InputColumn, radius: Fraction | None) -> list[Number] | None:
        """What each row would have in a solver's column of inputs; None if the rows do not say.

        `radius` is R in metres, for a table that has none.
        """
        if column.name in (*self.keys, *self.aliases):
            return self.numbers(column.name)
        if self.spectrum:  # all the blocks are of one body
            value = column.value(PlainInputs(self.table.parameters, radius))
            return None if value is None else [value] * len(self.row_labels)
        if self.quantity.name == "material":  # without a radius, its k is in 1/um
            radius = METRES["um"]
        values: list[Number] = [None] * len(self.row_labels)
        known: dict[tuple[str | None, ...], Number] = {}
        relevant = [column.input, *(["k"] if column.input != "k" and self.is_dispersive else [])]
        relevant += [name for name in self.cases.descriptions if name in SPHERE_KEYWORDS]
        for inputs, rows in time_checked(self.calls()):
            if (key := tuple(map(inputs.get, relevant))) not in known:
                known[key] = column.value(PlainInputs(inputs, radius))
            if known[key] is None:
                return None
            for j in rows:
                values[j] = known[key]
        return values

    def tuples(self, names: Sequence[str]) -> list[tuple[str, ...]]:
        """The text of these columns, row by row."""
        return list(zip(*map(self.texts, names), strict=True)) or [()] * len(self.row_labels)

    def recomputed(
        self,
        change: Callable[[Parameters], Parameters],
        digits: int,
        quantity: Quantity | None = None,
        region: Parameters | None = None,
    ) -> "Reference":
        """The same reference for changed inputs, or in another region, under the same labels."""
        quantity, inputs = quantity or self.quantity, [dict(t.parameters) for t in self.tables]
        inputs = [with_region(each, region) for each in inputs] if region else inputs
        tables = [table_for(quantity, change(each), digits) for each in inputs]
        return replace(self, quantity=quantity, tables=tables, searched=None, beyond=[])

    @cached_property
    def row_inputs(self) -> list[Mapping[str, str]]:
        """The parameters of each row's table, with those of its case."""
        if self.cases.columns:
            cases = map(self.cases.inputs.__getitem__, self.tuples(self.cases.columns))
            return [{**self.table.parameters, **case} for case in cases]
        return [table.parameters for _, table in self.blocks for _ in table.rows]

    def block_of(self, row: int) -> Block:
        assert self.sphere is not None
        inputs = self.row_inputs[row]
        (pol,), _ = read_polarizations(self.geometry, inputs["pol"], several=False)
        return Block(self.sphere.system, int(inputs[self.geometry.order_name]), pol)

    def state_label(self, row: int) -> tuple[str, int | None, int | None]:
        """The polarization, l and radial order of a state, as far as it has them."""
        if not (label := self.row_labels[row]):
            return "", None, None
        order = None
        if self._stored_orders:
            order = int(self._stored_orders[row])
        elif self.region is not None and self.inside <= _MOST_ORDERS_COMPUTED:
            k = exact(complex_text(self.states[row], self.table.digits))
            order = radial_order_at(self.block_of(row), k)
        return label["pol"], int(label[self.geometry.order_name]), order

    @cached_property
    def _stored_orders(self) -> list[str]:
        is_stored = all("radial_order" in table.columns for _, table in self.blocks)
        return self.texts("radial_order") if is_stored else []

    @cached_property
    def swept(self) -> dict[str, list[str]]:
        """The inputs that vary from row to row, each with its keys."""
        every = sweep_keys(self.quantity).items()
        return {name: keys for name, keys in every if keys[0] in self.keys}

    @property
    def elements(self) -> list[str]:
        """The keys that tell the results for one set of inputs apart."""
        inputs = {*chain(*self.swept.values()), *self.cases.shown}
        return [key for key in self.keys if not {key, f"{key}_re"} & inputs]

    def calls(self) -> list[tuple[Parameters, list[int]]]:
        """Each set of inputs as plain parameters, with the rows that it gives."""
        return self._calls

    @cached_property
    def _calls(self) -> list[tuple[Parameters, list[int]]]:
        axes = {
            name: keys for name, keys in self.swept.items() if name not in self.cases.descriptions
        }
        if not (axes or self.cases.columns):
            return [(dict(self.table.parameters), list(range(len(self.table))))]
        columns = [map(" ".join, self.tuples(keys)) for keys in axes.values()]
        rows = groups(zip(self.tuples(self.cases.columns), *columns, strict=True))
        return [
            ({**self.row_inputs[at[0]], **dict(zip(axes, key[1:], strict=True))}, at)
            for key, at in rows.items()
        ]


def table_for(quantity: Quantity, parameters: Parameters, digits: int) -> Table:
    """Compute the table that would record these parameters, less those that it does not take."""
    own = {name: text for name, text in parameters.items() if quantity.takes(name)}
    return quantity.compute(**quantity.arguments(own), digits=digits)


def region_of(parameters: Mapping[str, str]) -> Region:
    if "max_radial_order" in parameters:  # any other state would be called spurious
        raise InputError(
            f"a reference must hold every state in its region, and not only those of "
            f"{argument('max_radial_order')}; for a solver that finds only some, use "
            f"{argument('subset', True)}"
        )
    kmax, window, band, min_q = map(parameters.get, REGION_PARAMETERS)
    return read_region(kmax, window, band, min_q, read_scale(parameters.get("radius"))[0])[0]


def with_region(parameters: Parameters, region: Parameters) -> Parameters:
    return {n: text for n, text in parameters.items() if n not in REGION_PARAMETERS} | region


def sweep_keys(quantity: Quantity) -> dict[str, list[str]]:
    """The keys that each input becomes if it is swept: its own name, or x, y and z for a point."""
    return {
        option.name: option.metavar.lower().split() if option.arity > 1 else [option.name]
        for option in quantity.options
        if option.repeats and option.name not in _LISTS
    }
