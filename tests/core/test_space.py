import numpy
import oracle
import pytest
from mpmath import mp
from oracle import distance

import rseref
from rseref.arithmetic.exact import exact
from rseref.optics.waves.host import is_transparent

SPHERE = {"eps": 3, "mu": 5}
A, B = (0.25, -0.375, 0.125), (0.125, 0.25, 0.375)
OUTSIDE = (1, 1.5, -0.75)


def dyadic(at, source, k="1.25+0.25j", system=SPHERE, **rest):
    values = rseref.dyadic(**system, k=k, at=at, source=source, **rest)["G"]
    return mp.matrix([values[i : i + 6] for i in range(0, 36, 6)])


def moved(point, axis, step):
    return [mp.mpf(c) + step * (i == axis) for i, c in enumerate(point)]


def test_vacuum_gives_the_free_space_dyadic():
    k = mp.mpc(1.25, 0.25)

    def g(*x):
        d = mp.norm(mp.matrix(x) - mp.matrix(B))
        return mp.expj(k * d) / (4 * mp.pi * d)

    found = dyadic(OUTSIDE, B, system={"eps": 1}, digits=40)
    for i in range(3):
        for j in range(3):
            second = mp.diff(g, OUTSIDE, [(i == a) + (j == a) for a in range(3)])
            assert distance(found[i, j], -k * ((i == j) * g(*OUTSIDE) + second / k**2)) < 1e-38


def test_the_sum_over_l_meets_the_closed_form_of_a_medium():
    medium = {"medium": "2:3", "mu": 3}
    summed = dyadic(OUTSIDE, B, system=medium | {"eps": "2.0000000000000000000001"})
    assert distance(list(summed), list(dyadic(OUTSIDE, B, system=medium | {"eps": 2}))) < 1e-19


def test_two_points_in_a_shell_agree_with_the_plain_sum():
    def shell(*parts):
        system = {"layer": ["0.2:8:2", *parts, "0.9:2:3", "1:4:5"]}
        return list(dyadic((0.125, 0.125, 0.25), (0.25, -0.5, 0.625), system=system, digits=12))

    # A faint interface between the points leaves (47) as it stands, with no host taken out.
    assert distance(shell(), shell("0.5:2.00000000000000000001:3")) < 1e-11


@pytest.mark.parametrize(
    ("system", "at", "source", "eps", "mu"),
    [
        (SPHERE, A, B, 3, 5),
        (SPHERE, (0, 0, 0), OUTSIDE, 3, 5),
        (SPHERE, (0, 0, 0.5), (0, 0, 0), 3, 5),
        (SPHERE, (0, 0, -2), OUTSIDE, 1, 1),
        ({"layer": ["0.2:8", "1:-2+1j:-3+1j"]}, A, B, -2 + 1j, -3 + 1j),
    ],
)
def test_maxwells_equations_3(system, at, source, eps, mu):
    h, rest = mp.mpf(2) ** -24, {"system": system, "digits": 18}
    points = [moved(at, axis, sign * h) for axis in range(3) for sign in (1, -1)]
    near = [dyadic(point, source, **rest) for point in points]
    slopes = [(near[2 * axis] - near[2 * axis + 1]) / (2 * h) for axis in range(3)]
    curl = mp.zeros(6)
    for i in range(3):
        for mine, other in ((0, 3), (3, 0)):
            a, b = (i + 1) % 3, (i + 2) % 3
            curl[mine + i, :] = slopes[a][other + b, :] - slopes[b][other + a, :]
    left = mp.mpc(1.25, 0.25) * mp.diag([eps] * 3 + [mu] * 3) * dyadic(at, source, **rest)
    assert distance(list(left), list(curl)) < 1e-8


