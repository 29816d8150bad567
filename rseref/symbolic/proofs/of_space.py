"""Fields in space: the dyadic of a uniform medium, a state's field, and its mode volume."""

import sympy
from sympy import I, Matrix, pi

from rseref.arithmetic.base import Value
from rseref.model.profiles import Material
from rseref.model.system import Block, Polarization
from rseref.optics.resonances import states
from rseref.optics.resonances import states as space
from rseref.optics.waves import host
from rseref.symbolic import angles
from rseref.symbolic.algebra import AR, INSIDE, R, eps, k, l, make_block, mu, n, r
from rseref.symbolic.angles import E_PHI, E_R, E_THETA, phi, theta
from rseref.symbolic.identity import Claims, identity
from rseref.symbolic.proofs.of_harmonics import ANY_L_AND_M, any_harmonic, m
from rseref.symbolic.reduction import limit_at_zero

XYZ = sympy.symbols("x y z", real=True)
_LENGTH = sympy.sqrt(sum(coordinate**2 for coordinate in XYZ))
_MEDIUM = Material.of(eps, mu)
_UNIFORM = "a uniform medium; any complex eps, mu and k"
_SPHERE = "a sphere in vacuum, TE and TM; " + ANY_L_AND_M
_OUTGOING = sympy.exp(I * n * k * r) / (4 * pi * r)
_POLARIZATIONS: tuple[Polarization, ...] = ("TE", "TM")


def _gradient(f: Value) -> Matrix:
    """Of a function of x, y and z, and of their length r."""
    return Matrix([f.diff(axis) + f.diff(r) * axis / r for axis in XYZ])


def cartesian_curl(field: Matrix) -> Matrix:
    return angles.curl_from([_gradient(component) for component in field])


def _dyadic_of(g: Value) -> Matrix:
    """G_EE / mu = G_HH / eps = -k (1 + grad grad / (n k)^2) g, and G_EH = G_HE = -grad g x."""
    slope = _gradient(g)
    wave = -k * (g * sympy.eye(3) + Matrix.hstack(*map(_gradient, slope)) / (n * k) ** 2)
    mixed = -Matrix.hstack(*(slope.cross(sympy.eye(3)[:, axis]) for axis in range(3)))
    return (mu * wave).row_join(mixed).col_join(mixed.row_join(eps * wave))


def _free_dyadic(separation: list[Value]) -> Matrix:
    return Matrix(6, 6, host.homogeneous_dyadic(AR, _MEDIUM, k, separation))


@identity("(3)", _UNIFORM)
def free_dyadic_equation() -> Claims:
    """For any function g, M applied to the dyadic made of g is -(laplacian + n^2 k^2) g times 1."""
    # Two operators with constant coefficients are equal if they agree on every exponential.
    g = sympy.exp(Matrix(sympy.symbols("u v w")).dot(Matrix(XYZ)))
    dyadic = _dyadic_of(g)
    source = -(sum(g.diff(axis, 2) for axis in XYZ) + (n * k) ** 2 * g) * sympy.eye(6)
    for column in range(6):
        e, h = dyadic[:3, column], dyadic[3:, column]
        applied = (k * eps * e - cartesian_curl(h)).col_join(k * mu * h - cartesian_curl(e))
        yield from applied - source[:, column]


@identity("(3) (4)", _UNIFORM)
def free_dyadic() -> Claims:
    """The free dyadic is that of the outgoing wave g = exp(i n k r) / (4 pi r), and reciprocal.

    This g solves Helmholtz's equation, and its flux out of the origin is -1. So by
    `free-dyadic-equation`, M G is the unit matrix times the delta function.
    """
    dyadic = _free_dyadic(list(XYZ))
    yield from dyadic - _dyadic_of(_OUTGOING).xreplace({r: _LENGTH})
    yield from dyadic - _free_dyadic([-axis for axis in XYZ]).T
    yield (r * _OUTGOING).diff(r, 2) / r + (n * k) ** 2 * _OUTGOING
    yield sympy.expand(4 * pi * r**2 * _OUTGOING.diff(r)).subs(r, 0) + 1


