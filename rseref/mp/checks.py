"""Reading arguments as mpmath numbers, and refusing the ones that make no sense."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import partial
from numbers import Complex, Integral, Rational, Real
from typing import Any, Literal, TypeAlias

from mpmath import mp

from rseref.errors import InputError, quoted

Number: TypeAlias = Any
"""An mpmath number. mpmath has no type annotations, so a type checker can know no more of it."""

Matrix: TypeAlias = Any
"""An mpmath matrix; a vector is a matrix with one column."""

Side: TypeAlias = Literal["below", "above"]
Surface: TypeAlias = Literal["inside", "outside"]

MOST_L = 100_000
MOST_MODES = 200_000


def number(value: object, name: str) -> Number:
    """The value at the working precision. As everywhere in rseref, the float 0.6 means 3/5."""
    try:
        result = _converted(value)
        if mp.isfinite(result):
            return result if result.imag else result.real
    except (TypeError, ValueError, AttributeError, ZeroDivisionError):
        pass
    raise InputError(f"{name} must be a finite number, not {quoted(value)}")


def _converted(value: Any) -> Number:
    if isinstance(value, bool):
        raise TypeError
    if isinstance(value, mp.constant):
        return +value
    if hasattr(value, "_mpf_") or hasattr(value, "_mpc_"):
        return mp.convert(value)
    if isinstance(value, Rational):
        return mp.mpf(int(value.numerator)) / int(value.denominator)
    if isinstance(value, Real | Decimal | str):
        return mp.convert(str(value))
    if isinstance(value, Complex):
        return mp.mpc(_converted(value.real), _converted(value.imag))
    raise TypeError


def nonzero(value: object, name: str) -> Number:
    result = number(value, name)
    if not result:
        raise InputError(f"{name} cannot be 0")
    return result


def wave_number(value: object, name: str) -> Number:
    result = number(value, name)
    if not result:
        raise InputError(f"{name} = 0 is the static pole; static_residue gives the residue there")
    return result


def radius(value: object, name: str) -> Number:
    result = number(value, name)
    if result.imag or result < 0:
        raise InputError(f"{name} is a radius, and must be real and not negative: {quoted(value)}")
    return result


def real(value: object, name: str) -> Number:
    result = number(value, name)
    if result.imag:
        raise InputError(f"{name} must be real, not {quoted(value)}")
    return result


def point(value: Any, name: str) -> list[Number]:
    if not is_list(value) or len(value) != 3:
        raise InputError(f"{name} must be a point (x, y, z), not {quoted(value)}")
    return [real(coordinate, f"a coordinate of {name}") for coordinate in value]


def whole(value: object, name: str, lowest: int, highest: int) -> int:
    is_integer = isinstance(value, Integral) and not isinstance(value, bool)
    result: Number = value if is_integer else number(value, name)
    if not (mp.isint(result) and lowest <= result <= highest):
        raise InputError(
            f"{name} must be a whole number from {lowest} to {highest}, not {quoted(value)}"
        )
    return int(result)


def choice(value: object, name: str, words: tuple[str, ...]) -> str:
    for word in words:
        if isinstance(value, str) and value.lower() == word.lower():
            return word
    raise InputError(f"{name} must be {' or '.join(words)}, not {quoted(value)}")


def is_below(r: Number, rp: Number, side: Side = "below") -> bool:
    if not r and not rp:
        raise InputError("r and rp cannot both be 0")
    return bool(r < rp or (r == rp and side == "below"))


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _states(value: Any, name: str) -> list[Number]:
    if not is_list(value):
        raise InputError(f"{name} must be a list of wave numbers, not {quoted(value)}")
    return [nonzero(item, f"an item of {name}") for item in value]


def _modes(value: Any, name: str) -> int | list[Number] | None:
    if value is None:
        return None
    return _states(value, name) if is_list(value) else whole(value, name, 0, MOST_MODES)


def material_at(material: Any, k: Number, name: str) -> Number:
    """eps or mu at the wave number k, whether it is a constant or a function of k."""
    if not is_function(material):
        return nonzero(material, name)
    value = material(k)
    # A derivative of a function in doubles would come out as 0, and the norm would be wrong.
    if isinstance(value, float | complex) and material(2 * k) != value:
        raise InputError(f"{name}(k) must compute with mpmath numbers, and it gave a Python float")
    return nonzero(value, f"{name}(k)")


def is_function(material: object) -> bool:
    return callable(material) and not isinstance(material, mp.constant)


READERS: dict[str, Callable[[Any, str], Any]] = {
    **dict.fromkeys(("x", "p", "q", "lam"), number),
    **dict.fromkeys(("k", "k_n"), wave_number),
    **dict.fromkeys(("r", "rp", "r1", "r2"), radius),
    **dict.fromkeys(("l", "m"), partial(whole, lowest=0, highest=MOST_L)),
    "angle": real,
    "at": point,
    "scattered": lambda value, name: bool(value),
    "count": partial(whole, lowest=0, highest=MOST_MODES),
    "version": partial(whole, lowest=1, highest=4),
    "static_set": partial(whole, lowest=1, highest=3),
    "states": _states,
    "static_modes": _modes,
    "side": partial(choice, words=("below", "above")),
    "surface": partial(choice, words=("inside", "outside")),
}
"""An argument's name means the same in every function, and so it says how to read the argument."""
