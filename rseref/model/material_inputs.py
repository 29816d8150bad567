"""From the eps, mu and index that a user gives to a `Material`, and to the text that records it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from rseref import limits
from rseref.arithmetic.exact import Exact, NumberLike, exact
from rseref.errors import InputError, argument, quoted
from rseref.model.argument_types import MaterialLike
from rseref.model.dispersion import Dispersion
from rseref.model.materials import parse_material
from rseref.model.profiles import Profile, as_ratio, profile_text
from rseref.model.system import Material
from rseref.model.values import as_list, within


def read_medium(given: Sequence[MaterialLike], metres: Fraction | None) -> tuple[Material, str]:
    mu = given[1] if len(given) > 1 else None
    medium, *texts = read_material(given[0], mu, None, " of the medium", metres)
    if not all(_is_number(part) and part[0].re > 0 for part in (medium.eps, medium.mu)):
        raise InputError("eps and mu of the medium must be constants with a positive real part")
    return medium, ":".join(texts)


def colon_fields(item: object, name: str, form: str, least: int) -> list[Any]:
    """The parts of "a:b:c" or of (a, b, c), of which the last may be left out."""
    parts = item.split(":") if isinstance(item, str) else as_list(item)
    if not least <= len(parts) <= least + 1:
        raise InputError(f"{name} must be {form}, not {quoted(item)}")
    return parts


def read_material(
    eps: MaterialLike | None,
    mu: MaterialLike | None,
    index: NumberLike | None,
    where: str,
    metres: Fraction | None,
) -> tuple[Material, str, str]:
    """A material, with the text of its eps and of its mu."""
    permeability, mu_text = _read_part(1 if mu is None else mu, "mu" + where, metres)
    if eps is None:
        eps = _eps_from_index(index, permeability, "the index" + where)
    permittivity, eps_text = _read_part(eps, "eps" + where, metres)
    return Material(permittivity, permeability), eps_text, mu_text


def _eps_from_index(index: object, mu: Profile, name: str) -> Exact:
    try:
        n = exact(index, name)
    except InputError as error:
        raise InputError(f"{error}; a profile or a model goes in {argument('eps')}") from None
    if not _is_number(mu):
        raise InputError(f"{name} needs a constant mu; give eps in its place")
    if not n or (n.re < 0 and mu[0].re > 0):
        raise InputError(f"{name} cannot be 0, nor negative unless mu is: {quoted(n)}")
    eps: Exact = n * n / mu[0]
    return eps


def _is_number(part: object) -> bool:
    return isinstance(part, tuple) and len(part) == 1


def _read_part(value: MaterialLike, name: str, metres: Fraction | None) -> tuple[Profile, str]:
    """eps or mu, and a text without spaces that gives it again."""
    part = parse_material(value, name, metres) if isinstance(value, str) else (exact(value, name),)
    decades = limits.MATERIAL_DECADES
    if isinstance(part, Dispersion):
        within(part.constant, name, limits.SMALL_DECADES, decades)
        if parse_material(part.text, name, metres) != part:  # as "4 1/um" and "41/um" differ
            raise InputError(f"write {name} without spaces, as a table will: {quoted(value)}")
        return part, part.text
    quotient = as_ratio(part)
    if not any(quotient.numerator):
        raise InputError(f"{name} cannot be 0")
    for coefficient in quotient.numerator + quotient.denominator:
        within(coefficient, name, decades if _is_number(part) else limits.SMALL_DECADES, decades)
    return part, profile_text(part)