@pytest.mark.parametrize(
    "system", [SPHERE, {"layer": ["0.125:8", "1:2:3"]}, {"layer": "1:2-r^2"}], ids=str
)
def test_tangential_fields_and_d_and_b_are_continuous(system):
    at, source = (0, 0, 1), (2, 3, -4)
    inside, outside = (
        dyadic(at, source, system=system, surface=side, digits=10) for side in ("inside", "outside")
    )
    eps, mu = (3, 5) if "eps" in system else (2, 3) if len(system["layer"]) == 2 else (1, 1)
    assert distance(list(mp.diag([1, 1, eps, 1, 1, mu]) * inside), list(outside)) < 1e-9


@pytest.mark.parametrize("source", [B, OUTSIDE, (0.125, 0.375, -0.25), (0, 0, 0)])
def test_reciprocity_4(source):
    assert distance(list(dyadic(A, source)), list(dyadic(source, A).T)) < 1e-19


def test_an_irrational_radius_in_a_graded_layer():
    rest = {"source": (0, 0, 0), "system": {"layer": ["0.125:2", "1:2-r^2:1+r"]}, "digits": 30}
    slanted = dyadic((0.5, 0.5, 0), **rest)
    straight = dyadic((mp.sqrt(0.5), 0, 0), **rest)
    assert distance([slanted[2, 2], slanted[5, 5]], [straight[2, 2], straight[5, 5]]) < 1e-29


def test_only_a_graded_sphere_has_an_estimated_tail():
    arguments = {"k": 1, "at": (0, 0, 9), "digits": 3}
    assert rseref.dyadic(**SPHERE, **arguments, source=B).assurance == "proven"
    assert rseref.dyadic(layer="1:2-r^2", **arguments, source=(0, 0, 0)).assurance == "proven"
    graded = rseref.dyadic(layer="1:2-r^2", **arguments, source=(0, 9, 0))
    assert graded.assurance == "checked"
    assert "not proven" in graded.notes[-1]


@pytest.mark.parametrize("system", [SPHERE, {"eps": 2, "mu": 2}, {"eps": -3}], ids=str)
@pytest.mark.parametrize("k", [1.5, "1.5j"])
@pytest.mark.parametrize("point", [A, (0, 0, 2), (0, 0, 0)])
def test_the_scattered_part_is_continuous_where_the_points_meet(system, k, point):
    rest = {"k": k, "system": system, "scattered": True, "digits": 10}
    nearby = dyadic(moved(point, 0, 2.0**-30), point, **rest)
    assert distance(list(dyadic(point, point, **rest)), list(nearby)) < 1e-7


def test_the_decay_rate_is_the_mie_sum():
    k, r, radial, tangential = mp.mpf(1.5), mp.mpf(2), 1, 1
    for l in range(1, 45):
        a, b = (rseref.mie(eps="-4+1j", mu=2, l=l, pol=p, k=k)["mie"][0] for p in ("TM", "TE"))
        h, dh = oracle.H(l, k * r) / (k * r), oracle.H(l, k * r, 1) / (k * r)
        radial -= 1.5 * (2 * l + 1) * l * (l + 1) * (a * (h / (k * r)) ** 2).real
        tangential -= 0.75 * (2 * l + 1) * (a * dh**2 + b * h**2).real
    rates = rseref.decay(eps="-4+1j", mu=2, k=k, r=r)["enhancement"]
    assert distance(rates[:2], [radial, tangential]) < 1e-19
    assert rseref.decay(eps=2, mu="-4+1j", k=k, r=r)["enhancement"] == rates[2:] + rates[:2]


def test_the_decay_rate_at_the_centre_is_the_radiated_power():
    block = rseref.mp.Block(3, 5, l=1, pol="TM")
    rate = rseref.decay(**SPHERE, k=1.5, r=0)["enhancement"][0]
    assert distance(rate, block.materials(1)[3] / abs(block.secular(1.5)) ** 2) < 1e-19


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"at": A, "source": A}, "coincide"),
        ({"at": A, "source": OUTSIDE, "scattered": True}, "one region"),
        ({"at": (1, 0, 0), "source": (0, 1, 0)}, "does not converge"),
        ({"at": (1.00001, 0, 0), "source": (0, 1.00001, 0)}, "past the limit"),
    ],
)
def test_what_the_sum_cannot_give_is_refused(arguments, message):
    with pytest.raises(rseref.InputError, match=message):
        rseref.dyadic(**SPHERE, k=1, **arguments)


