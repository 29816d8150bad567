"""A user's claim: reading it as pairs of equal scalars, and deciding it in a process of its own.

Only a process can be stopped at once. It is a fresh interpreter that runs this module. It never
imports the caller's script, so that needs no main guard, and it uses no signals, so the caller may
be any thread.
"""

import faulthandler
import os
import pickle
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from subprocess import PIPE, Popen, TimeoutExpired
from typing import Protocol, TypeAlias

import sympy

from rseref import work
from rseref.arithmetic.base import Value
from rseref.errors import InputError
from rseref.symbolic.decisions import Decision, decide
from rseref.symbolic.known_functions import Translation


class SymPyObject(Protocol):
    """An expression, equation or matrix. SymPy has no types, so its own classes check nothing."""

    @property
    def free_symbols(self) -> object: ...


Claim: TypeAlias = SymPyObject | int | Fraction | list["Claim"] | tuple["Claim", ...]

_Nested: TypeAlias = Value  # a scalar expression, a matrix, or a list of these


def equated_pairs(claim: object, equals: object) -> list[tuple[Value, Value]]:
    """The (left, right) of each entry. Nothing is computed, as that could take any time."""
    if _is_zero(equals):
        return _vanishing(claim)
    return _paired(_side(claim), _side(equals))


def _vanishing(claim: object) -> list[tuple[Value, Value]]:
    """The pairs of a claim with no other side: equations hold, and expressions are 0."""
    if isinstance(claim, list | tuple | sympy.MatrixBase):
        return [pair for part in _parts(claim) for pair in _vanishing(part)]
    if isinstance(claim, sympy.Equality):
        return _paired(_side(claim.lhs), _side(claim.rhs))
    if claim is sympy.true:  # Eq has judged its two sides, and kept neither
        return [(claim, claim)]
    return [(_scalar(claim), sympy.S.Zero)]


def _paired(left: _Nested, right: _Nested) -> list[tuple[Value, Value]]:
    lefts, rights = _entries(left), _entries(right)
    if _is_zero(right):
        return [(entry, right) for entry in lefts]
    if _is_zero(left):
        return [(left, entry) for entry in rights]
    if len(lefts) != len(rights) and not (_is_matrix(left) and _is_matrix(right)):
        raise InputError(f"the two sides have {len(lefts)} and {len(rights)} entries")
    # A flat list has no shape of its own, and stands for the entries of a matrix row by row.
    if not (_is_flat(left) or _is_flat(right)) and _shape(left) != _shape(right):
        raise InputError(f"the two sides have the shapes {_shape(left)} and {_shape(right)}")
    return list(zip(lefts, rights, strict=True))


def _side(value: object) -> _Nested:
    if isinstance(value, sympy.MatrixBase):
        return value
    if isinstance(value, list | tuple):
        return [_side(part) for part in value]
    if isinstance(value, sympy.Equality) or value is sympy.true:
        raise InputError("an equation has both its sides, so give it alone: prove(Eq(a, b))")
    return _scalar(value)


def _entries(side: _Nested) -> list[Value]:
    if isinstance(side, list) or _is_matrix(side):
        return [entry for part in _parts(side) for entry in _entries(part)]
    return [_scalar(side)]


def _parts(group: Value) -> Sequence[Value]:
    if len(group) == 0:
        raise InputError("the claim is empty")
    return list(group)


def _shape(side: _Nested) -> tuple[object, ...]:
    if _is_matrix(side):
        return tuple(side.shape)
    if not isinstance(side, list):
        return ()
    shapes = [_shape(part) for part in side]
    return (len(side), *shapes[0]) if len(set(shapes)) == 1 else tuple(shapes)


def _is_matrix(side: _Nested) -> bool:
    return isinstance(side, sympy.MatrixBase)


def _is_flat(side: _Nested) -> bool:
    parts = side if isinstance(side, list) else [side]
    return not any(isinstance(part, list) or _is_matrix(part) for part in parts)


def _is_zero(value: object) -> bool:
    return isinstance(value, int | Fraction | sympy.Integer) and value is not False and value == 0


def _scalar(value: object) -> Value:
    if isinstance(value, bool) or value is sympy.false:
        raise InputError(
            f"the claim is already {value}: `==` and `Eq` compare at once; use prove(left, right)"
        )
    try:
        expression = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        expression = None
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise InputError(
            f"a claim is a SymPy expression, equation or matrix, not a {type(value).__name__}"
        )
    return expression


