"""Slips in describing a problem. Each is a changed input, for spectra and states alike.

The reference is computed again with the change, and the values are held against that. It makes no
difference whether the slip is in the solver's model or in the flags of the comparison.
"""

import cmath
import math
import operator
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from rseref.arithmetic.exact import exact
from rseref.arithmetic.floats import Floats
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.arithmetic.polynomials import ZERO
from rseref.errors import InputError
from rseref.harness.conventions import conjugated, materials_of, with_materials
from rseref.harness.diagnoses import Diagnosis
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.reference import Reference
from rseref.model.bodies import Sphere
from rseref.model.geometry import SPHERE
from rseref.model.oscillators import Dispersion
from rseref.model.profiles import VACUUM, Material, Profile
from rseref.model.system import System
from rseref.quantities.arguments.blocks import Parameters
from rseref.units import LIGHT_SPEED, Frequency, read_frequency, read_length

Change = Callable[[Parameters], Parameters]

ROUND_LIGHT_SPEED = 3e8
_PARTS_TRIED_ALONE = range(2, 4)  # among so many layers or terms, a slip may be in only one
_DOUBLES = Floats(53)
_WATER = Material.of(exact("1.33") ** 2, exact(1))
_OTHER_POLARIZATION = {"TE": "TM", "TM": "TE", "Ez": "Hz", "Hz": "Ez"}
_POLARIZATIONS = {
    "sphere": "Here TM has no radial magnetic field and gives the poles of Mie's a_l; TE has no "
    "radial electric field and gives those of b_l. Exchange the labels, or eps and mu in the "
    "formula.",
    "cylinder": "Ez and Hz are exchanged. Each names the field along the axis; programs disagree "
    "on which of them is TE and which is TM.",
}


class ChangedInput(NamedTuple):
    """`change` makes the inputs that the values may belong to, or raises InputError if it cannot.

    `undo` turns a given resonance into a kR of those inputs, if its conversion shares the slip.
    """

    diagnosis: Diagnosis
    name: str
    change: Change
    undo: Callable[[complex], complex] | None = None


def _slip(code: str, name: str, advice: str, change: Change) -> ChangedInput:
    return ChangedInput(Diagnosis(code, f"The values are those of {name}. {advice}"), name, change)


def other_time(given: SolverValues) -> Diagnosis:
    if given.options.conjugate:
        message = (
            "The values are right without the conjugation: the solver takes time as "
            "exp(-i omega t), as Meep and JCMsuite do. Leave out"
        )
    else:
        message = (
            "The values are the complex conjugates of the right ones: the solver takes time as "
            "exp(+i omega t), as COMSOL and Palace do. Declare that with"
        )
    return Diagnosis("time-convention", f"{message} --time plus.")


def changed_inputs(reference: Reference, given: SolverValues) -> Iterator[ChangedInput]:
    """The inputs that all the values may belong to. Where two do the same, the first is named."""
    # Where several blocks are asked for and the values claim none, none can be mistaken.
    names = ("l", "m", "pol")
    labels = [n for n in names if n in given or len({b.get(n) for b in reference.labels}) == 1]
    yield from other_blocks(reference, labels)
    yield from _other_views(reference)
    yield from _other_units(reference, given)
    if reference.sphere is None:
        return
    system = reference.sphere.system
    models = [model for model in system.dispersions if isinstance(model, Dispersion)]
    yield from _other_damping(system, models)
    yield from _other_arrangements(system)
    yield from _index_for_eps(system)
    yield from _other_sizes(reference, given)
    if models:
        yield from _other_models(models, given)


# Which block, and how it is looked at


