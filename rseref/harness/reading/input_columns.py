"""The columns in which a solver's file gives its inputs, and the rows of inputs that they make.

An input may stand in many forms: k as a wavelength or a size parameter, the radius as a diameter.
An `InputColumn` converts both ways, so that the file can supply an input or be held to one.
"""

import math
import re
import statistics
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, Literal

from rseref.arithmetic.exact import exact
from rseref.arithmetic.floats import Floats
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import InputError, argument, quoted
from rseref.harness.numbers import (
    Number,
    arccosine,
    complex_text,
    cosine,
    exact_value,
    number,
    pi,
    real_number,
    square_root,
)
from rseref.harness.reading import columns
from rseref.harness.reading.columns import Field
from rseref.harness.reading.options import ReadingOptions
from rseref.model.bodies import Body, Sphere, body_class
from rseref.model.geometry import Geometry
from rseref.quantities.arguments.sweeps import swept_frequencies, swept_lengths
from rseref.quantities.declarations import QUANTITIES, Quantity
from rseref.sheets.cells import Cell, whole_number
from rseref.sheets.headings import Heading, heading_of
from rseref.sheets.sheet import Sheet, sample
from rseref.units import KR, METRES, UNITS, Unit, read_frequency, read_length, unit_named

COORDINATES = ("x", "y", "z")
MATERIALS = ("eps", "index", "layer")
_BODY = ("geometry", *MATERIALS, "mu", "radius", "medium")
_FLOATS = Floats(200)

_KINDS_OF_FREQUENCY = {
    "wavelength": r"wavelength|lambda|lam(da|bda0|0)?|wvl|wave(len)?|lda0?|wlen",
    "frequency": r"frequency",
    "omega": r"omega",
    "energy": r"(photon)?energy",
    "k": r"kr?",
}
_OF_THE_MEDIUM = "(medium|med|env|bg|background|host|out|ext|surr(ounding)?)"
_FORMS = {
    "radius": r"(sphere|particle|outer)?radius|r",
    "diameter": r"(sphere|particle)?diam(eter)?|dia",
    "index": r"(refractive)?index|ri|[nm](sphere|particle|sph)?|refractiveindexn",
    "eps": r"eps(ilon)?r?|permittivity|\u03b5r?",
    "mu": r"mu|permeability",
    "medium": f"medium|eps(ilon)?{_OF_THE_MEDIUM}",
    "medium_index": f"(n|index){_OF_THE_MEDIUM}|medium(index|n)",
    "angle": r"((scattering|polar)?angle|theta|\u03b8)(deg(rees)?)?",
    "radians": r"((scattering|polar)?angle|theta|\u03b8)(rad(ians)?)",
    "cosine": r"cos(angle|theta|\u03b8)?",
}
_SIZE_PARAMETER = r"x?\W*size.?param(eter)?\W*(x|ka)?\W*|k\W?a"
_ANGULAR_UNITS = r"|deg(rees?)?\.?|\xb0|o|(?P<radians>rad(ians?)?)"
_EXTINCTION = r"k|K|kappa|\u03ba|extinction.coefficient"


