"""The far and near fields of a plane wave, by routes that share no sum with them."""

import json
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from mpmath import mp

import rseref
import rseref.mp
from rseref import InputError
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.exact import exact
from rseref.cli.main import main
from rseref.model.system import Block
from rseref.optics.large_l.reflections import Slacks, energy_rise
from rseref.optics.large_l.tails import TermBounds
from rseref.optics.sums.near_field import NearField
from rseref.optics.sums.plane_wave import PlaneWave
from rseref.optics.waves.radial import radial

KNOWN = json.loads((Path(__file__).parents[1] / "data" / "known-values-3.json").read_text())
COMPONENTS = ("Ex", "Ey", "Ez", "iHx", "iHy", "iHz")
COATED = {"layer": ["0.6:-8+1j:1.2", "1:2.25:1.3"], "medium": "1.7689:1.1"}
GRADED = {"layer": ["0.6:3-r^2+0.2j:1.2+r", "1:2.25:1.3"], "medium": "1.7689:1.1"}
BALLS = Balls(192)


@pytest.fixture(autouse=True)
def _precision():
    with mp.workdps(35), BALLS.working():
        yield


def fields(table):
    return [list(row) for row in zip(*(table[name] for name in COMPONENTS), strict=True)]


def distance(first, second):
    return max(abs(a - b) for a, b in zip(first, second, strict=True))


def known_cases():
    commands = ("efficiencies", "far-field", "near-field")
    groups = (KNOWN[name] for name in ("plane wave", "conductor", "cylinder"))
    return [case for group in groups for case in group if case["words"].startswith(commands)]


@pytest.mark.parametrize("case", known_cases(), ids=lambda case: case["words"][:60])
def test_the_known_values(case, capsys):
    assert main([*case["words"].split(), "--digits", "30", "--format", "csv"]) == 0
    lines = [line for line in capsys.readouterr().out.splitlines() if not line.startswith("#")]
    cells = dict(zip(*(line.split(",") for line in lines), strict=True))
    for name in case.keys() - {"words"}:
        found = mp.mpc(cells.get(f"{name}_re") or cells[name], cells.get(f"{name}_im", 0))
        assert abs(found - mp.mpc(*case[name][0])) < 1e-28


def test_published_values():
    """Wiscombe's MIEV0, case 14, and scattnlay 2.4 as miepython stores it."""
    table = rseref.far_field(index="1.5+1j", k=1, angle=30)
    assert abs(table["S1"][0] - (0.565702 - 0.187200j)) < 1e-6
    assert abs(table["S2"][0] - (0.500161 - 0.145611j)) < 1e-6
    (field,) = fields(rseref.near_field(index=1.5, radius="1um", k="1um", at=(1.25, 0, 0.5)))
    assert abs(field[0] - (-0.8230093064259024 - 0.1250569386437362j)) < 1e-9
    assert abs(field[2] - (-0.3342038888541181 - 0.3071566952812773j)) < 1e-9


def test_the_radar_cross_section_of_a_conductor():
    """Set IA of the Austin benchmarks, in dB over a square metre."""
    table = rseref.far_field(eps="pec", radius="0.3m", k="320MHz", angle=[180, 90])
    assert distance([10 * mp.log10(s) for s in table["sigma1_m2"]], [-5.224978, -3.593511]) < 1e-6


@pytest.mark.parametrize("body", [COATED, GRADED, {"eps": "gold_rakic", "medium": "n=1.33"}])
def test_the_optical_theorem_and_the_backward_amplitude(body):
    inputs = {"radius": "80nm", "k": "500nm", "digits": 12, **body}
    totals = rseref.efficiencies(**inputs, cross_sections=True)
    pattern = rseref.far_field(**inputs, angle=[0, 180])
    n = mp.sqrt(mp.mpf("1.7689") * (mp.mpf("1.1") if "layer" in body else 1))
    q = 2 * mp.pi * n / 500
    assert pattern["S1"][0] == pattern["S2"][0] and pattern["S1"][1] == -pattern["S2"][1]
    assert abs(4 * mp.pi / q**2 * pattern["S1"][0].real / totals["Cext_nm2"][0] - 1) < 1e-10
    assert abs(pattern["sigma2_nm2"][1] / (mp.pi * 80**2 * totals["Qback"][0]) - 1) < 1e-10
    assert pattern.assurance == "proven"