def check_numbers(sides: Sequence[Value]) -> None:
    """Refuse what does not stand for one exact, finite complex number."""
    everything = sympy.Tuple(*sides)
    if floats := everything.atoms(sympy.Float):
        raise InputError(
            f"{float(min(floats))} is a rounded number, and a proof needs exact ones; "
            "use sympy.Rational or sympy.S(1) / 2"
        )
    for part in sympy.postorder_traversal(everything):
        if isinstance(part, sympy.Expr) and part.is_commutative is False:
            raise InputError(f"{part} does not commute, so it is not a number")
        if isinstance(part, sympy.AccumBounds | sympy.Order):
            raise InputError(f"{part} is a range of values, and not one number")
        if (part.is_Symbol and part.is_finite is False) or part in (sympy.nan, sympy.zoo):
            raise InputError(f"the expression has no finite value, because of {part}")
    if any(side in (sympy.oo, -sympy.oo) for side in sides):
        raise InputError("the expression has no finite value")
    names: dict[str, Value] = {}
    for symbol in sorted(everything.free_symbols, key=sympy.default_sort_key):
        if names.setdefault(str(symbol), symbol) != symbol and not symbol.is_Dummy:
            raise InputError(
                f"two different symbols are named {symbol}; take them all from rseref.symbols()"
            )


MAX_BYTES = 4 * 2**30
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 2
_JUDGED_BY_SYMPY = "SymPy made an equation True before it could be tested; use prove(left, right)"
_FOREIGN = "the expression holds a class of your own; write it with SymPy's functions, J and H"


def decide_within(pairs: list[tuple[Value, Value]], seconds: float) -> Decision:
    """Whether the two sides of each pair are equal; undecided if that takes longer."""
    deadline = time.monotonic() + seconds
    try:
        request = pickle.dumps(pairs)
    except RecursionError:
        raise InputError("the expression is nested too deeply") from None
    except (pickle.PicklingError, AttributeError, TypeError):
        raise InputError(_FOREIGN) from None
    command = [sys.executable, "-P", "-m", __name__, str(seconds + _GRACE_SECONDS)]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    # Through a file, because `communicate` does not go on writing after a timeout.
    with tempfile.TemporaryFile() as source:
        source.write(request)
        source.seek(0)
        with Popen(command, env=environment, stdin=source, stdout=PIPE, stderr=PIPE) as process:
            try:
                answer = _wait(process, deadline)
            finally:
                process.kill()
    if answer is None:
        return Decision("undecided", f"the time limit of {seconds:g} s ran out")
    if process.returncode:
        last_words = " ".join((answer[1].decode(errors="replace").splitlines() or [""])[-1].split())
        return Decision("undecided", f"the prover stopped early: {last_words or 'out of memory'}")
    result: Decision | InputError = pickle.loads(answer[0])
    if isinstance(result, InputError):
        raise result
    return result


def _wait(process: Popen[bytes], deadline: float) -> tuple[bytes, bytes] | None:
    while (left := deadline - time.monotonic()) > 0:
        work.check_time("proving")
        with suppress(TimeoutExpired):
            return process.communicate(timeout=min(left, _POLL_SECONDS))
    return None


def _answer(request: bytes) -> Decision | InputError:
    try:
        # Unpickling simplifies, and would hide a 0/0 or cancel two sides that have no value.
        with sympy.evaluate(False):
            given = pickle.loads(request)
            pairs = [pair for pair in given if pair[0] is not sympy.true]
            as_written = [sympy.Add(left, sympy.Mul(-1, right)) for left, right in pairs]
    except (AttributeError, ImportError):
        return InputError(_FOREIGN)
    translation = Translation()
    try:
        check_numbers([side for pair in pairs for side in pair])
        translated = [(translation(left), translation(right)) for left, right in pairs]
        check_numbers([side for pair in translated for side in pair])
    except InputError as error:
        return error
    decision = decide([left - right for left, right in translated], as_written)
    if decision.status == "proved" and len(pairs) < len(given):
        return Decision("undecided", _JUDGED_BY_SYMPY)
    if decision.status == "undecided" and translation.untaken:
        function = translation.untaken[0].expr
        return replace(decision, reason=f"{function} is not known to be analytic there")
    return decision


def _serve(seconds: float) -> None:
    faulthandler.dump_traceback_later(seconds, exit=True)  # in case the caller dies first
    with suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
    sys.stdout.buffer.write(pickle.dumps(_answer(sys.stdin.buffer.read())))


if __name__ == "__main__":
    _serve(float(sys.argv[1]))
