"""The basis in space: every state of every l and both polarizations within a disc."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import acos, pi, sqrt
from typing import NamedTuple

from rseref import limits, work
from rseref.expansion.basis import BlockBasis, StaticChoice
from rseref.expansion.shaped.change import ShapedChange
from rseref.expansion.shaped.fitted import FittedPotentials
from rseref.expansion.versions import Version
from rseref.model.shapes import Shape
from rseref.model.system import Block, Polarization, System
from rseref.optics.resonances.spectrum import states_per_unit
from rseref.roots.root import Root

POLARIZATIONS: tuple[Polarization, ...] = ("TE", "TM")


class Channel(NamedTuple):
    """The functions of one block with one real harmonic, whose m is signed as in (A2)."""

    l: int
    m: int
    pol: Polarization


@dataclass(frozen=True)
class CoupledBasis:
    """`blocks` holds the radial basis of each (l, pol). `m` is None if all m are coupled.

    If it `is_fitted`, potentials that fit the shape join the static modes of the blocks.
    """

    version: Version
    m: int | None
    blocks: dict[tuple[int, Polarization], BlockBasis]
    is_fitted: bool = False

    @property
    def channels(self) -> list[Channel]:
        """By l, then TE before TM, then by m. The states of the basis go in this order."""
        return [
            Channel(l, m, pol) for l, pol in sorted(self.blocks) for m in azimuths(l, pol, self.m)
        ]

    @property
    def labels(self) -> list[tuple[Channel, int]]:
        """The channel of each state, and its number in its block from 1."""
        return [
            (channel, n + 1)
            for channel in self.channels
            for n in range(len(self.blocks[channel.l, channel.pol].states))
        ]

    @property
    def highest_l(self) -> int:
        return max(l for l, _ in self.blocks)

    @property
    def static_mode_count(self) -> int:
        return sum(len(self.blocks[l, pol].static_modes) for l, _, pol in self.channels)

    def fitted_potentials(self, shape: Shape | None, material: str) -> FittedPotentials | None:
        """Those for a change of "eps" or "mu", with the azimuths of the TM or the TE states."""
        if not self.is_fitted or shape is None:
            return None
        orders = azimuths(self.highest_l, "TM" if material == "eps" else "TE", self.m)
        return FittedPotentials(shape, orders, self.highest_l)


def azimuths(l: int, pol: Polarization, m: int | None) -> Sequence[int]:
    """A block of one m has the TM states with cos(m phi) and the TE states with sin(m phi)."""
    if m is None:
        return range(-l, l + 1)
    return [m if pol == "TM" else -m]


def screened_material(block: Block) -> str:
    """The material that acts on the second and third components: mu in TE, and eps in TM."""
    return block.exchange("eps", "mu")[1]


def coupled_basis(
    perturbation: ShapedChange,
    version: Version,
    m: int | None,
    states: Sequence[tuple[Block, list[Root]]],
    choice: StaticChoice,
    bits: int,
    *,
    is_fitted: bool = False,
) -> CoupledBasis:
    """Each block that has a state brings its static functions, if its material changes.

    The modes of l = 0 are radial, so only version 1 has them. By default there are as many as the
    first block of that polarization has.
    """
    blocks: dict[tuple[int, Polarization], BlockBasis] = {}
    for block, roots in work.tracked("finding the static modes", states):
        needed = choice.if_needed(screened_material(block) in perturbation.changed)
        basis = blocks[block.l, block.pol] = needed.basis(block, version, roots, bits)
        is_wanted = version.series.has_radial_static_field and not m and basis.static_modes
        if is_wanted and (0, block.pol) not in blocks:
            isotropic = Block(block.physical, 0, block.pol)
            as_many = replace(choice, count=len(basis.static_modes))
            blocks[0, block.pol] = as_many.basis(isotropic, version, [], bits)
    return CoupledBasis(version, m, blocks, is_fitted)


def estimated_size(system: System, kmax: float, m: int | None) -> float:
    """The size of the basis without finding it, typically a tenth too low.

    Inside the sphere a wave gathers the phase sqrt(x^2 - l^2) - l arccos(l / x) with x = n kmax,
    and each pi of it gives a pair of states. About l more lie near the zeros of the outgoing wave,
    whose moduli run from 2 l / 3 to l.
    """
    x, total = states_per_unit(system) * kmax * pi / 2, 0.0
    outer = kmax * abs(complex(system.medium.index_squared)) ** 0.5
    for l in range(max(m or 0, 1), limits.MAX_COUPLED_L + 1):
        inner = 2 * (sqrt(x * x - l * l) - l * acos(l / x)) / pi if l < x else 0
        leaky = min(max(3 * outer - 2 * l, 0), l)
        total += len(POLARIZATIONS) * max(inner + leaky - 1, 0) * len(azimuths(l, "TE", m))
    return total