def test_the_shares_of_the_multipoles_add_up():
    whole = rseref.efficiencies(**COATED, k=1.2, digits=15)
    shares = rseref.efficiencies(**COATED, k=1.2, l="all", digits=15, cross_sections=True)
    assert shares.keys == ("l", "pol")
    for name in ("ext", "sca", "abs"):
        assert abs(sum(shares[f"Q{name}"]) - whole[f"Q{name}"][0]) < 1e-13
        assert abs(sum(shares[f"C{name}_R2"]) - mp.pi * whole[f"Q{name}"][0]) < 1e-13
    dark = rseref.efficiencies(index=1.5, radius="1um", k="1um", l=1, pol="TE")
    assert dark.rows == (("0", "0", "0"),)


@pytest.mark.parametrize("body", [COATED, GRADED])
@pytest.mark.parametrize("radius", [Fraction(3, 5), Fraction(1)])
def test_the_fields_meet_the_conditions_at_each_interface(body, radius):
    normal = [Fraction(n, 7) for n in (2, -3, 6)]
    at, sides = [radius * n for n in normal], []
    system = rseref.Sphere(**body).system
    for surface in ("inside", "outside"):
        (field,) = fields(rseref.near_field(**body, k=1.2, at=at, surface=surface, digits=10))
        material = system.materials[system.point(radius, outside=surface == "outside").region]
        continuous = []
        for vector, weight in zip(
            (field[:3], field[3:]), material.at(BALLS, r=radius), strict=True
        ):
            across = sum(v * float(n) for v, n in zip(vector, normal, strict=True))
            along = [v - across * float(n) for v, n in zip(vector, normal, strict=True)]
            continuous += [*along, across * complex(weight)]
        sides.append(continuous)
    assert distance(*sides) < 1e-8


@pytest.mark.parametrize("at", [(0, 0, 0), (0.2, 0.1, -0.3), (0.4, -0.5, 0.3), (1, 0.5, -0.7)])
def test_a_distant_dipole_gives_the_near_field(at):
    """The dyadic sums over m by the addition theorem, with tails of its own."""
    source, inputs = (0, 0, -(10**8)), {"k": 1.2, "digits": 12}
    column = rseref.dyadic(**COATED, **inputs, at=at, source=source)["G"][::6]
    free = rseref.dyadic(
        eps=1.7689, mu=1.1, medium=COATED["medium"], **inputs, at=(0, 0, 0), source=source
    )
    (field,) = fields(rseref.near_field(**COATED, **inputs, at=at))
    assert distance([g / free["G"][0] for g in column], field) < 1e-6


def test_the_far_field_is_the_limit_of_the_near_field():
    r, q = 10**9, mp.mpf("1.2") * mp.sqrt(mp.mpf("1.7689") * mp.mpf("1.1"))
    at = [(0, r, 0), (r, 0, 0)]
    across, within = fields(rseref.near_field(**COATED, k=1.2, at=at, scattered=True))
    pattern, wave = rseref.far_field(**COATED, k=1.2, angle=90), mp.expj(q * r) / (-1j * q * r)
    found = across[0] / wave, -within[2] / wave
    assert distance(found, [pattern["S1"][0], pattern["S2"][0]]) < 1e-7


@pytest.mark.parametrize(
    "inputs",
    [
        {**GRADED, "k": 1.2},
        {"eps": "1+drude(2,0.1)", "mu": 2, "k": 1.2},
        {"index": 1.5, "radius": "1um", "k": "1um"},  # whole half waves: H is rational there
        {"layer": ["0.5:4:2", "1:16:2"], "medium": "1:2", "radius": "1um", "k": "2um"},
        {"layer": ["0.5:1:4", "1:1:16"], "radius": "1um", "k": "2um"},
        {"index": 2, "radius": "1um", "k": "4um"},
    ],
)
def test_the_centre_is_the_limit_of_the_field_round_it(inputs):
    centre, beside = fields(rseref.near_field(**inputs, at=[(0, 0, 0), (0, 0, 1e-4)], digits=4))
    assert distance(centre, beside) < 0.01 * abs(centre[4])
    assert [bool(value) for value in centre] == [True, False, False, False, True, False]


