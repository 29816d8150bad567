"""The static modes of graded spheres, and the series and the RSE that are built on them."""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb
from mpmath import mp
from oracle import distance
from scipy.integrate import solve_ivp

import rseref
from rseref.arithmetic.balls import Balls
from rseref.expansion import graded_waves, shell_overlaps
from rseref.expansion.arrays import BallArrays
from rseref.expansion.perturbation import NO_CHANGE, Piece
from rseref.expansion.versions import WITH_STATIC_MODES
from rseref.optics.waves.graded import Graded


def test_a_shell_whose_modes_are_bessel_functions():
    """For mu = 3 r^2, psi is r^(-3/2) times a Bessel function of order sqrt(l (l+1) + 9/4)."""
    body = {"layer": ["0.5:5:2", "1:7:3*r^2"], "medium": "2:1.5", "l": 2, "pol": "TE"}
    *_, row = rseref.static_modes(**body, count=2, r=0.75, digits=25)
    with mp.workdps(30):
        lam, nu, a = +row["lambda"].real, mp.sqrt(33) / 2, mp.mpf(0.5)

        def core(r):
            return mp.sqrt(mp.pi / (2 * lam * r)) * mp.besselj(2.5, lam * r)

        waves = [lambda r, n=n: mp.besselj(n, lam * r) / r**1.5 for n in (nu, -nu)]
        match = mp.matrix([[f(a) for f in waves], [3 * a * a * mp.diff(f, a) for f in waves]])
        c = mp.lu_solve(match, [core(a), 2 * mp.diff(core, a)])

        def shell(r):
            return c[0] * waves[0](r) + c[1] * waves[1](r)

        assert distance(3 * mp.diff(shell, 1), -1.5 * 3 * shell(mp.one)) < 1e-22
        norm = mp.quad(lambda r: 2 * (r * core(r)) ** 2, [0, a], method="gauss-legendre")
        norm += mp.quad(lambda r: 3 * (r * r * shell(r)) ** 2, [a, 1], method="gauss-legendre")
        assert distance(row["A2"], 1 / (lam**2 * norm)) < 1e-22
        assert distance(row["psi"], mp.sqrt(row["A2"]) * shell(mp.mpf(0.75))) < 1e-22


@pytest.mark.parametrize(
    ("text", "mu"), [("-2.5+r", lambda r: r - 2.5), ("3+1j*r", lambda r: 3 + 1j * r)]
)
def test_a_graded_core_against_a_numerical_integration(text, mu):
    table = rseref.static_modes(layer=f"1:{text}", medium=1.2, l=1, pol="TM", count=2, digits=12)
    for lam, a2 in zip(table.to_numpy("lambda"), table.to_numpy("A2"), strict=True):

        def slopes(r, y, lam=lam):
            weight = r * r * mu(r)
            return [y[1] / weight, weight * (2 / r**2 - lam**2) * y[0], weight * y[0] ** 2]

        r = 1e-9
        start = [lam * r / 3, r * r * mu(0) * lam / 3, 0]
        psi, flux, norm = solve_ivp(slopes, (r, 1), start, "DOP853", rtol=1e-10, atol=1e-40).y[
            :, -1
        ]
        assert flux == pytest.approx(-1.2 * 2 * psi, rel=1e-7)
        assert a2 * lam**2 * norm == pytest.approx(1, rel=1e-7)


def test_a_graded_eps_leaves_the_modes_of_te_as_they_are():
    modes = {"l": 2, "pol": "TE", "count": 2, "r": 0.5, "digits": 20}
    graded = rseref.static_modes(layer="1:2-r^2:3", **modes)
    assert graded.rows == rseref.static_modes(eps=2, mu=3, **modes).rows