def other_blocks(reference: Reference, labels: Collection[str]) -> Iterator[ChangedInput]:
    """The same body with another order or polarization, as far as these are among the `labels`."""
    inputs, single = reference.table.parameters, len(reference.tables) == 1
    geometry = reference.sphere.system.geometry if reference.sphere else SPHERE
    if "pol" in labels and (inputs.get("pol") in _OTHER_POLARIZATION or "pol" in reference.keys):
        is_one = single and "pol" not in reference.keys
        name = _OTHER_POLARIZATION[inputs["pol"]] if is_one else None
        advice = _POLARIZATIONS[geometry.name]
        yield _slip("polarization-swapped", name or "the other polarization", advice, _other_pol)
    order = geometry.order_name
    if order in labels and inputs.get(order, "").isdigit() and order not in reference.elements:
        advice = "Check where the solver starts to count."
        if geometry == SPHERE:
            advice = f"Here l = 1 is the dipole, whose Bessel functions have order 3/2. {advice}"
        for shift in (-1, 1, -2, 2):
            name = f"{order} = {int(inputs[order]) + shift}" if single else f"{order}{shift:+d}"
            yield _slip("wrong-l", name, advice, partial(_shifted_order, order, shift))
    if geometry != SPHERE:
        advice = "Here the body is an infinite cylinder, with Bessel functions of whole order."
        yield _slip("wrong-geometry", "a sphere", advice, _as_sphere)


def _other_pol(inputs: Parameters) -> Parameters:
    if inputs.get("pol") not in _OTHER_POLARIZATION:
        raise InputError("it has both polarizations")
    return inputs | {"pol": _OTHER_POLARIZATION[inputs["pol"]]}


def _shifted_order(order: str, shift: int, inputs: Parameters) -> Parameters:
    return inputs | {order: str(int(inputs[order]) + shift)}


def _as_sphere(inputs: Parameters) -> Parameters:
    """The sphere of the same layers, with l = m and the polarization that has the same equation."""
    changed = {name: text for name, text in inputs.items() if name not in ("geometry", "m", "pol")}
    if "m" in inputs:
        changed |= {"l": inputs["m"], "pol": "TE" if inputs.get("pol") == "Ez" else "TM"}
    return changed


def _other_views(reference: Reference) -> Iterator[ChangedInput]:
    takes = reference.quantity.takes
    if takes("angle"):
        yield _slip(
            "angle-from-back",
            "180 degrees minus the angle",
            "The solver takes the angle from the back; here 0 is the forward direction.",
            lambda inputs: inputs | {"angle": str(180 - exact(inputs["angle"]))},
        )
    if takes("scattered") and reference.table.parameters.get("scattered") == "true":
        advice = "Subtract the incident wave, or leave out --scattered."
        yield _slip("total-field", "the total field", advice, lambda p: p | {"scattered": "false"})
    elif takes("scattered"):
        name = "the scattered field, not the total"
        advice = "Add the incident wave, or --scattered."
        yield _slip("scattered-field", name, advice, lambda p: p | {"scattered": "true"})


def _other_units(reference: Reference, given: SolverValues) -> Iterator[ChangedInput]:
    """A column that states no unit is read in degrees or in units of R, and may be in another."""
    bare = {c.input for c in given.inputs.values() if not (c.unit or c.form) and c.scale == 1}
    if "angle" in bare:
        advice = "Name the column as in theta_rad."
        yield _slip("scale", "angles in radians", advice, _from_radians)
    if (places := bare & {"r", "rp", "at"}) and "radius" in reference.table.parameters:
        for unit in ("nm", "um", "m"):
            change = partial(_with_places_in, unit, places)
            yield _slip("scale", f"positions in {unit}", f"Give --unit {unit}.", change)


def _from_radians(inputs: Parameters) -> Parameters:
    return inputs | {"angle": f"{math.degrees(complex(exact(inputs['angle'])).real):.15g}"}


def _with_places_in(unit: str, names: Collection[str], inputs: Parameters) -> Parameters:
    return inputs | {n: " ".join(word + unit for word in inputs[n].split()) for n in names}


# The materials and their places


