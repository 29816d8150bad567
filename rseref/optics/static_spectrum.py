"""The eigenvalues of the static modes: the first N by modulus, proven complete."""

from fractions import Fraction
from math import ceil, pi

from rseref.arithmetic.exact import Exact
from rseref.errors import InputError
from rseref.model.system import Block
from rseref.optics.static_modes import StaticMode
from rseref.optics.static_nodes import has_double_eigenvalues
from rseref.roots.analytic import Analytic
from rseref.roots.regions import Disc, Rectangle
from rseref.roots.root import Root
from rseref.roots.search import find_roots


def static_eigenvalues(block: Block, static_set: int, count: int, bits: int = 128) -> list[Root]:
    """The `count` eigenvalues of least modulus; of two conjugates, that with Im lambda < 0 first.

    Of each pair +-lambda it is the one with Re lambda > 0, or with Im lambda > 0 on the axis.
    """
    l, ratios = block.l, _ratios(block)
    is_real = static_set == 3 or not any(ratio.im for ratio in ratios)
    function = Analytic(
        lambda ar, lam: StaticMode(ar, block, static_set, lam).secular(),
        rate=1.0,
        order=l + 1,
        mirror=is_real,
        conjugate=is_real,
        origin_order=l + 1,
        has_envelope=block.system.is_homogeneous,
    )
    # With positive weights the problem is self-adjoint, and lambda^2 > alpha^2 by Rayleigh.
    is_positive = static_set == 3 or (is_real and all(ratio.re > 0 for ratio in ratios))
    if count and is_real and not is_positive and has_double_eigenvalues(block, static_set):
        raise InputError("the static modes of these layers coincide in pairs, and so have no norm")
    # A little beyond that many zeros of j_l. It is only where the search starts.
    reach = Fraction(ceil(l + pi * count + 2.5 * l ** (1 / 3) * count ** (2 / 3)))
    zero, roots = Fraction(0), list[Root]()
    while len(roots) < count:
        if is_positive:
            roots = find_roots(function, Rectangle(Fraction(l), reach, zero, zero), bits)
        else:
            found = find_roots(function, Rectangle(zero, reach, -reach, reach), bits)
            # A corner of the rectangle may hold a root that is larger than one outside it.
            roots = [r for r in found if _is_principal(r) and r.lies_in(Disc(reach), bits)]
        reach *= 2
    return roots[:count]  # find_roots has decided their order with certainty


def has_real_weights(block: Block) -> bool:
    """Whether mu is real everywhere. Then a mode's conjugate is a mode, with the conjugate A^2."""
    return not any(material.mu[0].im for material in block.system.materials)


def lies_on_an_axis(root: Root) -> bool:
    """Whether lambda is proven real or imaginary, so that lambda^2 is real."""
    return bool(root.ball.real.is_zero() or root.ball.imag.is_zero())


def _ratios(block: Block) -> list[Exact]:
    """The eigenvalues depend only on the ratios of mu to that of the medium."""
    materials = block.system.materials
    return [material.mu[0] / materials[-1].mu[0] for material in materials]


def _is_principal(root: Root) -> bool:
    return not root.ball.real.is_zero() or bool(root.ball.imag > 0)
