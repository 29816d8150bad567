"""What the prover knows of a function: whether it is analytic, real, positive or whole.

SymPy will differentiate a step, differentiate under an integral whose contour a pole crosses, and
take a sign from a rounded value. So no verdict rests on its `doit`, `subs` or `simplify`, or on
what it infers of an expression. It is asked only for the declared assumptions of a symbol, and for
arithmetic on the functions that are listed here. Anything else becomes an `Unknown`.
"""

from collections.abc import Hashable, Mapping
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from rseref.arithmetic.base import Value
from rseref.symbolic.bessel import SPHERICAL, Riccati


def _named(names: str) -> tuple[Any, ...]:
    return tuple(getattr(sympy, name) for name in names.split())


ENTIRE = _named("exp sin cos sinh cosh erf")
MEROMORPHIC = _named("tan cot sec csc tanh coth sech csch gamma factorial")
_ANALYTIC_ON_REAL_AXIS = _named("atan asinh")
# These are analytic in their last argument, but for a cut along its negative real axis.
_UNCUT_AT_WHOLE_ORDER = (Riccati, *_named("besselj besseli"))
_CUT = (*_UNCUT_AT_WHOLE_ORDER, *_named("log bessely besselk"))
_LISTED = (*ENTIRE, *MEROMORPHIC, *_ANALYTIC_ON_REAL_AXIS, *_CUT)
_REBUILT: tuple[Any, ...] = (sympy.Add, sympy.Mul, sympy.Pow, AppliedUndef, *_LISTED)
_ATOMS = (sympy.Symbol, sympy.Number, sympy.NumberSymbol, type(sympy.I), type(sympy.zoo))


class Unknown(sympy.Function):  # type: ignore[misc]
    """Unknown(n, ...) is the n-th function of which nothing is known, at the other arguments."""


class _NotAnalyticError(Exception):
    """The expression is not known to have a derivative wherever it has a value."""


class Translation:
    """Writes expressions in the listed functions, undefined functions and `Unknown`.

    An undefined function is taken to be analytic. If it has one of the `formulas`, that replaces
    it. `untaken` holds the derivatives that had to be left unknown.
    """

    def __init__(self, formulas: Mapping[Value, Value] | None = None) -> None:
        self.formulas = formulas or {}
        self.untaken: list[Value] = []
        self._numbers: dict[Hashable, int] = {}
        self._partials: dict[Value, tuple[Value, tuple[int, ...]]] = {}

    def __call__(self, e: Value) -> Value:
        if isinstance(e, _ATOMS) and not e.is_polar:
            return e
        if e.func in self.formulas and len(e.args) in self.formulas[e.func].nargs:
            return self.formulas[e.func](*map(self, e.args))
        if e.func in SPHERICAL:
            return SPHERICAL[e.func](*map(self, e.args))
        if isinstance(e, _REBUILT):
            return e.func(*map(self, e.args))
        if isinstance(e, sympy.Subs) and all(v.is_Symbol for v in e.variables):
            body, plain = with_plain_variables(e)
            return self(body).xreplace(dict(zip(plain, map(self, e.point), strict=True)))
        if isinstance(e, sympy.Derivative):
            try:
                return self._derivative(e)
            except _NotAnalyticError:
                self.untaken.append(e)
        return self._unknown(e, *sorted(e.free_symbols, key=sympy.default_sort_key))

    def _unknown(self, meaning: Hashable, *arguments: Value) -> Value:
        return Unknown(self._numbers.setdefault(meaning, len(self._numbers)), *arguments)

    def _derivative(self, e: Value) -> Value:
        result = self(e.expr)
        for variable, count in e.variable_count:
            if not (_is_continuous_variable(variable) and count.is_Integer and count >= 0):
                raise _NotAnalyticError
            for _ in range(count):
                result = self._slope(result, variable)
        return result

    def _slope(self, e: Value, variable: Value) -> Value:
        """The derivative of a translated expression, by the chain rule."""
        if not e.has(variable):
            return sympy.S.Zero
        if e == variable:
            return sympy.S.One
        return sympy.Add(
            *(
                self._partial(e, place, variable) * self._slope(part, variable)
                for place, part in enumerate(e.args)
                if part.has(variable)
            )
        )

    def _partial(self, e: Value, place: int, variable: Value) -> Value:
        """The derivative of e by its argument at `place`, which moves with the variable."""
        if e.is_Add:
            return sympy.S.One
        if e.is_Mul:
            return sympy.Mul(*e.args[:place], *e.args[place + 1 :])
        if e.is_Pow and (is_whole(e.exp) or _never_crosses_cut(e.base, variable)):
            return e * sympy.log(e.base) if place else e.exp * e.base ** (e.exp - 1)
        if isinstance(e, AppliedUndef):
            return self._undefined_partial(e.func, (0,) * len(e.args), place, e.args)
        if isinstance(e, Unknown) and e.args[0] in self._partials:
            return self._undefined_partial(*self._partials[e.args[0]], place - 1, e.args[1:])
        if place == len(e.args) - 1 and _is_analytic(e, variable):
            plain = sympy.symbols(f"t:{len(e.args)}", cls=sympy.Dummy)
            rule = self(e.func(*plain).fdiff(place + 1))
            return rule.xreplace(dict(zip(plain, e.args, strict=True)))
        raise _NotAnalyticError

    def _undefined_partial(
        self, function: Value, orders: tuple[int, ...], place: int, arguments: tuple[Value, ...]
    ) -> Value:
        """One more derivative of a function that has had `orders` of them by each argument."""
        meaning = function, tuple(order + (i == place) for i, order in enumerate(orders))
        partial = self._unknown(meaning, *arguments)
        self._partials[partial.args[0]] = meaning
        return partial