def test_the_parts_that_vanish_are_exactly_0():
    def zeros(**inputs):
        (field,) = fields(rseref.near_field(**inputs, digits=5))
        return " ".join(name for name, value in zip(COMPONENTS, field, strict=True) if not value)

    assert zeros(**COATED, k=2, at=(0, 0.3, 0.4)) == "Ey Ez iHx"
    assert zeros(**COATED, k=2, at=(2, 0, 0)) == "Ey iHx iHz"
    assert zeros(**COATED, k=2, at=(0, 0, -0.7)) == "Ey Ez iHx iHz"
    metal = {"eps": "pec", "k": 2, "surface": "outside"}
    assert zeros(**metal, at=(0.1, 0.2, 0.3)) == " ".join(COMPONENTS)
    assert zeros(**metal, at=(1, 0, 0)) == "Ey Ez iHx iHz"
    assert zeros(**metal, at=(0, 0.6, 0.8)) == "Ex Ey Ez iHx"
    assert zeros(**metal, at=(0, 1, 0)) == "Ex Ey Ez iHx iHy"
    shadow = rseref.near_field(**metal | {"k": "4um"}, radius="1um", at=(0, 0, 1), scattered=True)
    assert shadow["Ex"] == [-1j]
    empty = rseref.near_field(index=1.5, medium="n=1.5", radius="1um", k="3um", at=(1, 2, 0.5))
    assert (empty["Ex"], empty["iHy"]) == ([1j], [-1.5])
    assert rseref.far_field(eps=3, mu=3, k=2, angle=180).rows == (("0",) * 4,)


@pytest.mark.parametrize("at", [(0, 0, 0), (0.125, 0, 0.25)])
def test_deep_in_a_large_absorbing_sphere(at):
    table = rseref.near_field(index="10+10j", k=12, at=at, digits=8)
    wanted = rseref.mp.PlaneWave([(1, 200j)]).near_field(12, at)
    assert table.assurance == "proven" and abs(wanted[0]) < 1e-15
    assert distance(fields(table)[0], wanted) < 1e-7 * abs(wanted[4])


def test_a_tail_without_a_bound_is_called_checked():
    inputs = {"eps": "-1.0000001", "k": 1, "digits": 5}
    assert rseref.far_field(**inputs, angle=20).assurance == "checked"
    assert rseref.near_field(**inputs, at=[(0, 0, 0), (0, 0, 0.5)], jobs=2).assurance == "checked"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"k": "1+1j"}, "real, positive k"),
        ({"medium": "2+1j"}, "without loss"),
        ({"medium": "pec"}, "wall"),
        ({"pol": "TE"}, "together"),
        ({"k": 1e5}, "size parameter"),
        ({"eps": "1+drude(1,0)"}, "is 0"),
        ({"at": ("0:1:1000", 0, "0:1:1000")}, "past the limit"),
    ],
)
def test_what_cannot_be_computed_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        rseref.near_field(**{"eps": 2, "k": 1, "at": (0, 0, 0.5)} | change)


def test_the_pattern_and_the_map_are_drawn():
    (polar,) = rseref.far_field(**COATED, k=2, angle="0:180:7", digits=4).plot().axes
    assert polar.name == "polar" and len(polar.lines) == 4
    table = rseref.near_field(**COATED, radius="1um", k=2, at=("-2um:2um:3", 0, "-2:2:4"), digits=4)
    axes = table.plot().axes[0]
    mesh, outlines = axes.collections
    assert mesh.get_array().shape == (3, 4) and list(outlines.levels) == [0.6, 1]
    line = rseref.near_field(**COATED, k=2, at=(0, 0.8, "-2:2:4"), digits=4).plot().axes[0]
    assert [round(edge.get_xdata()[0], 1) for edge in line.lines[1:]] == [-0.6, 0.6]


def test_a_formula_for_n_with_a_table_of_k(tmp_path):
    """Its eps holds a square root, which the estimate of the absorption must take too."""
    (file := tmp_path / "glass.yml").write_text(
        "DATA:\n- type: formula 2\n  wavelength_range: 0.3 2\n  coefficients: 0 1 0.125\n"
        "- type: tabulated k\n  data: |\n    0.4 0.25\n    0.6 0.75\n"
    )
    inputs = {"radius": "50nm", "k": "500nm", "at": (0.1, 0.2, 0.3), "digits": 10}
    measured = rseref.near_field(eps=str(file), **inputs)
    assert measured.rows == rseref.near_field(index=mp.sqrt(3) + 0.5j, **inputs).rows


# A cylinder

