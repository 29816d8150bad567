"""Reading a user's claim as pairs of scalar expressions, each said to be equal."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Protocol, TypeAlias

import sympy

from rseref.arithmetic.base import Value
from rseref.errors import InputError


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
    if claim is sympy.true:  # Eq found its two sides identical
        return [(sympy.S.Zero, sympy.S.Zero)]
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
