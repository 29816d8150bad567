"""A table's inputs for changed materials, as for a solver that takes time as exp(+i omega t)."""

from collections.abc import Sequence

from rseref.arithmetic.exact import exact
from rseref.model.bodies import Sphere
from rseref.model.material_text import parse_material
from rseref.model.profiles import VACUUM, Material
from rseref.quantities.arguments.blocks import Parameters
from rseref.units import Frequency, read_frequency

_WAVE_NUMBERS = ("k", "p", "q")


def materials_of(inputs: Parameters) -> tuple[Material, ...]:
    """Those of the layers, innermost first, and then that of the medium."""
    return Sphere.from_parameters(inputs).system.materials


def with_materials(inputs: Parameters, texts: Sequence[str]) -> Parameters:
    """The inputs with other materials, as EPS:MU in the order of `materials_of`."""
    *layers, medium = texts
    changed = {name: text for name, text in inputs.items() if name not in ("index", "mu")}
    if "layer" in inputs:
        radii = (word.partition(":")[0] for word in inputs["layer"].split())
        changed["layer"] = " ".join(map(":".join, zip(radii, layers, strict=True)))
    else:
        changed |= zip(("eps", "mu"), layers[0].rsplit(":", 1), strict=False)
    return changed | {"medium": medium} if "medium" in inputs or medium != VACUUM.text else changed


def conjugated(inputs: Parameters) -> Parameters:
    """Plain inputs, with no sweep among them, in the other convention of time."""
    result = dict(inputs)
    if inputs.keys() & {"eps", "index", "layer"}:
        materials = (Material(m.eps.conjugate(), m.mu.conjugate()) for m in materials_of(inputs))
        changed = with_materials(inputs, [material.text for material in materials])
        result |= {name: changed[name] for name in inputs if name in changed}
    if "index" in inputs:
        result["index"] = str(exact(inputs["index"]).conjugate())
    for name in inputs.keys() & {"deps", "dmu"}:
        changes = (parse_material(word, name) for word in inputs[name].split())
        result[name] = " ".join(change.conjugate().text for change in changes)
    for name in inputs.keys() & _WAVE_NUMBERS:
        k = read_frequency(inputs[name], name)
        result[name] = str(Frequency(k.value.conjugate(), k.unit))
    if "window" in inputs:
        left, right, *ends = (read_frequency(edge, "window") for edge in inputs["window"].split())
        bottom, top = (Frequency(-edge.value, edge.unit) for edge in reversed(ends))
        result["window"] = f"{left} {right} {bottom} {top}"
    return result