@pytest.mark.parametrize("version", [1, 3])
def test_the_modes_of_a_series_add_up_to_the_exact_static_pole(version):
    """With the same few states, 12 more modes must add R22 / k of the exact Green's function."""
    block = {"layer": "1:5-r^2:1.5", "l": 2, "pol": "TM", "r": 0.5, "rp": 0.5, "digits": 6}
    whole, states = (
        rseref.series(**block, k=3, version=version, kmax=2, static_modes=count).to_numpy("G")[4]
        for count in (12, 0)
    )
    exact = next(row["value"] for row in rseref.static(**block) if row["name"] == "R22")
    # At r = r' the terms are alpha^2 / (mu r^2 lambda^2) on average, and lambda is about pi n.
    rest = 6 / (4.75 * 0.25 * np.pi**2 * 13)
    assert 3 * (whole - states) + rest == pytest.approx(complex(exact), rel=0.02)


@pytest.mark.parametrize(("version", "most"), [(1, 1e-2), (2, 0.1), (3, 1e-3)])
def test_the_rse_approaches_the_exact_states(version, most):
    basis = {"layer": ["0.5:4+r:2-r", "1:6-r^2:1.5"], "l": 2, "pol": "TM", "version": version}
    found = rseref.rse(**basis, kmax=6, shell=(0.25, 0.75), deps=1, dmu="r/2", digits=15)
    layers = ["0.25:4+r:2-r", "0.5:5+r:2-r/2", "0.75:7-r^2:1.5+r/2", "1:6-r^2:1.5"]
    exact = rseref.states(layer=layers, l=2, pol="TM", window=(1, 2, -0.5, 0), digits=8)
    assert len(exact) == 1 and abs(found.to_numpy("kR") / exact.to_numpy("kR") - 1).min() < most


def test_a_proven_matrix_element_is_the_integral_of_the_fields():
    basis = {"layer": "1:9-2*r^2:1+r", "l": 1, "pol": "TE", "kmax": 1.2}
    change = {"version": 1, "shell": (0, 0.75), "deps": 2, "dmu": "r", "static_modes": 0}
    element = rseref.rse_matrix(**basis, **change, digits=16).to_numpy("element")[0]
    x, weights = np.polynomial.legendre.leggauss(14)
    r = np.round(0.375 * (x + 1), 15)
    fields = rseref.fields(**basis, r=list(r), digits=15)
    e, h2, h3 = (fields.to_numpy(f"F{i}")[:14] for i in (1, 2, 3))
    assert element == pytest.approx(0.375 * weights @ (2 * e**2 + r * (h2**2 + h3**2)), rel=1e-12)


def test_only_a_sphere_may_have_a_graded_basis():
    with pytest.raises(rseref.InputError, match="must have uniform layers"):
        rseref.rse_3d(layer="1:5-r^2", version=1, kmax=3, m=1, shape="ball:0.5:0", deps=1)


def test_the_tails_of_the_samples_are_enclosed(monkeypatch):
    """The series are cut early here, so that their tails are far above the rounding errors."""
    monkeypatch.setattr(graded_waves._OnArrays, "series_bits", 24)
    material, half = rseref.Sphere(layer="1:5-r^2").system.layers[0], Fraction(1, 2)
    with (ar := Balls(128)).working():
        region, k, la = Graded(ar, 1, material), acb(9, -1), BallArrays(ar)
        waves = graded_waves.GradedWaves(la, region, (0, 1), material.mu, [k], [acb(1)], [])
        for r in (Fraction(1, 5), half):
            sample = waves.at(la.array([ar.number(r)]))[0][0, 0]
            assert sample.contains(region.regular(k, r)[0].mid()) and sample.rad() < 1e-3


def test_the_quadrature_has_a_node_for_those_tails():
    unit = rseref.Sphere(eps=2).system.layers[0].mu
    piece = Piece(Fraction(0), Fraction(1), 0, (unit,) * 3, (NO_CHANGE,) * 3)
    with (ar := Balls(64)).working():
        rule = shell_overlaps._quadrature(BallArrays(ar), piece, WITH_STATIC_MODES, 1, 1, [0])
        # A tail of 2^-64 times a function of size 1 must fit, and `around` gives 2^64 tails.
        assert sum(n.roots[0].abs_upper() ** 2 for n in rule if n.box is not None) >= arb(2) ** -64