@dataclass(frozen=True)
class InputColumn:
    """One way to write the input or the coordinate `gives`.

    A number in the column, times `scale`, is in the `unit` of frequency or of length; without one
    it is a pure number, or in units of R. The `form` is any further difference from the input.
    A size parameter is that in the medium, and a relative index is over the medium's.
    """

    gives: str
    unit: Unit | None = None
    scale: Fraction = Fraction(1)
    form: Literal["", "size_parameter", "index", "relative", "radians", "cosine"] = ""

    @property
    def input(self) -> str:
        return "at" if self.gives in COORDINATES else self.gives

    @property
    def name(self) -> str:
        """As a table would name it, such as wavelength_nm."""
        if self.form:
            return self.form if self.gives == "k" else f"{self.gives}_{self.form}"
        is_diameter = self.gives == "radius" and self.scale != 1
        if self.gives == "k":
            name = self.unit.column if self.unit else "k"
        else:
            name = "diameter" if is_diameter else self.gives
            name += f"_{self.unit.name}" if self.unit else ""
        return name if self.scale == 1 or is_diameter else f"{name}_scaled"

    def text(self, value: Number, digits: int, medium: Any = None) -> str:
        """The input that a number in this column stands for."""
        value = value if self.scale == 1 else value * real_number(self.scale)
        if self.form == "size_parameter":
            value /= _index_of_medium(medium)
        elif self.form == "relative":
            value *= _index_of_medium(medium)
        elif self.form in ("radians", "cosine"):
            angle = value.real if self.form == "radians" else arccosine(value.real)
            value = number(angle * 180 / pi())
        text = complex_text(value, digits)
        if self.unit:
            return (f"({text})" if value.imag else text) + self.unit.name.removeprefix("1")
        return f"n={text}" if self.form == "index" else text

    def value(self, inputs: "PlainInputs") -> Number | None:
        """What this column would hold for these inputs; None if they do not say."""
        value = self._value(inputs)
        return value if value is None or self.scale == 1 else value / real_number(self.scale)

    def _value(self, inputs: "PlainInputs") -> Number | None:
        texts = inputs.texts
        if self.gives in ("eps", "mu", "index"):
            value = inputs.material(self.gives)
            return value / _index_of_medium(texts.get("medium")) if value and self.form else value
        if self.gives == "medium":
            index = _index_of_medium(texts.get("medium"))
            return index if self.form else index**2
        if self.gives == "radius":
            assert self.unit is not None
            return inputs.radius and number(inputs.radius / METRES[self.unit.name])
        if self.input not in texts:
            return None
        if self.gives == "angle":
            angle = exact_value(exact(texts["angle"]))
            radians = angle.real * pi() / 180
            return {"radians": number(radians), "cosine": number(cosine(radians))}.get(
                self.form, angle
            )
        if self.gives != "k":
            words = texts[self.input].split()
            length = read_length(words[COORDINATES.index(self.gives) if words[1:] else 0], "r")
            r = length.in_radii(inputs.radius)
            return number(r * inputs.radius_for(self) / METRES[self.unit.name] if self.unit else r)
        k = exact_value(inputs.wave_number)
        if self.form:
            return k * _index_of_medium(texts.get("medium"))
        if self.unit is None:
            return k
        radius = inputs.radius_for(self) if self.unit.needs_radius else None
        scale = exact_value(self.unit.scale(radius))
        return scale / k if self.unit.wavelength else k / scale


class PlainInputs:
    """One value of each input, as text. `radius` is R in metres, for inputs that do not have it."""

    def __init__(self, texts: Mapping[str, str], radius: Fraction | None = None) -> None:
        self.texts = texts
        if "radius" in texts:
            radius = read_length(texts["radius"], "the radius").metres
        elif "layer" in texts and self.body:
            radius = self.body.radius_in_metres or radius
        self.radius = radius

    @property
    def body(self) -> Body | None:
        if not self.texts.keys() & MATERIALS:
            return None
        return _body(tuple((name, self.texts[name]) for name in _BODY if name in self.texts))

    def radius_for(self, column: InputColumn) -> Fraction:
        """R in metres. Between two units of frequency it drops out, and any will do."""
        if self.radius is None and not (column.gives == "k" and self._is_k_physical):
            raise InputError(f"{column.name} needs the radius: add {argument('radius', '1um')}")
        return self.radius or Fraction(1)

    @property
    def _is_k_physical(self) -> bool:
        return read_frequency(self.texts["k"], "k").unit.needs_radius

    @cached_property
    def wave_number(self) -> WaveNumber:
        return read_frequency(self.texts["k"], "k").wave_number(self.radius or Fraction(1))

    def material(self, name: str) -> Number | None:
        """eps, mu or the index of a body of one uniform material, at this frequency."""
        system = self.body.system if self.body else None
        if system is None or system.layers[1:] or system.is_graded or system.has_conductor:
            return None
        if system.is_dispersive and "k" not in self.texts:
            return None
        layer, k = system.layers[0], self.wave_number if system.is_dispersive else exact(1)
        with _FLOATS.working():
            values = layer.fixed_at(k).at(_FLOATS, _FLOATS.number(k))
            eps, mu = (number(str(z.real), str(z.imag)) for z in values)
        return {"eps": eps, "mu": mu}.get(name, square_root(eps) * square_root(mu))


