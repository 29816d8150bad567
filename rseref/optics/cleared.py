"""The secular function of a dispersive sphere, without the poles at which mu (eps in TM) is 0."""

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.model.profiles import Dispersion
from rseref.model.system import Block
from rseref.optics.dispersive import Dispersive
from rseref.optics.radial import Radial, radial
from rseref.optics.uniform import apply, wronskian


def cleared_surface_wave(waves: Radial, k: Value) -> Pair:
    """The left solution at the surface, times each dispersive mu by which it would be divided.

    In a dispersive layer the pair (E / mu, H2) moves as a plain pair does. So only an interface
    divides by mu, and there H2 is multiplied instead. Where the mu of the layer before is a
    multiple of it, nothing needs clearing, and a factor would add a false zero.
    """
    system, wave = waves.system, None
    before: Dispersive | None = None  # the last layer, if its E is held as E / mu
    for index, layer in enumerate(waves.regions[:-1]):
        span = system.span(index)
        if isinstance(layer, Dispersive) and isinstance(layer.material.mu, Dispersion):
            if wave is None:
                wave = layer.plain_regular(span[1])
            else:
                wave = apply(layer.plain_transfer(*span), _entering(wave, before, layer))
            before = layer
        elif wave is None:
            wave = layer.regular(k, span[1])
        else:
            wave, before = apply(layer.transfer(k, *span), _leaving(wave, before)), None
    assert wave is not None
    return _leaving(wave, before)


def _leaving(wave: Pair, before: Dispersive | None) -> Pair:
    return (wave[0] * before.mu, wave[1]) if before else wave


def _entering(wave: Pair, before: Dispersive | None, layer: Dispersive) -> Pair:
    if before and (ratio := before.material.mu.ratio_to(layer.material.mu)):
        return wave[0] * layer.ar.number(ratio), wave[1]
    e, h = _leaving(wave, before)
    return e, h * layer.mu


def cleared_secular(ar: Arithmetic, block: Block, k: Value) -> Value:
    """A multiple of D(k) that is singular only at k = 0 and at the poles of eps and mu.

    Unlike D, it has no pole where a dispersive mu (eps in TM) vanishes.
    """
    waves = radial(ar, block, k)
    return -wronskian(cleared_surface_wave(waves, k), waves.right(k).at(waves.surface))