def _other_arrangements(system: System) -> Iterator[ChangedInput]:
    def rearranged(change: Callable[[Sequence[Material]], Sequence[Material]]) -> Change:
        return lambda p: with_materials(p, [material.text for material in change(materials_of(p))])

    if system.layers != system.layers[::-1]:
        name, advice = "the layers in reverse order", "Here the innermost layer comes first."
        yield _slip("layers-reversed", name, advice, rearranged(lambda m: [*m[-2::-1], m[-1]]))
    if system.is_closed:
        # Exchanging eps and mu of the layers alone leaves the wall with the condition that it had.
        yield _slip(
            "interface-conditions",
            "the interface conditions of the other polarization",
            "The wall is right. Between layers the radial function is continuous, and so is its "
            "slope over mu in TE or Ez, and over eps in TM or Hz.",
            rearranged(lambda ms: [m if m.is_conductor else Material(m.mu, m.eps) for m in ms]),
        )
    elif system.medium != VACUUM:
        medium, layers = complex(system.medium.eps.value), range(len(system.layers))
        advice = "The medium is left out: give it to the solver too."
        change = rearranged(lambda materials: [*materials[:-1], VACUUM])
        yield _slip("medium-missing", "the body in vacuum", advice, change)
        advice = "The medium is left out of the size parameter, which is n k R with its index n."
        change = partial(_with_eps, lambda eps: eps / medium, range(len(system.materials)))
        yield _slip("medium-missing", "the relative index in vacuum", advice, change)
        advice = "The medium is left out of the relative index: divide by the medium's own."
        change = partial(_with_eps, lambda eps: eps * medium, layers)
        yield _slip("medium-missing", "the body's index times the medium's", advice, change)
    else:
        advice = "The medium is left out here: add --medium n=1.33."
        change = rearranged(lambda materials: [*materials[:-1], _WATER])
        yield _slip("medium-missing", "the body in water", advice, change)


def _index_for_eps(system: System) -> Iterator[ChangedInput]:
    count, materials = len(system.layers), system.materials
    regions = [n for n, m in enumerate(materials) if not m.is_conductor and m.eps != VACUUM.eps]
    layers = [n for n in regions if n < count]
    choices = [layers, regions, [n for n in regions if n == count]]
    choices += [[n] for n in layers] if len(layers) in _PARTS_TRIED_ALONE else []
    for chosen in dict.fromkeys(tuple(choice) for choice in choices if choice):
        places = ("the medium" if n == count else f"layer {n + 1}" for n in chosen)
        where = f" in {' and '.join(places)}" if len(regions) > 1 and len(chosen) < 4 else ""
        eps = materials[chosen[0]].eps
        is_one_number = len(chosen) == 1 and materials[chosen[0]].is_constant
        for function, name in ((_square, "the square"), (cmath.sqrt, "the square root")):
            name = f"{name} of eps"
            if is_one_number:
                name = f"eps = {function(complex(eps.value)):.6g}".replace("+0j", "")
            if function is _square:
                advice = (
                    "An index was given as eps here, or the solver took eps as the index. For an "
                    f"index, write n={eps.text if is_one_number else '1.5'}."
                )
            else:
                advice = (
                    "The solver took the refractive index as eps, and needs eps = n^2; or an eps "
                    "was given as the index here."
                )
            change = partial(_with_eps, function, chosen)
            yield _slip("index-for-permittivity", name + where, advice, change)


def _square(eps: complex) -> complex:
    return eps * eps


def _with_eps(
    function: Callable[[complex], complex], regions: Collection[int], inputs: Parameters
) -> Parameters:
    """The inputs with this function of eps in these regions.

    In one row of a spectrum, a material that depends on the frequency is a number too.
    """
    body, texts = Sphere.from_parameters(inputs), []
    k: WaveNumber = ZERO
    if "k" in inputs:
        k = read_frequency(inputs["k"], "k").wave_number(body.radius_in_metres)
    for region, material in enumerate(body.system.materials):
        if region not in regions or material.is_conductor:
            texts.append(material.text)
        elif material.eps.depends_on_r or (material.eps.depends_on_k and not k):
            raise InputError("eps is no number")
        else:
            with _DOUBLES.working():
                eps = material.eps.fixed_at(k) if k else material.eps
                value = complex(eps.at(_DOUBLES, _DOUBLES.number(k)))
            texts.append(f"{exact(function(value))}:{material.mu.text}")
    return with_materials(inputs, texts)


