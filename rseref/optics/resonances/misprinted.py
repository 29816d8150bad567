"""What three misprints of the preprint do to results, for a homogeneous sphere in vacuum.

They let a comparison recognize a program that followed the printed formulas.
"""

from rseref.arithmetic.base import Arithmetic, Value
from rseref.model.system import Block
from rseref.optics.resonances.states import amplitude_squared
from rseref.optics.static.pole import sphere_constants, xi
from rseref.optics.waves.integrals import i1_equal_antiderivative
from rseref.optics.waves.uniform import Uniform


def printed_amplitude_squared(ar: Arithmetic, block: Block, k: Value) -> Value:
    """A_n^2 from the second line of (63) with its surface term over k_n, not k_n^2."""
    core, radius = Uniform(ar, block.l, block.system.layers[0]), block.system.radii[0]
    bessel = ar.riccati_j(block.l, core.argument(k, radius))
    volume = 2 * core.eps * i1_equal_antiderivative(block.l, core.n * k, ar.number(radius), bessel)
    return 1 / (volume + k * (1 / amplitude_squared(ar, block, k) - volume))


def printed_b3_factor(ar: Arithmetic, block: Block, k: Value) -> Value:
    """The printed B3 over the true one, (J H' - beta J' H)(n k R) / i.

    It multiplies G wherever the larger of r and r' is outside.
    """
    core = Uniform(ar, block.l, block.system.layers[0])
    x = core.argument(k, block.system.radii[0])
    (j, dj), (h, dh) = ar.riccati_j(block.l, x), ar.riccati_h(block.l, x)
    return (j * dh - core.beta * dj * h) / ar.i


def printed_r33_excess(ar: Arithmetic, block: Block, r: Value, rp: Value) -> Value:
    """The printed R33 before (96) minus the true one, for two points inside:

    l^2 (1 - 1/mu) c1 xi(r) xi(r'), with c1 of (94).
    """
    mu, _, radius, l = sphere_constants(ar, block)
    c1 = -(mu - 1) * (l + 1) / ((2 * l + 1) * mu * radius * (mu * l + l + 1))
    return l * l * (1 - 1 / mu) * c1 * xi(ar, block, r) * xi(ar, block, rp)
