"""The identities, and the proofs of users' own formulas."""

import csv
import dataclasses
import io
import re
from pathlib import Path

import pytest
import sympy
from mpmath import mp
from oracle import distance
from running import run

import rseref
from rseref import InputError
from rseref.symbolic.decisions import decide, obstacle_to_reduction
from rseref.symbolic.formulas import FORMULAS
from rseref.symbolic.proofs import IDENTITIES

s = rseref.symbols()
J, H, dJ, dH, x, l = s.J, s.H, s.dJ, s.dH, s.x, s.l
DOCS = Path(__file__).parents[2] / "docs"


def test_the_identities_of_the_harmonics_hold_for_every_l():
    limited = [name for name, known in IDENTITIES.items() if " only" in known.assumptions]
    assert "large-k" in limited and not [name for name in limited if "harmonics" in name]


def test_the_docs_name_every_misprint_and_formula():
    misprints = [name for name in IDENTITIES if name.endswith("-printed")]
    assert set(misprints) == set(
        re.findall(r"[\w-]+-printed", (DOCS / "identities.md").read_text())
    )
    page = (DOCS / "identities.md").read_text()
    assert [name for name in FORMULAS if f"`{name}`" not in page] == []


def test_the_command(capsys):
    code, out, _ = run(capsys, "identities wronskian c-squared i1 b3-printed --format csv")
    rows = csv.DictReader(line for line in io.StringIO(out) if not line.startswith("#"))
    assert rows.fieldnames[:3] == ["name", "status", "equation"]
    assert (code, [row["status"] for row in rows]) == (0, ["proved"] * 3 + ["refuted"])
    assert run(capsys, "identities wronsky")[::2] == (
        2,
        "rseref: no identity is named 'wronsky'; did you mean wronskian or wronskian-g?\n",
    )


def test_an_unexpected_status_exits_with_1(capsys, monkeypatch):
    wrong = dataclasses.replace(IDENTITIES["i1"], claims=IDENTITIES["b3-printed"].claims)
    monkeypatch.setitem(IDENTITIES, "i1", wrong)
    code, out, _ = run(capsys, "identities i1")
    assert code == 1 and "not as expected: i1" in out


@pytest.mark.parametrize(
    "claim",
    [
        J(x) * dH(x) - dJ(x) * H(x) - sympy.I,
        J(l + 1, x) + J(l - 1, x) - (2 * l + 1) * J(x) / x,
        J(1, x) - sympy.sin(x) / x + sympy.cos(x),
        J(-x) + (-1) ** l * J(x),
        J(s.k * s.r).diff(s.r, 2) - (s.alpha**2 / s.r**2 - s.k**2) * J(s.k * s.r),
    ],
    ids=str,
)
def test_true_claims_are_proved(claim):
    assert decide([claim]).status == "proved"


@pytest.mark.parametrize(
    "claim",
    [
        J(x) * dH(x) - dJ(x) * H(x) + sympy.I,
        sympy.sqrt(x**2) - x,
        sympy.sqrt(s.eps * s.mu) - sympy.sqrt(s.eps) * sympy.sqrt(s.mu),
        s.beta - sympy.sqrt(s.eps / s.mu),
        sympy.sqrt(sympy.exp(2 * x)) - sympy.exp(x),
        J(-x) - J(x),  # true for odd l
        (l - 3) * J(x),  # true at the first point tried
        J(x) / sympy.Integer(10) ** 400,
    ],
    ids=lambda claim: str(claim)[:40],
)
def test_false_claims_are_refuted_and_never_reduce_to_zero(claim):
    assert obstacle_to_reduction([claim])
    verdict = decide([claim])
    assert verdict.status == "refuted"
    assert claim.subs(verdict.counterexample).evalf(20) != 0


def test_prove():
    assert rseref.prove(J(x) * dH(x) - dJ(x) * H(x), sympy.I)
    wrong = rseref.prove(sympy.Eq(H(x), J(x)))
    assert not wrong and set(wrong.counterexample) == {l, x}
    true_but_beyond_it = sympy.gamma(x + 1) - x * sympy.gamma(x)
    assert rseref.prove(true_but_beyond_it).status == "undecided"


def test_prove_stops_at_its_time_limit():
    slow = J(l + 100_000, x) * dH(l + 100_000, x) - dJ(l + 100_000, x) * H(l + 100_000, x)
    assert "time limit" in rseref.prove(slow, sympy.I, time_limit=1).reason


@pytest.mark.parametrize(
    ("claim", "message"), [("J(x)", "not a str"), (0.5 * x, "rounded"), (x == l, "already False")]
)
def test_what_is_no_claim_is_refused(claim, message):
    with pytest.raises(InputError, match=message):
        rseref.prove(claim)


@pytest.mark.parametrize("name", FORMULAS)
def test_every_formula_prints_as_latex_c_and_fortran(name):
    formula = rseref.formula(name, l=2)
    last = formula[-1] if formula.is_Matrix else formula
    assert "riccati" not in sympy.latex(formula)
    for code in (sympy.ccode(last), sympy.fcode(last, standard=95, source_format="free")):
        assert ("riccati_" in code) == last.has(J, H, dJ, dH)


def test_a_formula_evaluates_to_the_papers():
    values = {s.eps: 3, s.mu: 5, s.R: 1, s.k: 2 - sympy.I}
    value = rseref.formula("secular", l=3, pol="TM").subs(values).evalf(30)
    with mp.workdps(40):
        assert (
            distance(
                mp.mpc(*value.as_real_imag()),
                rseref.mp.Block(3, 5, l=3, pol="TM").secular(mp.mpc(2, -1)),
            )
            < 1e-28
        )
