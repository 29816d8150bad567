"""What must hold for every sphere, tried on random ones."""

from decimal import ROUND_HALF_DOWN, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from mpmath import mp

import rseref
from rseref.arithmetic.exact import Exact, exact

fewer = settings(max_examples=settings().max_examples // 8)


def hundredths(low, high):
    return st.integers(int(100 * low), int(100 * high)).map(lambda n: Fraction(n, 100))


def materials(real):
    parts = st.one_of(hundredths(1, 12), hundredths(-6, 1), hundredths(0.95, 1.05))
    loss = st.just(Fraction(0)) if real else st.just(Fraction(0)) | hundredths(-2, 2)
    return st.builds(Exact, parts, loss).filter(bool)


@st.composite
def blocks(draw, real=False, most_layers=3):
    radii = draw(st.sets(hundredths(0.05, 0.99), max_size=most_layers - 1))
    mus = st.just(exact(1)) | materials(real)
    return {
        "layer": [(r, draw(materials(real)), draw(mus)) for r in (*sorted(radii), 1)],
        "l": draw(st.integers(1, 4) | st.integers(1, 25)),
        "pol": draw(st.sampled_from(["TE", "TM"])),
    }


@st.composite
def windows(draw):
    edges = st.just(Fraction(0)) | hundredths(-7, 7)
    return (*sorted([draw(edges), draw(edges)]), *sorted([draw(edges), draw(edges)]))


regions = st.builds(dict, kmax=hundredths(0.5, 7)) | st.builds(dict, window=windows())


def compute(function=rseref.states, **arguments):
    try:
        with rseref.time_limit(120):
            return function(**arguments)
    except rseref.InputError as error:
        assert "static pole" in str(error)
        reject()


def assert_rounds_to(long, short):
    """Rounding twice may differ from rounding once, but only from an apparent tie."""
    assert len(long) == len(short)
    contexts = [
        Context(short.digits, way, -(10**9), 10**9) for way in (ROUND_HALF_UP, ROUND_HALF_DOWN)
    ]
    for row, short_row in zip(long.rows, short.rows, strict=True):
        for cell, short_cell in list(zip(row, short_row, strict=True))[len(long.keys) :]:
            assert Decimal(short_cell) in [context.plus(Decimal(cell)) for context in contexts]


@fewer
@given(blocks(), regions, st.integers(1, 40), st.integers(1, 80))
def test_more_digits_round_to_fewer(block, region, digits, more):
    assert_rounds_to(*(compute(**block, **region, digits=d) for d in (digits + more, digits)))


@fewer
@given(blocks(), materials(False), hundredths(0, 2), hundredths(0.01, 2), st.integers(1, 40))
def test_more_digits_of_the_greens_function_round_to_fewer(block, k, r, rp, digits):
    arguments = block | {"k": k, "r": r, "rp": rp}
    assert_rounds_to(*(compute(rseref.green, **arguments, digits=d) for d in (90, digits)))


@fewer
@given(blocks(), windows())
def test_a_smaller_region_gives_a_subset(block, window):
    left, right, bottom, top = window
    whole, part = (compute(**block, **region) for region in ({"kmax": 10}, {"window": window}))
    inside = [
        row
        for row in whole.rows
        if left <= Fraction(row[0]) <= right and bottom <= Fraction(row[1]) <= top
    ]
    assert list(part.rows) == inside


def decimals(table, signs=(1, 1, 1, 1, 1)):
    return {tuple(Fraction(c) * s for c, s in zip(row, signs, strict=True)) for row in table.rows}


@fewer
@given(blocks(), hundredths(0.5, 7))
def test_conjugate_materials_have_the_mirror_states(block, kmax):
    layers = [(r, eps.conjugate(), mu.conjugate()) for r, eps, mu in block["layer"]]
    first, second = (compute(**b, kmax=kmax) for b in (block, block | {"layer": layers}))
    assert decimals(first) == decimals(second, (-1, 1, 1, 1, -1))


@fewer
@given(blocks(real=True), hundredths(0.5, 7))
def test_the_symmetric_search_finds_what_the_general_one_does(block, kmax):
    """A trace of loss turns the mirror symmetry off, and moves no state by a visible amount."""
    layers = [(r, eps + exact("1e-90j"), mu) for r, eps, mu in block["layer"]]
    assume(all(eps * mu != exact(1) or eps.re < 0 for _, eps, mu in block["layer"][-1:]))
    real, lossy = (compute(**b, kmax=kmax, digits=20) for b in (block, block | {"layer": layers}))
    assert len(real) == len(lossy)
    assert all(min(abs(k / other - 1) for other in lossy["kR"]) < 1e-14 for k in real["kR"])


@fewer
@given(blocks(), regions)
def test_duality(block, region):
    layers = [(r, mu, eps) for r, eps, mu in block["layer"]]
    dual = block | {"layer": layers, "pol": "TE" if block["pol"] == "TM" else "TM"}
    assert compute(**block, **region).rows == compute(**dual, **region).rows


@fewer
@given(blocks(most_layers=1), regions)
def test_each_state_is_a_root_of_the_papers_equation(block, region):
    ((_, eps, mu),) = block["layer"]
    states = compute(**block, **region, digits=30)["kR"]
    with mp.workdps(120):
        secular = rseref.mp.Block(str(eps), str(mu), l=block["l"], pol=block["pol"]).secular
        for k in states[:2] + states[-2:]:
            assert abs(secular(k)) < 1e-8 * abs(secular(k * (1 + mp.mpf("1e-20"))))


dampings = st.just(Fraction(0)) | hundredths(-0.1, 1)
terms = st.builds("drude({},{})".format, hundredths(0.1, 4), dampings) | st.builds(
    "lorentz({},{},{})".format, hundredths(0.05, 4), hundredths(0.2, 3), dampings
)
models = st.builds("{}+{}".format, hundredths(1, 9), terms)


@settings(max_examples=settings().max_examples // 20)
@given(
    models, st.none() | models | hundredths(1, 5), st.integers(1, 3), st.sampled_from(["TE", "TM"])
)
def test_a_dispersive_list_holds_that_of_a_window_in_it(core, shell, l, pol):
    """The two searches count along different paths, and round the poles in different ways."""
    block = {"layer": [(1, core)] if shell is None else [(0.6, core), (1, shell)], "l": l}
    window = (Fraction("0.2317"), Fraction("1.3171"), Fraction("-0.7013"), Fraction("0.1019"))
    whole = compute(**block, pol=pol, kmax=Fraction("1.7319"), digits=12)
    part = compute(**block, pol=pol, window=window, digits=12)
    inside = [
        row
        for row in whole.rows
        if window[0] < Fraction(row[0]) < window[1] and window[2] < Fraction(row[1]) < window[3]
    ]
    # A disc whose pole is outside the window may have shrunk, and so show more of its states.
    assert set(inside) <= set(part.rows)
    if len(part) > len(inside):
        assert "left out" in " ".join(whole.notes)