@lru_cache(maxsize=16)
def _body(parameters: tuple[tuple[str, str], ...]) -> Body:
    return Sphere.from_parameters(dict(parameters))


def geometry_of(inputs: Mapping[str, Any]) -> Geometry:
    """The geometry that these inputs name, whether or not they describe a whole body."""
    return body_class(inputs.get("geometry")).geometry


def _index_of_medium(medium: Any) -> Number:
    if medium is None:
        return number(1)
    body = _body((("eps", "1"), ("medium", medium))) if isinstance(medium, str) else None
    system = (body or Sphere(1, medium=medium)).system
    return square_root(exact_value(system.medium.index_squared))


def input_column(heading: Heading, quantity: Quantity) -> tuple[InputColumn, str] | None:
    """The input that a heading names, and the kind of unit that it lacks, if it lacks one."""
    base, unit = heading.base, heading.unit
    takes = {option.name for option in quantity.options}
    length = unit if unit and unit.wavelength else None
    places = {"r", "rp"} & takes | (set(COORDINATES) if "at" in takes else set())
    form = next((form for form, pattern in _FORMS.items() if re.fullmatch(pattern, base)), "")
    kind = next((k for k, words in _KINDS_OF_FREQUENCY.items() if re.fullmatch(words, base)), "")
    if base in ("xa", "ya", "za", "xr", "yr", "zr") and not unit:  # as x/a, in units of R
        base = base[0] if base[0] in places else base
    if base in places and unit == length:
        return InputColumn(base, length), ""
    if base in ("a", "d") and length and not places:
        form = "radius" if base == "a" else "diameter"
    if form in ("radius", "diameter") and unit == length:
        scale = Fraction(1, 2 if form == "diameter" else 1)
        return InputColumn("radius", length, scale), "" if length else "length"
    if "k" in takes:
        if base == "sizeparameter" or (base == "x" and not unit):
            return InputColumn("k", form="size_parameter"), ""
        if unit and (kind or not length or base in ("", "l")):
            return InputColumn("k", None if unit == KR else unit), ""
        if kind:
            return InputColumn("k"), "" if base == "kr" else kind
    if unit or not form or (base in ("n", "m") and "version" in takes):  # a matrix counts by those
        return None
    if form in ("angle", "radians", "cosine"):
        forms: dict[str, Any] = {"angle": ""}
        return (InputColumn("angle", form=forms.get(form, form)), "") if "angle" in takes else None
    found = InputColumn("medium", form="index") if form == "medium_index" else InputColumn(form)
    return (found, "") if found.gives in takes else None


