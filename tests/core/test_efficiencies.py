import oracle
import pytest
from mpmath import mp
from oracle import distance

import rseref

NAMES = ("Qext", "Qsca", "Qabs", "Qback", "g")


def values(**arguments):
    table = rseref.efficiencies(**arguments)
    assert table.assurance == "proven"
    return [table[name][0] for name in NAMES]


def test_a_size_parameter_of_5_pi():
    table = rseref.efficiencies(index=1.4, radius="1um", k="400nm", digits=14)
    assert table.rows[0][:3] == ("2.4896179105534e+00", "2.4896179105534e+00", "0")


@pytest.mark.parametrize(
    ("index", "size", "expected"),
    [
        ("1.5", 0.3, [0.0018787382968, 0.0018787382968, 0.0027003394238, 0.017734899013]),
        ("1.33+0.01j", 100, [2.0922667528, 1.1356051198, 0.03544716947, 0.96554049187]),
        ("0.2+3j", 2, [3.8094386966, 3.5523712975, 2.7037701893, 0.3860118938]),
        ("10+10j", 30, [2.1223155823, 1.8740370391, 0.83972339805, 0.55837642207]),
        ("0.75", 10, [2.2322648425, 2.2322648425, 0.046584410114, 0.89647255435]),
    ],
)
def test_against_miepython(index, size, expected):
    """Qext, Qsca, Qback and g of miepython 3.3.0, which works in doubles and cuts its sums."""
    qext, qsca, _, qback, g = values(index=index, k=size, digits=12)
    assert [qext, qsca, g] == pytest.approx([*expected[:2], expected[3]], rel=1e-7)
    assert qback == pytest.approx(expected[2], rel=1e-5)


def test_the_sums_are_integrals_of_the_far_field():
    """A magnetic sphere in a medium, with S1 and S2 from mpmath's Legendre polynomials."""
    x, orders = mp.mpf(1.5), range(1, 16)
    a, b = (
        [rseref.mp.Block("3+0.5j", 5, l=l, pol=pol).mie(x) for l in orders] for pol in ("TM", "TE")
    )

    def far_field(c):
        legendre, pi = [1, c], [0, 1]
        for l in orders:
            legendre.append(((2 * l + 1) * c * legendre[l] - l * legendre[l - 1]) / (l + 1))
            pi.append(pi[l - 1] + (2 * l + 1) * legendre[l])
        tau = {l: l * (l + 1) * legendre[l] - c * pi[l] for l in orders}
        return [
            sum(
                (2 * l + 1) * (p[l - 1] * pi[l] + q[l - 1] * tau[l]) / (l * (l + 1)) for l in orders
            )
            for p, q in ((a, b), (b, a))
        ]

    nodes = [
        (c, w * sum(abs(s) ** 2 for s in far_field(c)))
        for c, w in zip(*oracle.gauss(-1, 1, 18), strict=True)
    ]
    scattering = sum(power for _, power in nodes) / x**2
    extinction = 4 * far_field(1)[0].real / x**2
    back, g = (
        4 * abs(far_field(-1)[0]) ** 2 / x**2,
        sum(c * p for c, p in nodes) / x**2 / scattering,
    )
    found = values(eps="6+1j", mu=10, medium="2:2", k=0.75)
    assert distance(found, [extinction, scattering, extinction - scattering, back, g]) < 1e-13


@pytest.mark.parametrize(
    "sphere",
    [
        {"layer": ["50nm:2.1", "60nm:gold_rakic"], "k": "700nm"},
        {"layer": ["0.5:3:2", "0.75:-4", "1:2+1j"], "k": 1},
    ],
    ids=str,
)
def test_layers_agree_with_the_mie_coefficients(sphere):
    coefficients = rseref.mie(**sphere, l="1:12", pol="both", digits=20)
    x = 2 * mp.pi * 60 / 700 if sphere["k"] == "700nm" else 1
    total = sum((2 * row["l"] + 1) * row["mie"].real for row in coefficients)
    assert distance(values(**sphere)[0], 2 * total / x**2) < 1e-17


@pytest.mark.parametrize(
    "sphere",
    [
        {"eps": -1, "k": 1},
        {"eps": 4, "k": 1e-40},
        {"eps": "1+drude(1,0)", "k": 1},  # where eps = 0
        {"layer": ["0.5:3", "1:1+drude(0.3,0)"], "k": 0.3},
        {"eps": "silica_malitson", "radius": "1um", "k": "1550nm"},
        {"eps": "2-r^2", "k": 0.1},
    ],
    ids=str,
)
def test_a_lossless_sphere_absorbs_exactly_nothing(sphere):
    extinction, scattering, absorption, *_ = values(**sphere, digits=8)
    assert extinction == scattering > 0
    assert absorption == 0


def test_a_spectrum_may_pass_through_the_eps_of_the_medium():
    table = rseref.efficiencies(eps="2+drude(0.3,0)", k="0.2:0.4:3", digits=5)
    assert table.rows[1][2:] == ("0",) * 5
    assert "no meaning" in table.notes[-1]
    point = (0, 0, 2)
    nothing = rseref.dyadic(eps="2+drude(0.3,0)", k=0.3, at=point, source=point, scattered=True)
    assert not any(nothing["G"])


def test_a_small_sphere_follows_rayleigh():
    assert distance(values(eps=4, k=1e-40)[1], mp.mpf(10) ** -160 * 2 / 3) < 1e-19


def test_a_matched_impedance_scatters_nothing_back():
    assert values(eps="4+2j", mu="2+1j", medium=2, k=1)[3] == 0


def test_an_outer_layer_of_the_medium_only_changes_the_area():
    coated, bare = values(layer=["0.5:4", "1:1"], k=2), values(eps=4, k=1)
    assert distance([4 * coated[0], coated[4]], [bare[0], bare[4]]) < 1e-19


def test_a_tail_without_a_bound_is_called_checked():
    table = rseref.efficiencies(eps="-1.000000001", k=1, digits=6)
    assert table.assurance == "checked"
    assert "no bound" in table.notes[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"eps": 4, "k": "1+1j"}, "real, positive k"),
        ({"eps": 4, "k": 1, "medium": "2+1j"}, "without loss"),
        ({"eps": 4, "k": 1e6}, "size parameter"),
        ({"eps": "1+lorentz(1,2,0)", "k": "1:3:3"}, "infinite"),
    ],
)
def test_what_has_no_efficiency_is_refused(arguments, message):
    with pytest.raises(rseref.InputError, match=message):
        rseref.efficiencies(**arguments)
