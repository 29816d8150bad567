"""The public functions: identities, prove, formula and symbols."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from numbers import Real
from typing import Any

import sympy

from rseref import work
from rseref.errors import InputError, quoted
from rseref.symbolic import algebra, bessel
from rseref.symbolic.formulas import FORMULAS, setting_for
from rseref.symbolic.identity import Identity
from rseref.symbolic.verdicts import Status, Verdict
from rseref.symbolic.worker import decide_within

MAX_PROOF_SECONDS = 10**6


@dataclass(frozen=True)
class Outcome:
    """An identity and what became of it. A misprint as printed is `expected` to be refuted."""

    name: str
    status: Status
    equation: str
    expected: Status
    statement: str = field(repr=False)
    assumptions: str = field(repr=False)
    reason: str = field(repr=False)
    counterexample: Mapping[Any, Any] = field(repr=False)


@dataclass(frozen=True)
class Symbols:
    """What our formulas are written in. J(x) means J(l, x), and so for H, dJ and dH."""

    J: Any = bessel.J
    H: Any = bessel.H
    dJ: Any = bessel.dJ
    dH: Any = bessel.dH
    l: Any = algebra.l
    eps: Any = algebra.eps
    mu: Any = algebra.mu
    eps_m: Any = algebra.eps_m
    mu_m: Any = algebra.mu_m
    k: Any = algebra.k
    k_n: Any = algebra.k_n
    lam: Any = algebra.lam
    p: Any = algebra.p
    q: Any = algebra.q
    x: Any = algebra.x
    R: Any = algebra.R
    r: Any = algebra.r
    rp: Any = algebra.rp
    alpha: Any = algebra.alpha
    n: Any = algebra.n
    beta: Any = algebra.beta


def symbols() -> Symbols:
    """The functions and symbols of our formulas, as attributes: `s = symbols(); s.J(s.k * s.r)`.

    J(x) = x j_l(x) and H(x) = x h_l(x) have the derivatives dJ and dH; another order goes first,
    as in J(l + 1, x). l is a positive integer, and R, r and rp are positive. The rest are complex.
    alpha, n and beta stand for sqrt(l (l+1)), sqrt(eps mu) and n / mu.
    """
    return Symbols()


def chosen_identities(names: Sequence[Any]) -> list[Identity]:
    """Those with the given names, each once; all of them if there is no name."""
    from rseref.symbolic.proofs import IDENTITIES

    given = [one for name in names for one in (name if _is_group(name) else [name])]
    chosen = [_look_up(name, IDENTITIES, "identity") for name in given] if names else IDENTITIES
    return [IDENTITIES[name] for name in dict.fromkeys(chosen)]


def identities(*names: str | Iterable[str]) -> list[Outcome]:
    """Run the proofs of the named identities, or of all of them."""
    outcomes = []
    for known in work.tracked("proving identities", chosen_identities(names)):
        verdict = known.decide()
        outcomes.append(
            Outcome(
                known.name,
                verdict.status,
                known.equation,
                known.expected,
                known.statement,
                known.assumptions,
                verdict.reason,
                verdict.counterexample,
            )
        )
    return outcomes


def prove(claim: Any, equals: Any = 0, *, time_limit: float = 30) -> Verdict:
    """Whether `claim` equals `equals` for all values that the symbols' assumptions allow.

    The claim is a SymPy expression, equation or matrix, or a list of these. The verdict's `status`
    is "proved", "refuted" (with a `counterexample`) or "undecided", which it is at the latest
    after `time_limit` seconds.
    """
    if not isinstance(time_limit, Real) or not 0 < float(time_limit) <= MAX_PROOF_SECONDS:
        raise InputError(
            f"the time limit must be above 0 and at most {MAX_PROOF_SECONDS} seconds, "
            f"not {quoted(time_limit)}"
        )
    left, right = _entries(claim), _entries(equals)
    if not left:
        raise InputError("the claim is empty")
    if getattr(claim, "shape", None) and getattr(equals, "shape", claim.shape) != claim.shape:
        raise InputError(f"the two sides have the shapes {claim.shape} and {equals.shape}")
    if right != [0] and len(right) != len(left):
        raise InputError(f"the two sides have {len(left)} and {len(right)} entries")
    # Unevaluated, because all work that could be long belongs in the process that can be stopped.
    claims = left if right == [0] else list(map(_minus, left, right))
    return decide_within(claims, float(time_limit))


def formula(
    name: str,
    *,
    l: int | None = None,
    pol: str = "TE",
    layers: int = 1,
    medium: bool = False,
    region: int = 0,
    source_region: int = 0,
    above: bool = False,
) -> Any:
    """One of the formulas that make the tables, as a SymPy expression or matrix.

    It is written in `symbols()`, for any l unless one is given. Layers beyond the first bring the
    symbols epsilon_2, mu_2, R_1 and so on, and a `medium` eps_m and mu_m. `region` and
    `source_region` count from the core, 0, to say where r and rp lie. In one region r < rp, unless
    `above`. docs/identities.md lists the names.
    """
    name = _look_up(name, FORMULAS, "formula")
    setting = setting_for(name, l, pol, layers, medium, region, source_region)
    if above and region < source_region:
        raise InputError("r cannot be above rp if its region is further in")
    value = FORMULAS[name](replace(setting, below=False) if above else setting)
    return value.as_immutable() if value.is_Matrix else value


def _is_group(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _look_up(name: Any, known: Collection[str], kind: str) -> str:
    spellings = {one.lower(): one for one in known}
    wanted = name[:100].lower().replace("_", "-") if isinstance(name, str) else ""
    if wanted in spellings:
        return spellings[wanted]
    if close := get_close_matches(wanted, spellings):
        advice = f"did you mean {' or '.join(spellings[one] for one in close)}?"
    elif kind == "identity":
        advice = "`rseref identities --list` shows them all"
    else:
        advice = f"there are {', '.join(known)}"
    raise InputError(f"no {kind} is named {quoted(name)}; {advice}")


def _minus(left: Any, right: Any) -> Any:
    return sympy.Add(left, sympy.Mul(-1, right, evaluate=False), evaluate=False)


def _entries(value: Any) -> list[Any]:
    """The scalar expressions in a claim; of an equation, the differences of its sides."""
    if isinstance(value, list | tuple | sympy.MatrixBase):
        return [entry for part in value for entry in _entries(part)]
    if isinstance(value, sympy.Equality):
        return list(map(_minus, _entries(value.lhs), _entries(value.rhs)))
    if value is sympy.true:  # Eq found its two sides identical
        return [sympy.S.Zero]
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
    return [expression]
