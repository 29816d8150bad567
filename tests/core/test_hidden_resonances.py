"""Sums over l whose terms seem to have converged long before a sharp resonance.

The expected values are plain sums of the blocks of rseref.mp, which shares no code with the sums.
"""

import pytest
from mpmath import mp
from oracle import distance

import rseref
from rseref.mp import Block

DIGITS = 5
# Each input was tuned until the Mie coefficient of that l is 1, in more digits than a double has.
GALLERY = "16", "8.88203101021994490474899799850385488545439672665404272477738", 30, "TE"
METAL = "-1.085153791945382471648740678921973641723859198733409789455012674449797"
PLASMON = METAL, "0.5", 12, "TM"
CASES = pytest.mark.parametrize(("eps", "k", "l", "pol"), [GALLERY, PLASMON], ids=["TE", "TM"])


@pytest.fixture(autouse=True)
def _precision():
    with mp.workdps(70):
        yield


def blocks(eps, last, pol):
    return [(l, Block(mp.mpf(eps), l=l, pol=pol)) for l in range(1, last + 3)]


@CASES
def test_the_extinction_has_the_resonant_term(eps, k, l, pol):
    x, both = mp.mpf(k), blocks(eps, l, "TE") + blocks(eps, l, "TM")
    terms = {(order, b.pol): 2 * (2 * order + 1) * b.mie(x).real / x**2 for order, b in both}
    assert terms[l - 1, pol] < 1e-20 * terms[l, pol]
    table = rseref.efficiencies(eps=eps, k=k, digits=DIGITS)
    assert table.assurance == "proven"
    assert distance(table["Qext"][0], sum(terms.values())) < 10 ** (1 - DIGITS)


@CASES
def test_the_dyadic_has_the_resonant_term(eps, k, l, pol):
    """On the z axis, G_zz is the sum of (2l+1) G33 / (4 pi r r'): of E for TM, and of iH for TE."""
    x, r, rp = mp.mpf(k), mp.mpf(4), mp.mpf(0.25)
    terms = [(2 * order + 1) * b.green(x, r, rp)[2, 2] for order, b in blocks(eps, l, pol)]
    assert abs(terms[l - 2]) < 1e-9 * abs(terms[l - 1])
    table = rseref.dyadic(eps=eps, k=k, at=(0, 0, r), source=(0, 0, rp), digits=DIGITS)
    found = table["G"][35 if pol == "TE" else 14]
    assert table.assurance == "proven"
    assert distance(found, sum(terms) / (4 * mp.pi * r * rp)) < 10 ** (1 - DIGITS)


@CASES
def test_the_decay_rate_has_the_resonant_term(eps, k, l, pol):
    x, r = mp.mpf(k), mp.mpf(1.25)
    power = sum((2 * order + 1) * b.green(x, r, r)[2, 2].imag for order, b in blocks(eps, l, pol))
    table = rseref.decay(eps=eps, k=k, r=r, digits=DIGITS)
    found = table["enhancement"][2 if pol == "TE" else 0]
    assert table.assurance == "proven"
    assert distance(found, -1.5 * power / (x * r) ** 2) < 10 ** (1 - DIGITS)