def inputs_in(
    sheet: Sheet,
    taken: Collection[int],
    quantity: Quantity,
    given: Mapping[str, Any],
    options: ReadingOptions,
) -> dict[InputColumn, Field]:
    """The columns that hold inputs, among those not `taken`. `given` are the user's own inputs."""
    found: dict[tuple[InputColumn, str], list[int]] = {}
    for column in range(sheet.width):
        if column in taken or not any(sheet.cells(column)):
            continue
        heading = _in_context(sheet, column, quantity)
        if heading.squared or (named := input_column(heading, quantity)) is None:
            continue
        is_count = sheet.header[column] == "N" and columns.is_whole(sheet, column)
        if named[0].gives == "index" and (is_count or _counts_rows(sheet, column, given)):
            continue
        if heading.strange_unit:
            raise InputError(
                f"{sheet.label(column)} has the unknown unit {quoted(heading.strange_unit)}"
            )
        found.setdefault(named, []).append(column)

    # A length under a name that is not understood is the wavelength, if nothing else can be.
    used = {*taken, *(column for at in found.values() for column in at)}
    lengths = {i: u for i in range(sheet.width) if i not in used and (u := sheet.headings[i].unit)}
    axes = [option.name for option in quantity.options if option.is_axis]
    is_needed = "k" not in given and all(column.gives != "k" for column, _ in found)
    if is_needed and axes == ["k"] and len(lengths) == 1:
        ((column, unit),) = lengths.items()
        found[InputColumn("k", unit), ""] = [column]

    bare_k, index = (InputColumn("k"), "k"), (InputColumn("index"), "")
    if len(found.get(index, ())) == 1:
        losses = (i for i, name in enumerate(sheet.header) if re.fullmatch(_EXTINCTION, name))
        if (loss := next((i for i in losses if i not in taken), None)) is not None:
            found = {named: at for named, at in found.items() if at != [loss]}
            found[index].append(loss)
    is_m = [sheet.headings[i].base for i in found.get(index, ())[:1]] == ["m"]
    if is_m and any(column.form == "size_parameter" for column, _ in found):  # as in Mie codes
        found[InputColumn("index", form="relative"), ""] = found.pop(index)
    if len(found.get(bare_k, ())) == 1 and sum(named[0].gives == "k" for named in found) > 1:
        del found[bare_k]  # beside a wavelength, k may be in any unit
    fields = {}
    for (found_column, lacking), at in found.items():
        parts = sorted(at, key=lambda i: sheet.headings[i].part == "im")
        kinds = [sheet.headings[i].part for i in parts]
        is_pair = len(at) == 2 and (kinds[1] == "im" != kinds[0] or found_column.gives == "index")
        if not is_pair and (at[1:] or kinds == ["im"]):
            choice = argument("column", f"{found_column.name}={at[0] + 1}")
            raise InputError(
                f"{found_column.name} is not clear from {sheet.label(*at)}; give {choice}"
            )
        fields[_with_unit(found_column, lacking, sheet, at[0], given, options)] = tuple(parts)
    return fields


def body_columns(sheet: Sheet, taken: Collection[int]) -> dict[InputColumn, Field]:
    """The columns in which a list of states says what body it is of.

    There n, m and a whole `index` label the modes, unless that index is one number above 1.
    """
    states, others = QUANTITIES["states"], set(taken)
    for column, heading in enumerate(sheet.headings):
        found, lacking = input_column(heading, states) or (None, "")
        if found is None or lacking or heading.strange_unit or heading.base in ("n", "m"):
            others.add(column)
        elif found.gives == "index" and columns.is_whole(sheet, column) and not heading.part:
            first, *rest = map(whole_number, sheet.cells(column))
            if set(rest) != {first} or (first or 0) < 2:
                others.add(column)
    if not others.intersection(columns.numeric_columns(sheet)):  # they must be the resonances
        return {}
    return inputs_in(sheet, others, states, {}, ReadingOptions())


def _in_context(sheet: Sheet, column: int, quantity: Quantity) -> Heading:
    """The heading of a column, where its spelling, its numbers or its neighbours bear on it."""
    heading = sheet.headings[column]._replace(unit=columns.unit_of(sheet, column))
    name = sheet.header[column] if sheet.header else ""
    is_renamed = heading.base != heading_of(name).base  # by the user, or as a value
    if re.fullmatch(_SIZE_PARAMETER, name, re.IGNORECASE) and not is_renamed:
        return Heading("sizeparameter")
    if name == "Hz" and quantity.takes("at") and not is_renamed:  # a component, and no unit
        return Heading("hz")
    is_second_r = heading.base == "r" and [h.base for h in sheet.headings].count("r") > 1
    if is_second_r and name.startswith("R"):
        return heading._replace(base="radius")
    if heading.base == "cos":  # what stands in its brackets is no unit
        return Heading("cos")
    is_angle = re.fullmatch(_FORMS["angle"], heading.base)
    if not (is_angle or heading.base == "mu") or not quantity.takes("angle"):
        return heading
    cells = set(filter(None, sheet.cells(column)))
    largest = max(map(_size, cells))
    if not is_angle:  # Mie codes call the cosine mu
        return Heading("cos") if len(cells) > 1 and largest <= 1 else heading
    if (unit := re.fullmatch(_ANGULAR_UNITS, heading.strange_unit.lower())) is None:
        return heading
    ends_at_pi = any(abs(largest - turn) < 0.002 for turn in (math.pi, math.tau))
    is_radians = unit["radians"] or (ends_at_pi and "deg" not in heading.base and not unit[0])
    return heading._replace(base="anglerad" if is_radians else "angle", strange_unit="")


