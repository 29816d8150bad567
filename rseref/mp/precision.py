"""Guard digits. The formulas are written as if nothing cancelled, and `precise` makes that true."""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from numbers import Rational
from typing import Any, ParamSpec

from mpmath import mp

from rseref.errors import InputError, UndecidedError
from rseref.mp.checks import READERS, Number, is_list

P = ParamSpec("P")

_FIRST_GUARD_BITS = 24
_MOST_GUARD_BITS = 2**17
_BITS_PER_CHARACTER = 4  # a little over log2(10)
_SECANT_STEPS = 60


class OutOfReachError(UndecidedError):
    """The arguments are sound, but these plain methods cannot give the value."""


@dataclass
class _Attempt:
    bits_at_risk: int = 0


_attempt: ContextVar[_Attempt | None] = ContextVar("attempt", default=None)


def precise(formula: Callable[P, Any]) -> Callable[P, Any]:
    """Read the arguments, and repeat the formula with more guard bits until two results agree.

    Each number of the result must agree by itself, relative to its own modulus. A formula that is
    called by another one runs once, at the precision of the outer one.
    """
    signature = inspect.signature(formula)

    @wraps(formula)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> Any:
        if _attempt.get():
            return formula(*args, **kwargs)
        given = signature.bind(*args, **kwargs).arguments
        given = {name: list(v) if is_list(v) else v for name, v in given.items()}
        return _settled(formula, given)

    return guarded


def may_cancel(bits: Number) -> None:
    """Ask for this many guard bits. Two results that have both lost everything could agree."""
    if attempt := _attempt.get():
        attempt.bits_at_risk = max(attempt.bits_at_risk, int(min(bits, 2 * _MOST_GUARD_BITS)))


def _settled(formula: Callable[..., Any], given: dict[str, Any]) -> Any:
    guard = first_guard = _FIRST_GUARD_BITS + _hidden_bits(list(given.values()))
    earlier = None
    while guard <= _MOST_GUARD_BITS + 4 * mp.prec:
        result, bits_at_risk = _run(formula, given, mp.prec + guard)
        if bits_at_risk >= guard:
            guard, earlier = bits_at_risk + first_guard, None
            continue
        numbers = _numbers(result)
        if earlier is None:
            guard += _FIRST_GUARD_BITS
        # Terms that cancel can leave an exact 0 by chance, so a 0 is tried with many more bits.
        elif _agree(earlier, numbers) and (all(numbers) or guard > mp.prec + 2 * first_guard):
            return _shaped_like(result, list(map(_rounded, earlier, numbers)))
        else:
            guard = max(2 * guard, guard + mp.prec)
        earlier = numbers
    raise OutOfReachError(
        f"the terms of {formula.__name__} cancel by more than {_MOST_GUARD_BITS} bits; "
        "a value may be exactly 0, or an argument too far from the real axis"
    )


def _run(formula: Callable[..., Any], given: dict[str, Any], bits: int) -> tuple[Any, int]:
    attempt = _Attempt()
    token = _attempt.set(attempt)
    try:
        with mp.workprec(bits):
            read = {n: v if n == "self" else READERS[n](v, n) for n, v in given.items()}
            return formula(**read), attempt.bits_at_risk
    except ZeroDivisionError:
        if attempt.bits_at_risk > bits // 2:  # a denominator may only have cancelled to 0
            return None, max(attempt.bits_at_risk, bits)
        raise InputError(f"{formula.__name__} is infinite for these arguments") from None
    finally:
        _attempt.reset(token)


def _hidden_bits(value: Any) -> int:
    """The bits that an argument can cancel: by having many digits, or by being tiny."""
    if isinstance(value, list | tuple):
        return max(map(_hidden_bits, value), default=0)
    if hasattr(value, "inputs"):
        return _hidden_bits(value.inputs)
    try:
        rough = mp.convert(value)
        # At a small argument x, leading terms cancel and leave those of relative size x^2.
        smallness = max(0, -2 * int(mp.mag(rough))) if rough else 0
    except (TypeError, ValueError, AttributeError, ArithmeticError):
        return 0  # no number: an option, a function, or something that its reader will refuse
    if isinstance(value, str):
        length = _BITS_PER_CHARACTER * len(value)
    elif isinstance(value, Rational):
        length = int(value.denominator).bit_length()
    else:
        length = max(part.bc for part in (rough.real, rough.imag))
    return smallness + max(0, length - mp.prec)


def _numbers(result: Any) -> list[Number]:
    if isinstance(result, dict):
        return list(result.values())
    return list(result) if isinstance(result, list | tuple | mp.matrix) else [result]


def _agree(earlier: list[Number], later: list[Number]) -> bool:
    return all(abs(a - b) <= mp.eps * abs(b) for a, b in zip(earlier, later, strict=True))


def _rounded(earlier: Number, later: Number) -> Number:
    """At the caller's precision. A part that is nothing but rounding error becomes 0."""
    if not isinstance(later, mp.mpc):
        return +mp.convert(later)
    parts = ((earlier.real, later.real), (earlier.imag, later.imag))
    return mp.mpc(*(b if abs(a - b) < abs(b) / 2 else 0 for a, b in parts))


def _shaped_like(result: Any, numbers: list[Number]) -> Any:
    if isinstance(result, dict):
        return dict(zip(result, numbers, strict=True))
    if isinstance(result, mp.matrix):
        return mp.matrix(
            [numbers[i : i + result.cols] for i in range(0, len(numbers), result.cols)]
        )
    return type(result)(numbers) if isinstance(result, list | tuple) else numbers[0]


def principal_root(square: Number, k: Number) -> Number:
    """A from the A^2 of the state k, with Re A > 0, or else Im A > 0.

    On either axis A^2 can be negative, and a rounding error must not pick the sign of A.
    """
    is_real = not (k.real and k.imag) and abs(square.imag) < mp.sqrt(mp.eps) * abs(square)
    return mp.sqrt(square.real if is_real else square)


def zero_near(function: Callable[[Number], Number], start: Number) -> Number:
    """The secant method. Unlike ``mpmath.findroot`` it stops on the relative size of its step."""
    old, new = start * (1 + mp.ldexp(1, -mp.prec // 2)), start
    old_value, last_size = function(old), mp.inf
    for _ in range(_SECANT_STEPS):
        value = function(new)
        if value == old_value:
            return new
        step = value * (new - old) / (value - old_value)
        old, old_value, new = new, value, new - step
        size = abs(step / new)
        # The error after a step is about the step to the power 1.6. Small steps that stop
        # shrinking are rounding errors, which `precise` will see and mend.
        if size <= mp.ldexp(1, -3 * mp.prec // 4) or last_size < size < mp.ldexp(1, -mp.prec // 3):
            return new
        last_size = size
    raise UndecidedError(f"the secant method does not settle near {mp.nstr(start, 10)}")
