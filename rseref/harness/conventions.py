"""A table's inputs for changed materials, as for a solver that takes time as exp(+i omega t)."""

from collections.abc import Callable

from rseref.arithmetic.exact import exact
from rseref.model.bodies import Sphere
from rseref.model.material_text import parse_material
from rseref.model.profiles import Material, Profile
from rseref.model.values import as_list
from rseref.quantities.arguments.blocks import Parameters
from rseref.units import Frequency, read_frequency

_WAVE_NUMBERS = ("k", "p", "q")


def with_materials(
    inputs: Parameters, of_eps: Callable[[Profile], str], of_mu: Callable[[Profile], str]
) -> Parameters:
    """The inputs with the text that these functions make of each eps and each mu."""
    sphere = Sphere.from_parameters(inputs)

    def text(material: Material) -> str:
        return f"{of_eps(material.eps)}:{of_mu(material.mu)}"

    changed = {name: value for name, value in inputs.items() if name != "index"}
    materials = sphere.system.layers
    if sphere.layers is None:
        changed |= {"eps": of_eps(materials[0].eps), "mu": of_mu(materials[0].mu)}
    else:
        radii = [layer.radius for layer in as_list(sphere.layers)]
        layers = zip(radii, materials, strict=True)
        changed["layer"] = " ".join(f"{radius}:{text(material)}" for radius, material in layers)
    if "medium" in inputs:
        changed["medium"] = text(sphere.system.medium)
    return changed


def _conjugate_text(profile: Profile) -> str:
    return profile.conjugate().text


def conjugated(inputs: Parameters, *, materials_only: bool = False) -> Parameters:
    """Plain inputs, with no sweep among them, in the other convention of time."""
    result = dict(inputs)
    if inputs.keys() & {"eps", "index", "layer"}:
        changed = with_materials(inputs, _conjugate_text, _conjugate_text)
        result |= {name: changed[name] for name in inputs if name in changed}
    if "index" in inputs:
        result["index"] = str(exact(inputs["index"]).conjugate())
    for name in inputs.keys() & {"deps", "dmu"}:
        changes = (parse_material(word, name) for word in inputs[name].split())
        result[name] = " ".join(map(_conjugate_text, changes))
    if materials_only:
        return result
    for name in inputs.keys() & _WAVE_NUMBERS:
        k = read_frequency(inputs[name], name)
        result[name] = str(Frequency(k.value.conjugate(), k.unit))
    if "window" in inputs:
        left, right, *ends = (read_frequency(edge, "window") for edge in inputs["window"].split())
        bottom, top = (Frequency(-edge.value, edge.unit) for edge in reversed(ends))
        result["window"] = f"{left} {right} {bottom} {top}"
    return result