def _counts_rows(sheet: Sheet, column: int, given: Mapping[str, Any]) -> bool:
    """Whether a column such as `index` only numbers the rows."""
    first = sheet.cells(column)[0]
    could_be_index = first is not None and first.re == "1" and not given.keys() & MATERIALS
    return columns.counts_rows(sheet, column) and not could_be_index


def _with_unit(
    found: InputColumn,
    lacking: str,
    sheet: Sheet,
    column: int,
    given: Mapping[str, Any],
    options: ReadingOptions,
) -> InputColumn:
    """The column with the unit that the user states, or else with the one of their own input."""
    stated, cells = options.unit, [cell for cell in sample(sheet.cells(column)) if cell]
    if stated and stated.mesh and not found.unit and (lacking != "length"):
        if options.mesh_radius is None:
            raise InputError(
                f"{stated.name} needs the radius in units of a, as {argument('radius', 0.8)}"
            )
        if lacking in ("frequency", "omega", "k"):
            return InputColumn(
                "k", unit_named("c/R") if stated.cycles else None, options.mesh_radius
            )
        if found.input in ("r", "rp", "at"):
            return replace(found, scale=1 / options.mesh_radius)
    if stated and stated.wavelength and found.input in ("r", "rp", "at") and not found.unit:
        return replace(found, unit=stated)
    if not lacking:
        return found
    suitable = [
        unit for unit in UNITS if _kind(unit) == ("wavelength" if lacking == "length" else lacking)
    ]
    if stated in suitable:
        return replace(found, unit=stated)
    if lacking == "k" or stated == KR:
        return found
    if typical := _typical_size(found.gives, given.get(found.gives)):
        size = statistics.median(map(_size, cells)) * found.scale
        physical = [unit for unit in suitable if unit.needs_radius]

        def gap(unit: Unit) -> float:
            theirs = size / unit.size if lacking == "length" else _in_inverse_metres(size, unit)
            return abs(math.log(theirs / typical))

        with suppress(ValueError, ZeroDivisionError):
            return replace(found, unit=min(physical, key=gap))
    example = {"frequency": "THz", "omega": "rad/s", "energy": "eV"}.get(lacking, "nm")
    raise InputError(
        f"{sheet.label(column)} has no unit; give one, as in {argument('unit', example)}"
    )


def _kind(unit: Unit) -> str:
    return unit.column.partition("_")[0] if unit != KR else ""


def _size(cell: Cell) -> float:
    return abs(complex(number(*cell)))


def _in_inverse_metres(value: float, unit: Unit) -> float:
    scale = float(unit.size) * (math.tau if unit.cycles else 1)
    return scale / value if unit.wavelength else scale * value


def _typical_size(name: str, given: Any) -> float:
    """The median of the user's own radii in metres, or wave numbers in 1/m; 0 without a unit."""
    sizes: Sequence[float] = ()
    if given is not None and name == "radius":
        sizes = [float(length.metres) for length in swept_lengths(given, name)[0] if length.unit]
    elif given is not None:
        typed = [f for f in sample(swept_frequencies(given, name)[0]) if f.unit.needs_radius]
        sizes = [_in_inverse_metres(abs(complex(f.value)), f.unit) for f in typed]
    return statistics.median(sizes) if sizes else 0
