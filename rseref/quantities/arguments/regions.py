"""Reading the part of the complex plane in which states are sought."""

from fractions import Fraction
from typing import TypeAlias

from rseref import limits
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.exact import Exact, RealLike, rational_text, real
from rseref.arithmetic.pi_multiples import PiMultiple, WaveNumber, rational_part
from rseref.errors import InputError, UndecidedError, argument, quoted
from rseref.model.values import Edges, as_list, within
from rseref.quantities.arguments.sweeps import wave_number_of
from rseref.quantities.inputs import REGION
from rseref.roots import regions
from rseref.roots.regions import Band, Disc, Edge, Region
from rseref.units import Frequency, read_frequency

REGION_PARAMETERS = tuple(option.name for option in REGION)
_Described: TypeAlias = tuple[Region, dict[str, str]]


def read_region(
    kmax: RealLike | None = None,
    window: Edges | None = None,
    band: Edges | None = None,
    min_q: RealLike | None = None,
    radius: Fraction | None = None,
) -> _Described:
    """The region, and the parameters that record it. `radius` is R in metres."""
    if sum(given is not None for given in (kmax, window, band)) != 1:
        raise InputError(
            f"give the region as either {argument('kmax', 'K')}, "
            f"{argument('window', 'RE0', 'RE1', 'IM0', 'IM1')} or {argument('band', 'FROM', 'TO')}"
        )
    if band is not None:
        return _read_band(band, min_q, radius)
    if min_q is not None:
        raise InputError(f"{argument('min_q')} goes with {argument('band')}")
    if window is not None:
        return _read_window(window, radius)
    frequency = read_frequency(kmax, "kmax")
    return read_disc(frequency, radius), {"kmax": str(frequency)}


def read_disc(kmax: RealLike | Frequency | PiMultiple, radius: Fraction | None = None) -> Disc:
    """The disc |kR| < kmax."""
    if isinstance(kmax, PiMultiple):
        return Disc(_edge(kmax))
    frequency = read_frequency(kmax, "kmax")
    k = _real_wave_number(frequency, "kmax", radius)
    if rational_part(k).re <= 0:
        raise InputError(f"kmax must be positive, not {quoted(frequency)}")
    return Disc(_edge(k))


def _read_window(window: Edges, radius: Fraction | None) -> _Described:
    if len(words := as_list(window)) != 4:
        raise InputError("a window is four numbers: RE0 RE1 IM0 IM1")
    typed = [read_frequency(word, "a window edge") for word in words]
    if any(edge.unit.wavelength for edge in typed):
        raise InputError(
            "the edges of a window cannot be wavelengths; give energies or frequencies, "
            f"or {argument('band', '700nm', '1600nm')}"
        )
    left, right, bottom, top = (_real_wave_number(e, "a window edge", radius) for e in typed)
    if _is_below(right, left) or _is_below(top, bottom):
        raise InputError("a window needs RE0 <= RE1 and IM0 <= IM1")
    rectangle = regions.window(*map(_edge, (left, right, bottom, top)))
    return rectangle, {"window": " ".join(map(str, typed))}


def _read_band(band: Edges, min_q: RealLike | None, radius: Fraction | None) -> _Described:
    if len(words := as_list(band)) != 2:
        raise InputError(f"a band has two ends, as in {argument('band', '700nm', '1600nm')}")
    typed = [read_frequency(word, "an end of the band") for word in words]
    if any(not end.unit.needs_radius for end in typed) and typed[0].unit != typed[1].unit:
        raise InputError(
            f"give both ends of the band a unit, or neither: {quoted(' '.join(map(str, typed)))}"
        )
    low, high = (_real_wave_number(end, "an end of the band", radius) for end in typed)
    if _is_below(high, low):  # wavelengths run the other way
        low, high = high, low
    if rational_part(low).re <= 0 or low == high:
        raise InputError("the ends of a band must be positive, and must differ")
    least = real(1 if min_q is None else min_q, "the least Q")
    if least <= 0:
        raise InputError(f"the least Q must be positive, not {quoted(rational_text(least))}")
    within(Exact(least), "the least Q", limits.WAVE_NUMBER_DECADES, limits.SMALL_DECADES)
    parameters = {"band": " ".join(map(str, typed)), "min_q": rational_text(least)}
    return Band(_edge(low), _edge(high), least), parameters


def _real_wave_number(frequency: Frequency, name: str, radius: Fraction | None) -> WaveNumber:
    if frequency.value.im:
        raise InputError(f"{name} must be real, not {quoted(frequency)}")
    return wave_number_of(frequency, name, radius)


def _edge(k: WaveNumber) -> Edge:
    return k if isinstance(k, PiMultiple) else k.re


def _is_below(a: WaveNumber, b: WaveNumber) -> bool:
    """Whether a < b, for real a and b."""
    if type(a) is type(b) or not (a and b):
        return rational_part(a).re < rational_part(b).re
    for bits in precisions(64):  # pi is irrational, so they differ
        balls = Balls(bits)
        with balls.working():
            gap = (balls.number(b) - balls.number(a)).real
            if not gap.contains(0):
                return bool(gap > 0)
    raise UndecidedError("two edges of the region are too close to tell apart")