WIRES = [
    ["0.6:-8+1j:1.2", "1:2.25:1.3"],
    ["0.6:pec", "1:-2:-3"],  # a negative index, without loss
    ["0.6:4-1j", "1:-9"],
    ["0.6:2", "1:3-2j:-1"],  # gain
]


@pytest.mark.parametrize("pol", ["Ez", "Hz"])
@pytest.mark.parametrize("layers", WIRES)
def test_a_cylinder_against_its_coefficients_and_at_its_surface(layers, pol):
    body, inputs = rseref.Cylinder(layers=layers, medium="2:1.5"), {"k": 0.7, "pol": pol}
    mie = rseref.mie(body, **inputs, m="0:10", digits=12)["mie"]
    pattern = rseref.far_field(body, **inputs, angle=[0, 60], digits=12)["S"]
    wanted = 2 * sum(c * mp.cos(m * mp.pi / 3) for m, c in enumerate(mie)) - mie[0]
    assert abs(pattern[1] - wanted) < 1e-10
    extinction = rseref.efficiencies(body, **inputs, digits=12)["Qext"][0]
    assert abs(extinction - 2 * pattern[0].real / (0.7 * mp.sqrt(3))) < 1e-10
    inside, outside = (
        fields(rseref.near_field(body, **inputs, at=(0.6, -0.8, 5), surface=side, digits=12))[0]
        for side in ("inside", "outside")
    )
    jump = [a - b for a, b in zip(inside, outside, strict=True)]
    tangential = [jump[2], jump[5], *(0.8 * jump[i] + 0.6 * jump[i + 1] for i in (0, 3))]
    assert max(map(abs, tangential)) < 1e-10


@pytest.mark.parametrize("pol", ["Ez", "Hz"])
def test_a_cylinder_obeys_maxwells_equations_on_its_axis_and_outside(pol):
    """curl E = k mu iH and curl iH = k eps E, by differences."""
    body, step = rseref.Cylinder(layers=WIRES[0], medium="2:1.5"), Fraction(1, 10**5)
    axial, x, y = (2, 3, 4) if pol == "Ez" else (5, 0, 1)
    for (a, b), weights in (((0, 0), (1.2, -8 + 1j)), ((2, -1), (1.5, 2))):
        at = [(a, b, 0), (a + step, b, 0), (a, b + step, 0)]
        here, right, above = fields(rseref.near_field(body, k=0.7, pol=pol, at=at, digits=12))
        curl = (above[axial] - here[axial]) * 1e5, (here[axial] - right[axial]) * 1e5
        assert distance(curl, [0.7 * weights[pol == "Hz"] * here[i] for i in (x, y)]) < 1e-4


def test_published_values_of_a_cylinder():
    """The gold wire of DOLFINx's demo, and the example of pysie2d."""
    inputs = {"geometry": "cylinder", "k": "400nm", "medium": "n=1.33"}
    wire = rseref.efficiencies(eps="-1.0782+5.8089j", radius="50nm", pol="both", **inputs)
    assert wire.text("pol") == ["Ez", "Hz"] and abs(wire["Qabs"][1] - 1.2115253567863489) < 1e-14
    rod = rseref.efficiencies(
        eps="2.25+0.5j", radius="200nm", pol="Ez", cross_sections=True, **inputs
    )
    assert abs(rod["Cext_nm"][0] - 607.1291341893154) < 1e-10


def test_a_cylinder_where_eps_vanishes_and_on_a_conductor():
    wire = rseref.Cylinder(layers=["0.5:4", "1:1+drude(1,0)"])
    at, beside = rseref.efficiencies(wire, k=[1, 1 + 1e-9], pol="Hz", digits=12)["Qsca"]
    assert 0 < abs(at - beside) < 1e-7
    metal = {"geometry": "cylinder", "eps": "pec", "k": 2, "surface": "outside", "digits": 5}
    for pol, left in (("Ez", [3]), ("Hz", [1, 5])):
        (field,) = fields(rseref.near_field(**metal, pol=pol, at=(0, -1, 0)))
        assert [index for index, value in enumerate(field) if value] == left


# The bounds


def system_of(*layers):
    return rseref.Sphere(layers=layers, medium="2:1.5").system


def test_a_short_sum_of_the_far_field_holds_the_long_one():
    wave = PlaneWave(system_of("0.5:3:5", "1:2+1j"), exact(3))
    rough, precise = (wave.far_field(BALLS, bits, Fraction(40)) for bits in (8, 120))
    assert all(a.contains(b) and a.rad() < 0.1 for a, b in zip(rough, precise, strict=True))


