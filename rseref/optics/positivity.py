"""A bound from the energy of the left solution, for any profile whose mu stays in a half plane.

Multiply (35) by conj(u), and integrate from the centre to the surface R:

    u'(R) conj u(R) / mu = integral of (|u'|^2 + l (l+1) |u|^2 / r^2) / mu - k^2 eps |u|^2.

If a phase turns every part of the right side into the right half plane, the left solution cannot
join the outgoing wave, for which r u'/u is near -l. This is (T8) of docs/tails.md.
"""

from cmath import rect
from collections.abc import Sequence

from flint import acb

from rseref.optics.majorants import Majorant
from rseref.optics.reflections import Slacks
from rseref.optics.zones import RadialSpan


def inverse_mismatch(stretches: Sequence[RadialSpan], medium: Slacks) -> Majorant | None:
    """A bound on 1 / |r u'/u - r H'/H| just outside the sphere, or None if there is none."""
    first, mu = medium.first, medium.zone.mu
    phases = [0.0, *(float((stretch.mu / mu).mid().arg()) for stretch in stretches)]
    turn = acb(rect(1, (min(phases) + max(phases)) / 2))  # only proposed: any phase is valid
    for stretch in stretches:
        stiffness = (turn * mu / stretch.mu).real
        pull = (turn * mu * stretch.potential).real * stretch.outer**2
        if not (stiffness > 0 and stiffness * (first * (first + 1)) >= pull):
            return None
    least = first * turn.real / abs(turn) - medium.outgoing
    return Majorant(first, 1 / least.lower(), -1) if least > 0 else None
