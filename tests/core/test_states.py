import threading
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import flint
import oracle
import pytest
from flint import acb
from mpmath import mp
from oracle import KNOWN, H, J, distance

import rseref
from rseref.arithmetic.balls import Balls
from rseref.mp import Block
from rseref.roots.regions import Disc, Rectangle

SPHERES = [(3, 5, 3, "TE"), (3, 5, 3, "TM"), ("-2+0.25j", "1.5-0.5j", 2, "TM"), (-2, -3, 2, "TE")]


def arguments(case):
    return {key: case[key] for key in ("eps", "mu", "l", "pol", "kmax", "window") if key in case}


@pytest.mark.parametrize("case", KNOWN["states"], ids=lambda case: str(arguments(case)))
def test_known_states_are_correctly_rounded_in_each_part(case):
    table = rseref.states(**arguments(case), digits=30)
    assert len(table) == case["count"]
    context = Context(prec=30, rounding=ROUND_HALF_EVEN)
    for name in ("kR", "A2"):
        for part, suffix in enumerate(("re", "im")):
            expected = [context.create_decimal(pair[part]) for pair in case[name]]
            assert list(map(Decimal, table.text(f"{name}_{suffix}"))) == expected


@pytest.mark.parametrize(("eps", "mu", "l", "pol"), SPHERES)
def test_states_are_the_poles_of_c_with_the_residue_92(eps, mu, l, pol):
    sphere = Block(eps, mu, l=l, pol=pol)
    table = rseref.states(eps=eps, mu=mu, l=l, pol=pol, kmax=3.5)
    assert len(table) >= 4
    for state in table:
        (residue,) = oracle.contour_mean(
            lambda z: [sphere.coefficients(z)["C"]], state["kR"], mp.mpf("1e-8"), 6
        )
        assert distance(state["A2"], residue / (1j * sphere.materials(1)[3])) < 1e-35
        assert abs(state["Q"] * 2 * state["kR"].imag + abs(state["kR"].real)) < 1e-45


@pytest.mark.parametrize(("eps", "mu", "l", "pol"), SPHERES)
def test_the_normalization_integral_63_is_one(eps, mu, l, pol):
    electric_weight, magnetic_weight, n, beta = Block(eps, mu, l=l, pol=pol).materials(1)
    state = list(rseref.states(eps=eps, mu=mu, l=l, pol=pol, kmax=3.5))[-1]
    k, alpha2 = state["kR"], l * (l + 1)

    def density(r):
        x = n * k * r
        magnetic = J(l, x, 1) ** 2 + alpha2 * (J(l, x) / x) ** 2
        return electric_weight * J(l, x) ** 2 + magnetic_weight * beta**2 * magnetic

    with mp.workdps(30):
        volume = mp.quad(density, [0, 1], method="gauss-legendre")
    outer = (J(l, n * k) / H(l, k)) ** 2
    surface = outer * (H(l, k) * mp.diff(lambda y: H(l, y, 1), k) - H(l, k, 1) ** 2)
    assert abs(state["A2"] * (volume + surface) - 1) < 1e-22


@pytest.mark.parametrize(("eps", "mu", "l", "pol"), SPHERES)
def test_the_count_is_the_winding_number_of_d(eps, mu, l, pol):
    with mp.workdps(20):
        sphere = Block(eps, mu, l=l, pol=pol)
        values = [sphere.secular(4.1 * mp.expjpi(mp.mpf(i) / 300)) for i in range(601)]
        turns = sum(mp.arg(values[i + 1] / values[i]) for i in range(600)) / (2 * mp.pi)
    assert len(rseref.states(eps=eps, mu=mu, l=l, pol=pol, kmax=4.1, digits=5)) == mp.nint(turns)


def test_window_edges_may_lie_on_the_axes():
    def count(*window, **block):
        return len(rseref.states(**{"eps": 8, "l": 5, "pol": "TE"} | block, window=window))

    assert count(0, 3, -5, 0) == count(-3, 0, -5, 0) == 3
    assert count(0, 0, -5, 0) == 1
    assert count("1e-200", 3, -5, 0) == 2
    assert count(353, 356, -1, 0, eps=2.1025, l=500) == 1
    assert count(353, 356, 0, 1, eps=2.1025, l=500) == 0


