"""The elimination of the static functions: V~ = V - V_nj W_jj' V_j'n of (17) and (85).

It acts on the overlaps of one field, H in a TE block and E in a TM block. An overlap is named by
its two factors. K and N are the tangential and the radial part of a state, (91), and H is both.
S is a static mode, (69). P is what the last line of (78) or (98) puts in element 22: the
tangential part of each static mode, or each N_n and then c xi.

The first rows belong to the states that bring static functions of their own. More rows may follow:
in a body that is not a sphere, those of the other polarization. NN has the first rows only, as the
further functions have no radial overlap with each other.
"""

from typing import TypeAlias

import numpy as np

from rseref.expansion.arrays import Array, Arrays
from rseref.expansion.versions import Version

Overlaps: TypeAlias = dict[str, Array]


def overlap_names(version: Version) -> tuple[str, ...]:
    """The overlaps that a version needs."""
    if version.splits_components:
        return "KK", "NN", "KP", "PP"
    return ("HH", "HS", "SS") if version.is_screened else ("HH",)


def tangential_statics(version: Version, radial: Array, modes: Array) -> Array:
    """Samples of the functions P, from those of N_n and of the tangential part of each mode."""
    return np.vstack([radial, modes]) if version.repeats_radial_part else modes


def unscreened(parts: Overlaps) -> Array:
    """This field's share of V in (16) or (84), or of U in (23)."""
    if "HH" in parts:
        return parts["HH"]
    total, radial = parts["KK"].copy(), parts["NN"]
    own = len(radial)
    total[:own] += radial
    total[own:, :own] += radial[:, own:].T
    return total


class Screening:
    """`matrix` is this field's share of V~, or of U. `parts` is emptied, to save memory."""

    def __init__(self, la: Arrays, version: Version, parts: Overlaps) -> None:
        self.la, self.version = la, version
        if "NN" in parts:
            self._radial = parts.pop("NN")
            self.matrix = self._without_states(self._without_modes(parts, "KK", "KP", "PP"))
        elif version.is_screened:
            self.matrix = self._without_modes(parts, "HH", "HS", "SS")
        else:
            self.matrix = parts.pop("HH")

    def _without_modes(self, parts: Overlaps, states: str, mixed: str, static: str) -> Array:
        """states - mixed (1 + static)^-1 mixed^T."""
        la, matrix, coupling = self.la, parts.pop(static), parts.pop(mixed)
        if not len(matrix):
            self._response = coupling.T
            return parts.pop(states)
        matrix += la.identity(len(matrix))
        self._response = la.solve(matrix, coupling.T)
        del matrix
        return parts.pop(states) - la.product(coupling, self._response)

    def _without_states(self, g: Array) -> Array:
        """The terms -(K, N) (x) (K, N) + K (x) K that each state adds to (78) and (98).

        Taken literally they give W two rows for each state. But they are built of K and N alone,
        and eliminating them block by block leaves one row each. G is KK without the functions P,
        s marks the states that have these terms, o the other functions, and : all of them:

            C = (1 + G_ss) N_s:,    V~_s: = (1 - C_ss)^-1 (G_s: + C),
            V~_oo = G_oo + G_os (N_ss V~_so + N_so) + N_os V~_so.
        """
        la, n = self.la, self._radial
        s, o = slice(len(n)), slice(len(n), None)
        if not len(n):
            return g
        c = la.product(g[s, s], n) + n
        right = c + g[s]
        c = la.identity(len(n)) - c[:, s]
        rows = la.solve(c, right)
        if len(n) == len(g):
            return rows
        cross = rows[:, o]
        corner = la.product(g[o, s], la.product(n[:, s], cross) + n[:, o])
        corner += g[o, o] + la.product(n[:, o].T, cross)
        return np.block([[rows], [cross.T, corner]])

    def static_coefficients(self, c: Array) -> dict[str, Array]:
        """(83): the coefficients of the static functions of one block, from those of its states.

        They are named by the functions that they multiply: KN = (0, K, N), K = (0, K, 0),
        N = (0, N, 0), and `static`, which is (69) or its tangential part.
        """
        la, version = self.la, self.version
        if not version.is_screened:
            return {}
        if not version.splits_components:
            return {"static": -la.product(self._response, c)}
        both = la.product(self.matrix, c)
        tangential = la.product(self._radial, c + both)
        rest = -la.product(self._response, c + tangential)
        coefficients = {"KN": both, "K": tangential - both}
        if version.repeats_radial_part:
            coefficients["N"], rest = rest[: len(c)], rest[len(c) :]
        return coefficients | {"static": rest}