@pytest.mark.parametrize(("at", "source"), [("1e-21", 0), ("1e-9", "1e-6")])
def test_near_a_graded_centre_the_near_field_is_that_of_the_central_material(at, source):
    rest = {"at": (0, 0, at), "source": (0, source, 0), "k": 1, "digits": 4}
    graded, uniform = (dyadic(system={"eps": eps}, **rest)[2, 2] for eps in ("2-r^2", 2))
    assert graded.real == uniform.real


@pytest.mark.parametrize("m", [-3, -1, 0, 2])
def test_harmonics_follow_a1_and_26(m):
    def scalar(*x):
        theta, phi = mp.acos(x[2] / mp.norm(x)), mp.atan2(x[1], x[0])
        y = (-1) ** abs(m) * mp.spherharm(3, abs(m), theta, phi)
        return y.real if m == 0 else mp.sqrt(2) * (y.real if m > 0 else -y.imag)

    x, r = numpy.array([mp.mpf(c) for c in A]), mp.norm(A)
    gradient = numpy.array([mp.diff(scalar, A, [i == a for a in range(3)]) for i in range(3)])
    turned = [x[i - 2] * gradient[i - 1] - x[i - 1] * gradient[i - 2] for i in range(3)]
    expected = [*(numpy.array([*turned, *(gradient * r)]) / mp.sqrt(12)), *(x * scalar(*A) / r)]
    assert distance(rseref.harmonics(l=3, m=m, at=A)["Y"], expected) < 1e-45


def mode(points, pol, l=2, m=-1, **rest):
    table = rseref.mode_fields(
        **SPHERE, l=l, m=m, pol=pol, window=(0.9, 1.7, -0.3, 0), at=points, **rest
    )
    names = ("Ex", "Ey", "Ez", "iHx", "iHy", "iHz")
    return table["kR"][0], numpy.array([table.to_numpy(n)[: len(points)] for n in names]).T


@pytest.mark.parametrize("pol", ["TE", "TM"])
def test_the_norm_10_in_three_dimensions_is_one(pol):
    cosines, cosine_weights = oracle.gauss(-1, 1, 4)
    sines, angles = numpy.sqrt(1 - numpy.array(cosines) ** 2), numpy.arange(7) * 2 * numpy.pi / 7
    normals = numpy.array(
        [
            (s * numpy.cos(a), s * numpy.sin(a), c)
            for s, c in zip(sines, cosines, strict=True)
            for a in angles
        ]
    )
    solid = numpy.repeat(cosine_weights, 7) * 2 * numpy.pi / 7
    radii, weights = numpy.concatenate([oracle.gauss(0, 1, 14), oracle.gauss(1, 1.5, 8)], axis=1)
    shells = [*radii, 1.5, 1.5 + 1e-5, 1.5 - 1e-5]
    k, fields = mode(numpy.concatenate([r * normals for r in shells]), pol, digits=16)
    *inner, edge, above, below = fields.reshape(len(shells), -1, 6)
    volume = sum(
        w * r * r * solid @ f**2 @ ([3] * 3 + [5] * 3 if r < 1 else [1] * 6)
        for r, w, f in zip(radii, weights, inner, strict=True)
    )
    radial = 1.5 * (above - below) / 2e-5
    flux = numpy.cross(edge[:, :3], radial[:, 3:]) + numpy.cross(edge[:, 3:], radial[:, :3])
    surface = 1.5**2 * solid @ (flux * normals).sum(axis=1) / complex(k)
    assert abs(volume + surface - 1) < 1e-7


