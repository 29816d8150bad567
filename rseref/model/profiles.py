"""Reading and printing a polynomial in r. The text is parsed here, and never run as code."""

import re

from rseref import limits
from rseref.arithmetic import polynomials
from rseref.arithmetic.exact import DECIMAL, exact
from rseref.arithmetic.polynomials import ONE, ZERO, Polynomial
from rseref.errors import InputError, quoted

_TOKEN = re.compile(rf"{DECIMAL}[ijIJ]?|\*\*|\S")
_MAX_LENGTH = 2000
_MAX_DEPTH = 20
_MAX_COEFFICIENT_BITS = 4096


def parse_profile(text: str, name: str) -> Polynomial:
    """A number, or sums, products and whole powers of numbers and r, such as 2-r^2."""
    try:
        return (exact(text, name),)
    except InputError:
        if len(text) > _MAX_LENGTH:
            raise InputError(f"{name} is longer than {_MAX_LENGTH} characters") from None
    parser = _Parser(text, name)
    profile = parser.sum(0)
    if parser.tokens:
        raise parser.error(f"{quoted(parser.tokens[-1])} is out of place")
    return profile


def profile_text(profile: Polynomial) -> str:
    """The text that `parse_profile` reads back, without spaces."""
    if len(profile) == 1:
        return str(profile[0])
    text = ""
    for power, c in enumerate(profile):
        if c:
            # Inside a polynomial 1/3j would mean 1/(3j).
            number = f"({type(c)(c.re)}+({type(c)(c.im)})*1j)" if c.im and "/" in str(c) else str(c)
            number = f"({number})" if c.re and c.im and "*" not in number else number
            monomial = "" if power == 0 else "*r" if power == 1 else f"*r^{power}"
            term = re.sub(r"^(-?)1\*", r"\1", number + monomial)
            text += term if term.startswith("-") or not text else "+" + term
    return text


class _Parser:
    """Recursive descent; `tokens` is a stack with the next token last."""

    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text, name
        self.tokens: list[str] = _TOKEN.findall(text.replace("\N{MINUS SIGN}", "-"))[::-1]

    def error(self, reason: str) -> InputError:
        return InputError(
            f"{self.name} must be a number or a polynomial in r such as 2-r^2, "
            f"not {quoted(self.text)}: {reason}"
        )

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else ""

    def sum(self, depth: int) -> Polynomial:
        if depth > _MAX_DEPTH:
            raise self.error(f"it has more than {_MAX_DEPTH} levels of brackets")
        total: Polynomial = (ZERO,)
        sign = self.take("+", "-") or "+"
        while sign:
            term = self.product(depth)
            total = self.bounded(polynomials.add(total, term if sign == "+" else _minus(term)))
            sign = self.take("+", "-")
        return total

    def product(self, depth: int) -> Polynomial:
        total = self.power(depth)
        while (operator := self.take("*", "/")) or self.tokens[-1:] in (["r"], ["("]):
            factor = self.power(depth)
            if operator == "/":
                if len(factor) > 1 or not factor[0]:
                    raise self.error("it divides by r or by zero")
                factor = (1 / factor[0],)
            total = self.times(total, factor)
        return total

    def power(self, depth: int) -> Polynomial:
        base = self.atom(depth)
        if not self.take("^", "**"):
            return base
        exponent = self.take(*map(str, range(limits.MAX_PROFILE_DEGREE + 1)))
        if not exponent:
            raise self.error(f"powers are whole numbers from 0 to {limits.MAX_PROFILE_DEGREE}")
        result: Polynomial = (ONE,)
        for _ in range(int(exponent)):
            result = self.times(result, base)
        return result

    def atom(self, depth: int) -> Polynomial:
        if self.take("r"):
            return ZERO, ONE
        if self.take("("):
            inner = self.sum(depth + 1)
            if not self.take(")"):
                raise self.error("a bracket is not closed")
            return inner
        if not self.tokens:
            raise self.error("it ends too soon")
        token = self.tokens.pop()
        if not re.fullmatch(rf"{DECIMAL}[ijIJ]?|[ij]", token):
            raise self.error(f"{quoted(token)} is out of place")
        return self.bounded((exact(token, self.name),))

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        if len(p) + len(q) - 2 > limits.MAX_PROFILE_DEGREE:
            raise self.error(f"its degree is past the limit of {limits.MAX_PROFILE_DEGREE}")
        return self.bounded(polynomials.multiply(p, q))

    def bounded(self, p: Polynomial) -> Polynomial:
        sizes = (n.bit_length() for c in p for x in (c.re, c.im) for n in x.as_integer_ratio())
        if max(sizes) > _MAX_COEFFICIENT_BITS:
            raise self.error("a coefficient has too many digits")
        return p


def _minus(p: Polynomial) -> Polynomial:
    return tuple(-c for c in p)