def with_plain_variables(e: sympy.Subs) -> tuple[Value, list[Value]]:
    """The body of a Subs in new variables. Assumptions on the old need not hold at its point."""
    plain = [sympy.Dummy() for _ in e.variables]
    with sympy.evaluate(False):
        return e.expr.xreplace(dict(zip(e.variables, plain, strict=True))), plain


def _is_continuous_variable(variable: Value) -> bool:
    """Whether it is a symbol that can move: an integer cannot."""
    facts = ("algebraic", "irrational", "transcendental", "polar")
    return isinstance(variable, sympy.Symbol) and not any(_declared(variable, f) for f in facts)


def _is_analytic(e: Value, variable: Value) -> bool:
    """Whether a function is analytic, but for poles, wherever the variable takes its argument."""
    if isinstance(e, ENTIRE + MEROMORPHIC):
        return True
    if isinstance(e, _ANALYTIC_ON_REAL_AXIS):
        return is_real(e.args[0])
    if isinstance(e, _UNCUT_AT_WHOLE_ORDER) and is_whole(e.args[0]):
        return True
    return isinstance(e, _CUT) and _never_crosses_cut(e.args[-1], variable)


def _never_crosses_cut(z: Value, variable: Value) -> bool:
    """Whether z cannot cross the negative real axis as the variable moves, except through 0.

    That is so if z is a constant times something real. It is also taken to be so of z = a x + b
    with a > 0 and a real b: all such cuts lie on the real x axis, and a derivative is taken there
    from above, where the function has its value.
    """
    moving = [factor for factor in sympy.Mul.make_args(z) if factor.has(variable)]
    if all(map(is_real, moving)):
        return True
    offset, rest = z.as_independent(variable, as_Add=True)
    scale, rest = rest.as_independent(variable, as_Add=False)
    return bool(rest == variable and is_positive(scale) and is_real(offset))


def _declared(e: Value, fact: str) -> bool:
    """A fact about an exact number, or an assumption that a symbol or function was made with."""
    return isinstance(e, (*_ATOMS, AppliedUndef)) and getattr(e, f"is_{fact}") is True


def is_whole(e: Value) -> bool:
    """Whether e is certainly an integer."""
    if e.is_Add or e.is_Mul:
        return all(map(is_whole, e.args))
    if e.is_Pow:
        return is_whole(e.base) and is_natural(e.exp)
    return _declared(e, "integer")


def is_natural(e: Value) -> bool:
    """Whether e is certainly one of 0, 1, 2 and so on."""
    return is_whole(e) and is_positive(e, or_zero=True)


def is_real(e: Value) -> bool:
    """Whether e is certainly real, wherever it has a value."""
    if e.is_Add or e.is_Mul or isinstance(e, ENTIRE + MEROMORPHIC + _ANALYTIC_ON_REAL_AXIS):
        return all(map(is_real, e.args))
    if e.is_Pow:
        return is_real(e.base) if is_whole(e.exp) else is_positive(e, or_zero=True)
    if isinstance(e, sympy.log):
        return all(map(is_positive, e.args))
    return _declared(e, "real")


def is_positive(e: Value, or_zero: bool = False) -> bool:
    """Whether e is certainly above 0, or at least 0, wherever it has a value."""
    if e.is_Mul:
        return all(is_positive(factor, or_zero) for factor in e.args)
    if e.is_Add:
        # With l = 1 + n, a sum such as 2l - 1 has no negative term.
        counts = (s for s in e.free_symbols if _declared(s, "integer") and s.is_positive)
        shifted = {s: 1 + sympy.Dummy(integer=True, nonnegative=True) for s in counts}
        terms = sympy.Add.make_args(e.xreplace(shifted).expand())
        are_signed = all(is_positive(term, or_zero=True) for term in terms)
        return are_signed and (or_zero or any(map(is_positive, terms)))
    if e.is_Pow:
        is_square = e.exp.is_Integer and e.exp % 2 == 0 and is_real(e.base)
        return (or_zero and is_square) or (is_positive(e.base, or_zero) and is_real(e.exp))
    if isinstance(e, sympy.exp):
        return is_real(e.args[0])
    if isinstance(e, sympy.factorial):
        return is_natural(e.args[0])
    return _declared(e, "nonnegative" if or_zero else "positive")