def test_the_residue_of_the_dyadic_is_the_sum_over_m_of_the_modes():
    modes = [mode([A, (0, 0, 0)], "TM", l=1, m=m) for m in (-1, 0, 1)]
    expected = sum(numpy.outer(*fields) for _, fields in modes)
    residue = oracle.contour_mean(lambda k: list(dyadic(A, (0, 0, 0), k)), modes[0][0], 1e-5, 4)
    assert distance(residue, list(expected.flat)) < 1e-13


@pytest.mark.parametrize("pol", ["TE", "TM"])
def test_mode_volumes(pol):
    arguments = SPHERE | {"l": 2, "pol": pol, "window": (0.9, 1.7, -0.3, 0), "at": A}
    volumes = [rseref.mode_volume(**arguments, m=m, dipole=(1, 2, 2))["V"][0] for m in range(-2, 3)]
    along = mode([A], pol)[1][0, :3] @ [1, 2, 2] / 3
    assert distance(volumes[1], 1 / (2 * 3 * along**2)) < 1e-13
    together = rseref.mode_volume(**arguments, dipole=(1, 2, 2))["V"][0]
    assert distance(1 / together, sum(1 / volume for volume in volumes)) < 1e-45


@pytest.mark.parametrize("point", [A, (0, 0, 0), OUTSIDE])
def test_a_dispersive_mode_and_its_volume_give_the_residue_of_the_dyadic(point):
    metal = {"eps": "2+drude(1.6,0.1)", "mu": "1+lorentz(0.5,3,0.2)"}
    arguments = metal | {"l": 1, "pol": "TM", "window": (0.5, 0.9, -0.3, 0), "digits": 20}
    volume = rseref.mode_volume(**arguments, at=point, dipole=(1, 0, 0))
    (k_n,), rest = volume["kR"], {"system": metal, "scattered": True}
    residue = oracle.contour_mean(lambda k: [dyadic(point, point, k, **rest)[0, 0]], k_n, 1e-5, 4)[
        0
    ]
    eps = 1 if point == OUTSIDE else 2 - mp.mpf("2.56") / (k_n**2 + 0.1j * k_n)
    assert distance(volume["V"][0], 1 / (2 * eps * residue)) < 1e-13
    fields = [rseref.mode_fields(**arguments, m=m, at=point)["Ex"][0] for m in (-1, 0, 1)]
    assert distance(sum(field**2 for field in fields), residue) < 1e-13


def test_a_dispersive_sphere_responds_as_the_constant_one_at_that_frequency():
    typed = {"layer": ["30nm:2", "60nm:4+drude(2,0.5)"], "k": 1}  # eps = 0.8 + 1.6j
    plain = {"layer": ["0.5:2", "1:0.8+1.6j"], "k": 1}
    assert rseref.decay(**typed, r="75nm").rows == rseref.decay(**plain, r=1.25).rows
    shell = rseref.dyadic(**typed, at=(0, 0, "45nm"), source=("36nm", 0, 0), scattered=True)
    assert (
        shell.rows
        == rseref.dyadic(**plain, at=(0, 0, 0.75), source=(0.6, 0, 0), scattered=True).rows
    )


def test_a_dipole_needs_a_transparent_host_at_every_frequency():
    assert (
        rseref.decay(eps="1+drude(1,0)", k=2, r=0.5).rows == rseref.decay(eps=0.75, k=2, r=0.5).rows
    )
    for k in (0.5, 1):
        with pytest.raises(rseref.InputError, match="transparent"):
            rseref.decay(eps="1+drude(1,0)", k=[2, k], r=0.5)


@pytest.mark.parametrize("r", ["1.001", "1.0000000001"])
def test_a_dipole_may_nearly_touch_a_lossless_sphere(r):
    """On the surface, the radial field outside is eps times that inside, and n = 2."""
    outside, inside = (rseref.decay(eps=4, k=1, r=x)["enhancement"] for x in (r, 2 - mp.mpf(r)))
    assert distance(outside[:2], [32 * inside[0], 2 * inside[1]]) < 10 * (float(r) - 1)


