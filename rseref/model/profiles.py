"""What an eps or mu can be: a polynomial in r, a ratio of two, or a function of k."""

import re
from dataclasses import dataclass
from typing import Any, TypeAlias

from rseref.arithmetic import polynomials
from rseref.arithmetic.polynomials import ONE, Polynomial, value_at
from rseref.model.dispersion import Dispersion


@dataclass(frozen=True)
class Ratio:
    """A quotient of two polynomials in r, lowest power first. Get one from `ratio`."""

    numerator: Polynomial
    denominator: Polynomial


Profile: TypeAlias = Any
"""An eps or mu: a tuple, a `Ratio` or a `Dispersion`.

A tuple holds the coefficients of a polynomial in r, lowest power first: Exact numbers, or symbols
in proofs. The other two cannot be indexed, so that `eps[0]` never takes them for a constant.
"""


def ratio(numerator: Polynomial, denominator: Polynomial) -> Polynomial | Ratio:
    """The quotient without a common real factor; a polynomial if it is one."""
    if len(denominator) > 1:
        numerator, denominator = polynomials.without_common_factor(numerator, denominator)
    scale = (1 / next(coefficient for coefficient in denominator if coefficient),)
    numerator, denominator = (polynomials.multiply(p, scale) for p in (numerator, denominator))
    return Ratio(numerator, denominator) if len(denominator) > 1 and any(numerator) else numerator


def as_ratio(profile: Profile) -> Ratio:
    """A profile in r as a quotient, with the denominator 1 for a polynomial."""
    return profile if isinstance(profile, Ratio) else Ratio(profile, (ONE,))


def profile_at(profile: Profile, r: Any) -> Any:
    """The exact value of a profile in r."""
    if isinstance(profile, Ratio):
        return value_at(profile.numerator, r) / value_at(profile.denominator, r)
    return value_at(profile, r)


def is_graded(profile: Profile) -> bool:
    """Whether it depends on r."""
    return isinstance(profile, Ratio) or (isinstance(profile, tuple) and len(profile) > 1)


def is_real(profile: Profile) -> bool:
    """Whether it is real at every real k, and mirror-symmetric."""
    return profile.is_lossless if isinstance(profile, Dispersion) else is_mirror_symmetric(profile)


def is_mirror_symmetric(profile: Profile) -> bool:
    """Whether its value at -conj(k) is the conjugate of that at k."""
    if isinstance(profile, Dispersion):
        return not profile.constant.im
    quotient = as_ratio(profile)
    return not any(c.im for c in quotient.numerator + quotient.denominator)


def profile_text(profile: Profile) -> str:
    """The text that `parse_material` reads back, without spaces."""
    if isinstance(profile, Dispersion):
        return profile.text
    if isinstance(profile, Ratio):
        return f"({_polynomial_text(profile.numerator)})/({_polynomial_text(profile.denominator)})"
    return _polynomial_text(profile)


def _polynomial_text(profile: Polynomial) -> str:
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