def _other_damping(system: System, models: Sequence[Dispersion]) -> Iterator[ChangedInput]:
    if _is_damped(models):
        advice = "The damping is left out of the material's model."
        yield _slip("damping-missing", "a material without loss", advice, _with_models(damping=0))
        advice = (
            "The damping has the wrong sign. With exp(-i omega t) the denominator has "
            "w^2 + i gamma w, and with exp(+i omega t) it has w^2 - i gamma w."
        )
        yield _slip("damping-sign", "a material with gain", advice, _with_models(damping=-1))
    lossy = [n for n, m in enumerate(system.materials) if not m.is_real]
    if not lossy:
        return
    advice = (
        "The damping has the wrong sign, so loss and gain are exchanged. Here a lossy material has "
        "Im eps > 0; a solver with exp(+i omega t), or with the index n - ik, needs Im eps < 0."
    )
    if not system.is_analytic:  # a table, which is a number in each row
        change = partial(_with_eps, complex.conjugate, lossy)
        yield _slip("time-convention", "the conjugate material", advice, change)
    elif not system.is_mirror_symmetric:
        yield _slip("time-convention", "the conjugate material", advice, _conjugate_materials)
    advice = "The damping is left out: the solver has lost the imaginary part."
    for name, function in (
        ("the real part of the index", lambda eps: cmath.sqrt(eps).real ** 2),
        ("the real part of eps", lambda eps: eps.real),
    ):
        yield _slip("damping-missing", name, advice, partial(_with_eps, function, lossy))


def _conjugate_materials(inputs: Parameters) -> Parameters:
    wave_numbers = {name: inputs[name] for name in ("k", "p", "q", "window") if name in inputs}
    return conjugated(inputs) | wave_numbers


# The size


def _other_sizes(reference: Reference, given: SolverValues) -> Iterator[ChangedInput]:
    """A list of states of constant materials is only scaled by these, which needs no new search."""
    inputs = reference.table.parameters
    if reference.spectrum and not reference.is_dispersive:
        return
    advice = "The diameter stands for the radius, in the solver or here."
    for name, factor in (("twice", Fraction(2)), ("half", Fraction(1, 2))):
        if "radius" in inputs:
            slip = _slip("scale", f"{name} the radius", advice, partial(_with_size, factor))
            if reference.spectrum and given.unit.needs_radius and not given.unit.mesh:
                slip = slip._replace(undo=partial(operator.mul, float(factor)))
            yield slip
        if not reference.spectrum:
            yield _slip("scale", f"{name} the size kR", advice, partial(_with_k, factor))
    for name, ratio in (("2 pi k", math.tau), ("k / (2 pi)", 1 / math.tau)):
        if not reference.spectrum:
            advice = "Here k is the angular wave number omega R / c."
            yield _slip("scale", f"{name} in place of k", advice, partial(_with_k, ratio))


def _with_size(factor: Fraction, inputs: Parameters) -> Parameters:
    """The body so many times as large, at the same frequency."""

    def scaled(text: str) -> str:
        length = read_length(text, "a radius")
        return str(replace(length, value=length.value * factor) if length.unit else length)

    changed = inputs | {"radius": scaled(inputs["radius"])}
    if "k" in inputs and not read_frequency(inputs["k"], "k").unit.needs_radius:
        changed = _with_k(factor, changed)
    if "layer" in inputs:
        layers = (word.split(":", 1) for word in inputs["layer"].split())
        changed["layer"] = " ".join(f"{scaled(radius)}:{material}" for radius, material in layers)
    return changed


def _with_k(factor: float | Fraction, inputs: Parameters) -> Parameters:
    if "k" not in inputs:
        raise InputError("it has no k")
    k = read_frequency(inputs["k"], "k")
    value = k.value * exact(1 / factor if k.unit.wavelength else factor)
    return inputs | {"k": str(Frequency(value, k.unit))}


# The parameters of a dispersive material


def _is_damped(models: Sequence[Dispersion]) -> bool:
    return any(term.damping for model in models for term in model.oscillators)


