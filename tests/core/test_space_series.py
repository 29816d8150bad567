from fractions import Fraction
from itertools import product

import numpy
import oracle
import pytest
from mpmath import mp
from oracle import distance

import rseref
from rseref.arithmetic.exact import exact
from rseref.arithmetic.pi_multiples import PiMultiple
from rseref.model.system import Block
from rseref.optics.static.eigenvalues import static_eigenvalues
from rseref.quantities.series.dyadic_series import _is_below

SPHERE = {"eps": 3, "mu": 5}
POINTS = {"at": (0.25, -0.375, 0.125), "source": (0.125, 0, 0.25)}
FIELDS = ("Ex", "Ey", "Ez", "iHx", "iHy", "iHz")


@pytest.mark.parametrize("point", [(0.25, -0.375, 0.125), (1, 1.5, -0.75), (0, 0, 0)])
@pytest.mark.parametrize(("pol", "offset"), [("TM", 0), ("TE", 3)])
def test_a_static_mode_is_minus_the_gradient_of_its_potential(point, pol, offset):
    mode = rseref.static_modes(**SPHERE, l=1, pol=pol, count=2)
    lam, amplitude = mode["lambda"][1], mp.sqrt(mode["A2"][1])

    def potential(*x):
        r = mp.norm(x)
        radial = oracle.J(1, lam * r) / (lam * r) if r < 1 else oracle.J(1, lam) / (lam * r**2)
        return amplitude * radial * mp.sqrt(3 / (4 * mp.pi)) * x[0] / r

    expected = [0] * 6
    for axis in range(3):
        expected[offset + axis] = -mp.diff(potential, point, [axis == a for a in range(3)])
    table = rseref.static_fields(**SPHERE, l=1, pol=pol, m=1, count=2, at=point)
    assert distance([table[name][1] for name in FIELDS], expected) < 1e-40


def test_a_static_mode_with_l_0_has_the_norm_1():
    radii, weights = oracle.gauss(0, 1, 12)
    points = [(0, 0, r) for r in (*radii, 2)]
    table = rseref.static_fields(**SPHERE, l=0, pol="TM", m=0, count=1, at=points, digits=15)
    *inside, outside = table.to_numpy("Ez")
    energy = 3 * sum(w * (r * e) ** 2 for r, w, e in zip(radii, weights, inside, strict=True))
    assert abs(4 * numpy.pi * (energy + (4 * outside) ** 2) - 1) < 1e-12


def dyads(table, key):
    """(eigenvalue, F(r) (x) F(r')) of each mode, from rows that alternate between two points."""
    fields = numpy.array([table.to_numpy(name) for name in FIELDS]).T.reshape(-1, 2, 6)
    pairs = zip(table.to_numpy(key)[::2], fields, strict=True)
    return [(value, numpy.outer(*both).ravel()) for value, both in pairs]


def test_the_series_9_and_19_are_sums_over_the_modes_in_space():
    k, kmax, states, modes = 0.5 + 0.25j, 1.75, [], []
    for l in range(2):  # no higher l has a state below this kmax
        for m, pol in product(range(-l, l + 1), ("TE", "TM")):
            block = {"eps": 4, "l": l, "m": m, "pol": pol, "at": [*POINTS.values()], "digits": 16}
            modes += dyads(rseref.static_fields(**block, count=2), "lambda")
            if l:
                states += dyads(rseref.mode_fields(**block, kmax=kmax), "kR")
    first = sum((1 - (k_n / kmax) ** 2) * dyad / (k - k_n) for k_n, dyad in states)
    first += sum(max(1 - (lam.real / (2 * kmax)) ** 2, 0) * dyad / k for lam, dyad in modes)
    second = sum(k_n * dyad / (k * (k - k_n)) for k_n, dyad in states)
    arguments = {"eps": 4, "k": k, "digits": 14, **POINTS}
    limit = rseref.dyadic(**arguments).to_numpy("G")
    for version, taper, expected in ((1, 1, first), (2, 0, second)):
        table = rseref.dyadic_series(**arguments, version=version, kmax=kmax, taper=taper)
        assert table.to_numpy("G") == pytest.approx(expected, abs=1e-12)
        assert table.to_numpy("error") == pytest.approx(abs(expected - limit), abs=1e-12)


@pytest.mark.parametrize(
    ("eps", "version", "static_modes"), [(4, 3, 1), (4, 4, 0), ("4+r^2/8", 3, 1)]
)
def test_the_series_3_and_4_are_those_of_the_blocks(eps, version, static_modes):
    """Between two points of the z axis, G_xx has 3 / (8 pi r r') of G11 of TE and G22 of TM."""
    arguments = {"eps": eps, "k": 1, "kmax": 1.75, "version": version, "digits": 12}
    table = rseref.dyadic_series(**arguments, at=(0, 0, 0.5), source=(0, 0, 0.25))
    block = {"l": 1, "r": 0.5, "rp": 0.25, "static_modes": static_modes}
    te, tm = (rseref.series(**arguments, **block, pol=pol)["G"] for pol in ("TE", "TM"))
    assert distance(table["G"][0], 3 / mp.pi * (te[0] + tm[4])) < 1e-10


def test_the_series_have_exact_zeros_at_an_imaginary_k():
    table = rseref.dyadic_series(eps=4, **POINTS, version=1, kmax=1.75, k="1j", digits=3)
    assert all("0" in row[2:4] for row in table.rows)
    assert table.rows[0][3] != "0"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"eps": 4, "at": (0, 0, 2), "source": (0, 0, 0)}, "inside"),
        ({"eps": 4, "at": (0, 0, 0), "source": (0, 0, 0)}, "coincide"),
        ({"eps": "1+drude(1,0)", **POINTS}, "dispersive"),
        ({"eps": 1e6, **POINTS}, "limit"),
    ],
)
def test_what_has_no_series_is_refused(arguments, message):
    with pytest.raises(rseref.InputError, match=message):
        rseref.dyadic_series(**arguments, version=1, kmax=2, k=1)


def test_a_static_mode_just_below_the_cutoff_is_taken():
    block = Block(rseref.Sphere(eps=4).system, 1, "TE")
    (mode,) = static_eigenvalues(block, 1, 1)  # with mu = 1 it is lambda = pi
    below, above = (PiMultiple(exact(Fraction(1, 2) + Fraction(s, 10**60))) for s in (-1, 1))
    assert [_is_below(kmax, exact(16), 64, mode) for kmax in (below, above)] == [False, True]