def test_a_disc_edge_is_decided_in_the_last_digit():
    k = abs(mp.mpc(*KNOWN["states"][1]["kR"][0]))
    sizes = [
        len(rseref.states(eps=8, l=5, pol="TM", kmax=k + d, digits=3)) for d in (-1e-35, 1e-35)
    ]
    assert sizes == [0, 2]


def test_l_2000_has_all_digits_of_its_linewidth():
    table = rseref.states(eps=2.1025, l=2000, pol="TE", window=(1394, 1396, -1, 0), digits=20)
    (k,) = table["kR"]
    with mp.workdps(380):  # by the Wronskian, Im k follows from real quantities at Re k
        x, n = k.real, mp.mpf("1.45")
        outgoing = mp.sqrt(mp.pi * x / 2) * mp.bessely(2000.5, x, maxprec=50000, maxterms=10**6)
        assert distance(k.imag, -1 / ((n * n - 1) * outgoing**2)) < 1e-14


def test_a_thousand_digits():
    table = rseref.states(eps=3, mu=5, l=3, pol="TM", kmax=2, digits=1000)
    with mp.workdps(1050):
        k, sphere = table["kR"][-1], Block(3, 5, l=3, pol="TM")
        assert mp.mpf("1e-1010") < abs(sphere.secular(k)) < mp.mpf("1e-997")


def test_two_roots_that_almost_coincide():
    eps = "10.706974016250451271571403805+3.6578031014773511865085201082j"
    table = rseref.states(eps=eps, l=1, pol="TM", window=(1, 2, -1, 0))
    first, second = table["kR"]
    assert 1e-17 < abs(first - second) < 1e-15
    sphere = Block(eps, 1, l=1, pol="TM")
    assert max(abs(sphere.secular(first)), abs(sphere.secular(second))) < 1e-55


@pytest.mark.parametrize("system", [{"eps": 1}, {"eps": 2, "medium": 2}, {"layer": "1:1:1"}])
def test_vacuum_has_no_states(system):
    assert len(rseref.states(**system, l=2, pol="TM", kmax=1000)) == 0


def test_a_sphere_that_is_vacuum_to_thirty_digits():
    eps = "1." + "0" * 29 + "1"
    table = rseref.states(eps=eps, l=1, pol="TE", kmax=36, digits=30)
    assert len(table) >= 3
    with mp.workdps(120):
        sphere = Block(eps, 1, l=1, pol="TE")
        assert all(abs(sphere.secular(k)) < 1e-26 for k in table["kR"])


def test_the_callers_precision_is_left_alone():
    before = mp.prec, flint.ctx.prec, flint.ctx.cap
    rseref.states(eps=8, l=1, pol="TE", kmax=3, digits=200).to_pandas()
    assert (mp.prec, flint.ctx.prec, flint.ctx.cap) == before


def test_threads_get_the_same_digits():
    def job(digits):
        return rseref.states(eps=8, l=5, pol="TM", kmax=20, digits=digits).rows

    results = {}
    threads = [
        threading.Thread(target=lambda d=d: results.update({d: job(d)})) for d in (5, 60, 300)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert results == {d: job(d) for d in (5, 60, 300)}


def test_views():
    table = rseref.states(eps=8, l=5, pol="TM", kmax=4)
    truth = mp.mpc(*KNOWN["states"][1]["kR"][0])
    with mp.workdps(15):
        k = table["kR"][0]
    assert distance(k, truth) < 1e-39
    assert table.to_numpy("kR")[0] == table.to_pandas()["kR"][0] == complex(truth)
    assert table.to_pandas(full_precision=True)["kR"][0] == k
    assert list(table.to_pandas().columns) == ["kR", "Q", "A2"]


@pytest.mark.parametrize("region", [Disc(Fraction(3)), Rectangle(*map(Fraction, (-1, 1, -1, 1)))])
def test_a_region_waits_for_the_precision_that_another_thread_holds(region):
    answers = []
    thread = threading.Thread(target=lambda: answers.append(region.holds(acb(0))))
    with Balls(777).working():
        thread.start()
        thread.join(0.05)
        assert not answers
    thread.join()
    assert answers == [True]