@pytest.mark.parametrize("r", ["1/1000", "0.4", "0.9", "1.1", "50"])
def test_a_short_sum_of_the_near_field_holds_the_long_one(r):
    field = NearField(PlaneWave(system_of("0.5:3:5", "1:2+1j"), exact(3)))
    (ring,) = field.rings([tuple(Fraction(r) * n / 7 for n in (2, 3, 6))], outside=False)
    rough, precise = (field.on(ring, BALLS, bits, scattered=False) for bits in (12, 120))
    assert all(a.contains(b) and a.rad() < 0.1 for a, b in zip(rough, precise, strict=True))


def test_the_tail_of_the_near_field_grows_towards_the_centre():
    """(T14) multiplies the sum of the bounds by R / r times 1 / x + 1.5 / x^2, with x = n k r."""
    wave = PlaneWave(rseref.Sphere(eps=4).system, exact(2))
    field, point = NearField(wave), wave.system.point(Fraction(1, 2))
    (top, tail), (own_top, total) = field._cut(20, point), *field._cuts.values()
    assert top == own_top and float(tail / total) == pytest.approx(5)


def test_a_point_outside_takes_the_bound_of_a_nearer_one():
    system = system_of("1:4")
    field = NearField(PlaneWave(system, exact(2)))
    nearest = [field._nearest(system.point(Fraction(r))).r for r in ("1.1", "1.3", "9")]
    assert nearest == [1, 1.25, 1.5]


def test_a_bound_is_shared_only_with_smaller_wave_numbers():
    system = system_of("1:2+1j")
    below, at, above = (PlaneWave(system, exact(k)).cut(20)[1].mid() for k in (3.124, 3.125, 3.126))
    assert below == at != above


def true_terms(block, k, r):
    """The three things that G of (T14) bounds, over the factor R / r or r / R."""
    waves, point = radial(BALLS, block, k), block.system.point(r)
    left, alpha_squared = waves.left(k), block.l * (block.l + 1)
    a, b = waves.outside.amplitudes(left.at(waves.surface), k, 1)
    u, h2 = left.at(point) if r <= 1 else (b * part for part in waves.outside.outgoing(k, r))
    mu, radius = waves.outside.mu, BALLS.number(r)
    terms = u, k * radius * mu * h2, alpha_squared * u * mu / waves.mu_at(point)
    return [abs(term / a) * BALLS.number(min(r, 1 / r)).real for term in terms]


@pytest.mark.parametrize("pol", ["TE", "TM"])
@pytest.mark.parametrize(
    "layers",
    [
        ["1:9:2"],
        ["1:200j"],
        ["0.5:3:5", "0.9:0.001", "1:2+1j"],
        ["0.9:3", "1:-9:-4"],  # no energy bounds this one
        ["0.7:pec", "1:4"],
        ["1:3-r^2:1+r"],
    ],
)
def test_the_terms_of_the_near_field_are_bounded(layers, pol):
    system, k = system_of(*layers), BALLS.number(2)
    bounds = TermBounds(Block(system, 1, pol), k)
    near, far = (
        partial(bounds.outer_field, nearest=system.point(r, outside=True))
        for r in (1, Fraction(3, 2))
    )
    for bound, radii in ((bounds.inner_field, "0.75 0.89 1"), (near, "1.001"), (far, "1.5 30")):
        first, majorant = next((l, found) for l in range(5, 200) if (found := bound(l)))
        for l in (first, first + 3):
            for r in map(Fraction, radii.split()):
                assert all(
                    term < majorant.at(l) for term in true_terms(Block(system, l, pol), k, r)
                )


def test_the_energy_bounds_a_wave_that_is_larger_inside():
    """With a large mu, u rises inward far beyond its value and slope just outside."""
    block, k = Block(system_of("1:0.0001+0.000001j:1000000"), 5, "TE"), BALLS.number("0.93558")
    bounds, waves = TermBounds(block, k), radial(BALLS, block, k)
    left, inside = waves.left(k), Fraction(3, 4)
    u, h2 = left.at(waves.surface)
    outside = abs(u).max(abs(k * waves.outside.mu * h2))
    rise = abs(left.at(block.system.point(inside))[0]) * 0.75 / outside
    assert 3 < rise < energy_rise(bounds.stretches, Slacks(bounds.medium, 5))