def test_quenching_follows_the_image_dipole():
    """At a distance d the radial rate tends to 3 Im((eps - 1) / (eps + 1)) / (8 (k d)^3)."""
    rate = rseref.decay(eps="-12+1j", k=0.5, r=1.01, digits=4)["enhancement"][0]
    assert distance(rate, 3 * ((-13 + 1j) / (-11 + 1j)).imag / (8 * 0.005**3)) < 0.01


def test_the_plasmon_condition_at_every_l_has_a_proven_tail():
    rates = rseref.decay(eps=-1, k=1, r=1.5, digits=8)
    nearby = rseref.decay(eps="-1.000000000001", k=1, r=1.5, digits=8)
    assert (rates.assurance, nearby.assurance) == ("proven", "checked")
    assert rates.rows == nearby.rows
    above = rseref.decay(eps="-0." + "9" * 30, k=1, r=1.5, digits=8)  # no l has a plasmon
    assert (above.assurance, above.rows) == ("proven", rates.rows)


@pytest.mark.parametrize("eps", ["-1e12", "1e12j"])
def test_a_good_conductor_is_nearly_a_perfect_one(eps):
    """Its n kR is far past the limit of l. A perfect conductor has a_l = J' / H'."""
    radial = 1
    for l in range(1, 25):
        a = oracle.J(l, mp.one, 1) / oracle.H(l, mp.one, 1)
        radial -= 1.5 * (2 * l + 1) * l * (l + 1) * (a * (oracle.H(l, mp.mpf(2)) / 4) ** 2).real
    rates = rseref.decay(eps=eps, k=1, r=2, digits=8)
    assert rates.assurance == "proven"
    assert distance(rates["enhancement"][0], radial) < 1e-5


@pytest.mark.parametrize(
    ("core", "message"), [("2", "stops one polarization"), ("2+2*drude(1,0)", "both sides")]
)
def test_a_layer_at_its_plasma_frequency_is_named(core, message):
    with pytest.raises(rseref.InputError, match=message):
        rseref.dyadic(layer=[f"0.5:{core}", "1:1+drude(1,0)"], k=1, at=OUTSIDE, source=B)


def test_a_graded_sum_that_would_take_hours_is_refused():
    with pytest.raises(rseref.InputError, match="past the limit of l = 2000;"):
        rseref.dyadic(eps="2-r^2", k=1, at=(0, 0, "1e-6"), source=(0, "0.99e-6", 0))


def test_round_inputs_bring_exact_zeros():
    matched = dyadic((0, 0, 2), (0, 0, 2), 1, {"eps": 4, "mu": 2, "medium": 2}, scattered=True)
    assert matched[0, 4] == 0 != matched[0, 0]
    at_a_zero_of_h = dyadic((0, 0, 2), (0, 1, 1), "-1j", {"eps": "2+drude(1,0.5)"}, scattered=True)
    assert at_a_zero_of_h[0, 0].real == 0 != at_a_zero_of_h[0, 0].imag


def test_jobs_change_no_digit():
    arguments = {"eps": "-4+1j", "k": "1:2:3", "digits": 8}
    assert rseref.decay(**arguments, r=2, jobs=2) == rseref.decay(**arguments, r=2)
    assert rseref.efficiencies(**arguments, jobs=2) == rseref.efficiencies(**arguments)


def test_a_dipole_across_the_field_has_no_mode_volume():
    with pytest.raises(rseref.InputError, match="infinite"):
        rseref.mode_volume(**SPHERE, l=2, pol="TE", kmax=2, at=A, dipole=A)


def test_a_metal_is_transparent_just_above_its_plasma_frequency():
    metal, edge = rseref.Sphere(eps="1+drude(0.3,0)").system.layers[0], exact("0.3")
    assert [is_transparent(metal, edge + exact(s)) for s in ("-1e-60", "1e-60")] == [False, True]