def _other_models(models: Sequence[Dispersion], given: SolverValues) -> Iterator[ChangedInput]:
    def slip(code: str, name: str, advice: str, **factors: object) -> ChangedInput:
        return _slip(code, name, advice, _with_models(**factors))

    # With too large a c, each frequency of the model is a smaller kR, and each kR that the solver
    # finds is a larger frequency.
    ratio, unit = LIGHT_SPEED / ROUND_LIGHT_SPEED, given.unit
    advice = "Use c = 299792458 m/s, between the frequencies and the radius."
    system = slip("scale", "c = 3e8 m/s", advice, frequency=ratio, damping=ratio)
    is_frequency = unit.needs_radius and not (unit.wavelength or unit.mesh)
    yield system._replace(undo=lambda z: z * ratio) if is_frequency else system
    yield system if is_frequency else system._replace(undo=lambda z: z * ratio)
    if any(model.constant - 1 for model in models):
        advice = "Here the terms are added to eps_inf; the MAN toolbox multiplies them by it."
        yield slip("eps-inf-factor", "eps_inf times wp^2 in place of wp^2", advice, eps_inf=1)
        yield slip("eps-inf-factor", "wp^2 / eps_inf in place of wp^2", advice, eps_inf=-1)
    count = max(len(model.oscillators) for model in models)
    alone = [[n] for n in range(count)] if count in _PARTS_TRIED_ALONE else []
    is_damped = _is_damped(models)
    for terms in (range(count), *alone):
        where = "" if len(terms) == count else " in one term"
        advice = "Here gamma is the full width: the denominator has w^2 + i gamma w, with no 2."
        for factor, size in ((2, "twice"), (0.5, "half")) if is_damped else ():
            name = f"{size} the damping{where}"
            yield slip("damping-factor", name, advice, terms=terms, damping=factor)
        for factor, size, advice in (
            (1 / math.tau, "small", "A value in Hz stands where rad/s is meant."),
            (math.tau, "large", "A value in rad/s stands where Hz is meant."),
        ):
            kinds = {"wp or w0": ["frequency"]}
            if is_damped:
                kinds |= {"gamma": ["damping"], "every frequency": ["frequency", "damping"]}
            for what, roles in kinds.items():
                name = f"{what} 2 pi times too {size}{where}"
                yield slip(
                    "hz-for-rad-per-s", name, advice, terms=terms, **dict.fromkeys(roles, factor)
                )


def _with_models(**factors: Any) -> Change:
    """The change that `_model_text` makes with these factors, in each eps and each mu."""

    def text(material: Material) -> str:
        parts = (_model_text(profile, **factors) for profile in (material.eps, material.mu))
        return ":".join(parts) if material.dispersions else material.text

    return lambda inputs: with_materials(inputs, list(map(text, materials_of(inputs))))


def _model_text(
    model: Profile,
    frequency: float = 1,
    damping: float = 1,
    eps_inf: int = 0,
    terms: Collection[int] | None = None,
) -> str:
    """A model in doubles and in kR, with these factors on the `terms`, and a power of eps_inf."""
    if not isinstance(model, Dispersion):
        return model.text
    words, extra = [f"({model.constant})"], (float(model.constant.re) or 1) ** eps_inf
    for n, term in enumerate(model.oscillators):
        f, g = (frequency, damping) if terms is None or n in terms else (1, 1)
        strength, skew = (complex(part).real * extra for part in (term.strength, term.skew))
        strength, skew = strength * f**2, skew * f * (-1 if g < 0 else 1)
        stiffness, width = complex(term.stiffness).real * f**2, complex(term.damping).real * g
        if not term.inertia:
            words.append(f"pole({strength / f / 2},{-stiffness / f}j)")
        elif skew:
            if (square := stiffness - width**2 / 4) <= 0:
                raise InputError("such a term has no pair of poles")
            centre = math.sqrt(square)
            weight = complex(skew / 2, (strength - skew * width / 2) / (2 * centre))
            words.append(f"pole({exact(weight)},{exact(complex(centre, -width / 2))})")
        elif stiffness:
            words.append(f"lorentz({strength / stiffness},{math.sqrt(stiffness)},{width})")
        else:
            words.append(f"({strength})*drude(1,{width})")
    return "+".join(words)