@identity("(3)", "a uniform medium without loss; any real k, and positive eps and mu")
def radiation_damping() -> Claims:
    """At the source, Im G_EE and Im G_HH tend to -n k^2 (mu, eps) / (6 pi) times 1."""
    dyadic, damping = _free_dyadic([0, 0, r]), host.radiation_damping(AR, _MEDIUM, k)
    # The elements have poles of order 3, so four terms of the exponential give the limit.
    phase = I * n * k * r
    leading = sum(phase**power / sympy.factorial(power) for power in range(4))
    for row in range(6):
        element = dyadic[row, row].xreplace({sympy.exp(phase): leading})
        imaginary = (element - element.xreplace({I: -I})) / (2 * I)
        yield limit_at_zero(imaginary, r) - damping[row // 3]


def _block(pol: Polarization) -> Block:
    return make_block([R], [(eps, mu)], pol=pol)


def _field(block: Block, harmonics: list[Matrix]) -> tuple[Matrix, Matrix]:
    """E and iH of a state inside the sphere."""
    field = Matrix(space.mode_field(AR, block, k, INSIDE, [list(y) for y in harmonics]))
    return field[:3, :], field[3:, :]


@identity("(5) (28)", _SPHERE)
def mode_field() -> Claims:
    """E and iH of a state, put together from the three harmonics, solve Maxwell's equations."""
    harmonics = angles.vector_harmonics(l, any_harmonic())
    for pol in _POLARIZATIONS:
        block = _block(pol)
        # A_n does not depend on the position, and a symbol is quicker to differentiate.
        amplitude = {AR.sqrt(states.amplitude_squared(AR, block, k)): sympy.Symbol("A")}
        e, h = (field.xreplace(amplitude) for field in _field(block, harmonics))
        yield from k * eps * e - angles.curl(h)
        yield from k * mu * h - angles.curl(e)
        over_r = sympy.symbols("f_1:4")
        field = Matrix(space.in_space(AR, pol, over_r, [list(y) for y in harmonics]))
        yield from field[:3, :] + field[3:, :] - Matrix.hstack(*harmonics) * Matrix(over_r)


@identity("(10) (28)", _SPHERE + "; any dipole")
def mode_volume() -> Claims:
    """1 / V = 2 eps (e . E_n)^2, for one m and summed over m.

    By `harmonics-sum-over-m`, Y3 (x) Y3 sums to S e_r (x) e_r, and Y1 (x) Y1 and Y2 (x) Y2 each to
    S / 2 times the projector across e_r. The sum of Y2 (x) Y3 is a gradient of S, which is 0.
    """
    y = any_harmonic()
    y2 = angles.vector_harmonics(l, y)[1]
    # Summed over m, these give the part of Y2 (x) Y2 along theta, and make it diagonal.
    yield l * (l + 1) * (y2.dot(y2) - y**2) - r**2 * angles.divergence(angles.gradient(y**2)) / 2
    twins = [
        angles.polar(m + 1, sympy.Function("F")(angles.c)) * angles.chi(s * (m + 1))
        for s in (1, -1)
    ]
    yield sum(twin.diff(theta) * twin.diff(phi) for twin in twins)

    dipole = Matrix(sympy.symbols("p_x p_y p_z", real=True))
    where = space.Place((), tuple(R * E_R), INSIDE)
    total, zero = (2 * l + 1) / (4 * pi), sympy.zeros(3, 1)
    for pol in _POLARIZATIONS:
        block = _block(pol)
        arbitrary = [Matrix(sympy.symbols(f"Y{j}_:3")) for j in (1, 2, 3)]
        projections = [dipole.dot(vector) for vector in arbitrary]
        coupling = space.coupling(AR, block, k, where, list(dipole), projections)
        along = dipole.dot(_field(block, arbitrary)[0])
        yield 1 / space.mode_volume(eps, coupling) - 2 * eps * along**2
        # Three sets of vectors that have the same sums as the 2l + 1 sets of harmonics.
        stand_ins = [
            (total / 2, [E_PHI, E_THETA, zero]),
            (total / 2, [-E_THETA, E_PHI, zero]),
            (total, [zero, zero, E_R]),
        ]
        summed = sum(w * dipole.dot(_field(block, vectors)[0]) ** 2 for w, vectors in stand_ins)
        yield space.coupling(AR, block, k, where, list(dipole), None) - summed


@identity("(9) (10)", "a medium without loss; any state, and a dipole at the real part of its k")
def purcell_factor() -> Claims:
    """A state's pole adds 3 Q (wavelength / n)^3 Re(1 / V) / (4 pi^2) to the rate of decay."""
    centre, width = sympy.symbols("k_0 gamma", positive=True)
    real, imaginary = sympy.symbols("u v", real=True)
    coupling = real + I * imaginary
    pole_term = coupling / (centre - (centre - I * width))
    rate = sympy.im(pole_term) / host.radiation_damping(AR, _MEDIUM, centre)[0]
    quality, wavelength = centre / (2 * width), 2 * pi / centre
    inverse_volume = 1 / space.mode_volume(eps, real)  # the real part, as eps is real
    yield rate - 3 * quality * (wavelength / n) ** 3 * inverse_volume / (4 * pi**2)
