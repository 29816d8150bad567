"""The public functions: identities, prove, formula and symbols."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from numbers import Real

import sympy

from rseref import work
from rseref.errors import InputError, quoted
from rseref.model.system import Polarization
from rseref.model.values import WholeLike
from rseref.symbolic import algebra, bessel
from rseref.symbolic.claims import Claim, SymPyObject, decide_within, equated_pairs
from rseref.symbolic.decisions import Decision, Status
from rseref.symbolic.formulas import FORMULAS, setting_for
from rseref.symbolic.identity import Identity

MAX_PROOF_SECONDS = 10**6


@dataclass(frozen=True)
class IdentityResult:
    """An identity and what became of it.

    Attributes
    ----------
    name : str
        The name by which `identities` knows it.
    status : {"proved", "refuted", "undecided"}
        See `prove` for what each of them means.
    equation : str
        Where it stands in the preprint, arXiv:2002.04589.
    expected : {"proved", "refuted"}
        A misprint, as it is printed, is expected to be refuted.
    statement, assumptions : str
        What is claimed, and for which systems and values.
    reason : str
        Why it has that status.
    counterexample : dict
        For a refuted identity, the values of its symbols at which it fails.
    """

    name: str
    status: Status
    equation: str
    expected: Status
    statement: str = field(repr=False)
    assumptions: str = field(repr=False)
    reason: str = field(repr=False)
    counterexample: Mapping[sympy.Basic, sympy.Basic] = field(repr=False)


@dataclass(frozen=True)
class Symbols:
    """What the formulas are written in.

    Attributes
    ----------
    J, H, dJ, dH : sympy.Function
        The Riccati-Bessel functions J(x) = x j_l(x) and H(x) = x h_l(x), with the outgoing
        Hankel function, and their derivatives. Another order goes first, as in ``J(l + 1, x)``.
    l : sympy.Symbol
        The angular number, a positive integer.
    eps, mu, eps_m, mu_m : sympy.Symbol
        The complex permittivity and permeability of the sphere, and of the medium round it.
    k, k_n, lam : sympy.Symbol
        The complex wave number in vacuum, that of a state, and the eigenvalue of a static mode.
    p, q, x : sympy.Symbol
        Any complex numbers. p and q are the two wave numbers in the integrals I1 to I3.
    R, r, rp : sympy.Symbol
        The radius of the sphere, of the field point and of the source point; all are positive.
    alpha, n, beta : sympy.Expr
        sqrt(l (l+1)), sqrt(eps mu) and n / mu.
    """

    J: type[bessel.Riccati] = bessel.J
    H: type[bessel.Riccati] = bessel.H
    dJ: type[bessel.Riccati] = bessel.dJ
    dH: type[bessel.Riccati] = bessel.dH
    l: sympy.Symbol = algebra.l
    eps: sympy.Symbol = algebra.eps
    mu: sympy.Symbol = algebra.mu
    eps_m: sympy.Symbol = algebra.eps_m
    mu_m: sympy.Symbol = algebra.mu_m
    k: sympy.Symbol = algebra.k
    k_n: sympy.Expr = algebra.k_n
    lam: sympy.Symbol = algebra.lam
    p: sympy.Symbol = algebra.p
    q: sympy.Symbol = algebra.q
    x: sympy.Symbol = algebra.x
    R: sympy.Symbol = algebra.R
    r: sympy.Symbol = algebra.r
    rp: sympy.Symbol = algebra.rp
    alpha: sympy.Expr = algebra.alpha
    n: sympy.Expr = algebra.n
    beta: sympy.Expr = algebra.beta


def symbols() -> Symbols:
    """The SymPy functions and symbols in which `formula` answers, and which `prove` knows.

    Returns
    -------
    Symbols
        Its attributes are J, H, dJ and dH, the Riccati-Bessel functions x j_l(x) and x h_l(x) and
        their derivatives; the positive integer l; the positive radii R, r and rp; the complex
        eps, mu, eps_m, mu_m, k, k_n, lam, p, q and x; and alpha = sqrt(l (l+1)), n = sqrt(eps mu)
        and beta = n / mu. Another order than l goes first, as in ``J(l + 1, x)``.

    Examples
    --------
    >>> s = rseref.symbols()
    >>> s.J(s.k * s.r).diff(s.r)
    k*dJ(l, k*r)
    >>> s.J(0, 1).evalf(20)
    0.84147098480789650665
    """
    return Symbols()


def chosen_identities(names: Sequence[str | Iterable[str]]) -> list[Identity]:
    """Those with the given names, each once; all of them if there is no name."""
    from rseref.symbolic.proofs import IDENTITIES

    given: list[object] = []
    for name in names:
        if isinstance(name, Iterable) and not isinstance(name, str | bytes):
            given.extend(name)
        else:
            given.append(name)
    chosen = [_look_up(name, IDENTITIES, "identity") for name in given] if names else IDENTITIES
    return [IDENTITIES[name] for name in dict.fromkeys(chosen)]


def identities(*names: str | Iterable[str]) -> list[IdentityResult]:
    """Prove identities of the paper, and refute its misprints.

    The proofs run the functions that make the tables, on SymPy symbols.

    Parameters
    ----------
    *names : str or iterable of str
        The identities to decide; all of them by default, which takes about 30 s.
        `rseref identities --list` shows the names. One that ends in "-printed" is a misprint.

    Returns
    -------
    list of IdentityResult
        For each identity its `name`, its `status` and the `expected` one, the `equation`,
        `statement` and `assumptions`, and for a refuted one a `counterexample`.

    Examples
    --------
    >>> [outcome.status for outcome in rseref.identities("b3", "b3-printed")]
    ['proved', 'refuted']
    """
    outcomes = []
    for known in work.tracked("proving identities", chosen_identities(names)):
        verdict = known.decide()
        outcomes.append(
            IdentityResult(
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


def prove(claim: Claim, equals: Claim = 0, *, time_limit: float = 30) -> Decision:
    """Decide whether two expressions are equal for all values of their symbols.

    "proved" means that the sides are equal for all values that the symbols' assumptions allow, and
    at which no denominator vanishes. The argument of J or H counts as a denominator, and so does
    the base of a power whose exponent is not a fixed whole number. A claim is proved only if it
    reduces exactly to 0, has a value at some point, and passes a test in ball arithmetic at points
    of each sign and parity. "refuted" means that at some point a ball which holds the difference
    excludes 0. Any other claim is "undecided", and may be true or false.

    A `Derivative` is taken only of what is known to be analytic there. An undefined function is
    taken to be analytic. No integral, sum or limit is evaluated.

    Parameters
    ----------
    claim : SymPy expression, equation or matrix, or a list of these
        The left side, or whole equations. Its numbers must be exact. See `symbols` for J and H.
    equals : SymPy expression or matrix, or a list of these, default 0
        The right side, in the same shape. A single 0 stands for zeros of any shape.
    time_limit : float, default 30
        The seconds after which the claim is left undecided.

    Returns
    -------
    Decision
        Its `status` is "proved", "refuted" or "undecided", with a `reason`, and if refuted a
        `counterexample`. As a truth value it is true only if the claim is proved.

    Raises
    ------
    InputError
        If the sides differ in shape, or hold a float or anything that is no finite number.

    Examples
    --------
    >>> s = rseref.symbols()
    >>> print(rseref.prove(s.J(-s.x), (-1) ** (s.l + 1) * s.J(s.x)))
    proved: it reduces exactly to 0
    """
    if not isinstance(time_limit, Real) or not 0 < float(time_limit) <= MAX_PROOF_SECONDS:
        raise InputError(
            f"the time limit must be above 0 and at most {MAX_PROOF_SECONDS} seconds, "
            f"not {quoted(time_limit)}"
        )
    return decide_within(equated_pairs(claim, equals), float(time_limit))


def formula(
    name: str,
    *,
    l: WholeLike | SymPyObject | None = None,
    pol: Polarization = "TE",
    layers: WholeLike = 1,
    medium: bool = False,
    region: WholeLike = 0,
    source_region: WholeLike = 0,
    above: bool = False,
) -> sympy.Expr | sympy.ImmutableMatrix:
    """One of the formulas that make the tables, as a SymPy expression or matrix.

    Parameters
    ----------
    name : str
        Such as "secular", "A2", "field", "green" or "mie". docs/identities.md lists them all, and
        so does the error for an unknown name.
    l : int, optional
        The angular number. By default it is the symbol l.
    pol : {"TE", "TM"}, default "TE"
        The polarization.
    layers : int, default 1
        The number of uniform layers, at most 4. Those beyond the first bring the symbols
        epsilon_2, mu_2, R_1 and so on.
    medium : bool, default False
        Whether the sphere lies in a medium with eps_m and mu_m, and not in vacuum.
    region, source_region : int, default 0
        The layers in which r and rp lie. The core is 0, and the outside is `layers`.
    above : bool, default False
        Whether r > rp, if both lie in one region.

    Returns
    -------
    sympy.Expr or sympy.ImmutableMatrix
        The formula, written in `symbols()`. ``sympy.lambdify(..., "mpmath")`` evaluates it at
        mpmath's precision, if it is given mpmath numbers.

    Examples
    --------
    >>> rseref.formula("c2")
    l*(l + 1)*(mu - 1)/(R*mu*(l*mu + l + 1))
    >>> rseref.formula("I3", l=2)
    J(2, p*r)*J(2, q*r)/(p*q*r)
    """
    name = _look_up(name, FORMULAS, "formula")
    setting = setting_for(name, l, pol, layers, medium, region, source_region)
    if above and setting.point.region < setting.source.region:
        raise InputError("r cannot be above rp if its region is further in")
    value = FORMULAS[name](replace(setting, below=False) if above else setting)
    return value.as_immutable() if value.is_Matrix else value


def _look_up(name: object, known: Collection[str], kind: str) -> str:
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
