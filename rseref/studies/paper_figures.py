"""The five figures of the paper, drawn again from its captions."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np

from rseref.arithmetic.exact import Exact
from rseref.expansion.arrays import Array
from rseref.expansion.versions import QUICK, STATES_ALONE, Version
from rseref.model.bodies import Sphere
from rseref.model.system import Block, Polarization
from rseref.optics.resonances.spectrum import resonant_states
from rseref.optics.waves.green import ELEMENTS
from rseref.plots.drawing import COLOURS, new_figure
from rseref.roots.regions import Disc
from rseref.studies import measure
from rseref.studies.convergence import SIZE_PERTURBATION, STRENGTH_PERTURBATION, paper_perturbations

_EPS = 8
_RADII = Fraction(1, 2), Fraction(3, 5)
_SHOWN = 30  # Re kR up to which a spectrum is drawn, beyond l
# The two errors coincide in G32 and G33, so one line is wider.
_SERIES_LINES = ((STATES_ALONE, "--", 2.2, "2nd"), (QUICK, "-", 1, "4th"))


class _Spectra:
    """The spectra of one polarization of the paper's sphere, each computed once."""

    def __init__(self, l: int, pol: Polarization, sizes: Sequence[int]) -> None:
        self.block = Block(Sphere(eps=_EPS).system, l, pol)
        self.states = measure.first_states(self.block, max(sizes))
        self.perturbations = paper_perturbations(self.block)
        self.disc = Disc(Fraction(max(abs(complex(self.states[-1])), 2 * (_SHOWN + l))))
        self.exact, self.found = cache(self._exact), cache(self._found)

    def _exact(self, case: str | None) -> Array:
        block = self.perturbations[case].perturbed() if case else self.block
        return measure.as_complex(resonant_states(block, self.disc))

    def _found(self, case: str, version: Version, size: int) -> Array:
        return measure.spectrum(self.perturbations[case], version, measure.head(self.states, size))

    def errors(self, case: str, version: Version, size: int) -> tuple[Array, Array]:
        """Re kR and the relative error of the perturbed states that the basis reaches."""
        found, exact = self.found(case, version, size), self.exact(case)
        cutoff = abs(complex(measure.head(self.states, size)[-1]))
        reached = exact[: len(found)]
        reached = reached[(reached.real > 0) & (abs(reached) < cutoff)]
        return reached.real, measure.relative_errors(found, reached)


class Figures:
    """`sizes` are the numbers N of states that each figure compares."""

    def __init__(self, l: int, sizes: Sequence[int]) -> None:
        self.l, self.sizes = l, sorted(sizes)
        self.blocks = cache(lambda pol: _Spectra(l, pol, sizes))

    def draw(self, name: str) -> Any:
        if name.startswith("green"):
            return self._green(["11", "21", "31"] if name == "green-1" else ["22", "32", "33"])
        return self._slow() if name == "slow-rse" else self._quick(name)

    def _slow(self) -> Any:
        """Figure 1: (24) for the size perturbation, in TM."""
        figure, spectra = new_figure(6.4, 6.6), self.blocks("TM")
        top, bottom = figure.subplots(2)
        size = min(self.sizes, key=lambda n: abs(n - 400))
        self._spectrum(top, spectra.exact(None), "o", "black", "unperturbed, exact")
        self._spectrum(top, spectra.exact("size"), "s", COLOURS[0], "perturbed, exact")
        found = spectra.found("size", STATES_ALONE, size)
        self._spectrum(top, found, "x", COLOURS[1], f"perturbed, RSE (24), N = {len(found)}")
        top.legend(loc="center right", fontsize=9)
        for colour, n in zip(COLOURS, self.sizes, strict=False):
            bottom.loglog(
                *spectra.errors("size", STATES_ALONE, n), ".", color=colour, label=f"N = {n}"
            )
        _label_errors(bottom)
        bottom.legend(fontsize=9)
        figure.suptitle(f"The slow RSE: radius R to 0.7 R, ε = 8, TM, l = {self.l}", fontsize=11)
        return figure

    def _quick(self, case: str) -> Any:
        """Figures 4 and 5: (24) against (85) with (98), in TE and TM."""
        figure = new_figure(9, 7)
        panels = figure.subplots(2, 2, sharey="row", height_ratios=(2, 3))
        for pol, (top, bottom) in zip(("TE", "TM"), panels.T, strict=True):
            spectra = self.blocks(pol)
            top.set_title(pol)
            self._spectrum(top, spectra.exact(None), "o", "black", "unperturbed")
            self._spectrum(top, spectra.exact(case), "o", COLOURS[1], "perturbed")
            for version, marker, name in (
                (STATES_ALONE, "x", "slow (24)"),
                (QUICK, "o", "quick (85)"),
            ):
                for colour, n in zip(COLOURS, self.sizes, strict=False):
                    style = {"color": colour, "markersize": 3.5, "label": f"{name}, N = {n}"}
                    bottom.loglog(*spectra.errors(case, version, n), marker, **style)
            _label_errors(bottom)
        for panel in panels[:, 1]:
            panel.set_ylabel("")
        panels[0, 1].legend(loc="lower right", fontsize=9)
        handles = panels[1, 0].get_legend_handles_labels()
        order = np.arange(len(handles[0])).reshape(2, -1).T.ravel()
        columns = ([items[i] for i in order] for items in handles)
        figure.legend(*columns, loc="outside lower center", ncols=len(self.sizes), fontsize=9)
        _draw_profiles(panels[0, 0].inset_axes((0.6, 0.2, 0.36, 0.42)), case)
        change = "radius R to 0.7 R, ε = 8" if case == "size" else "ε = 8 to 15"
        figure.suptitle(f"The RSE for a {case} perturbation: {change}, l = {self.l}", fontsize=11)
        return figure

    def _spectrum(self, panel: Any, k: Array, marker: str, colour: str, label: str) -> None:
        reach = _SHOWN + self.l
        k = k[(k.real >= 0) & (abs(k) < reach)]
        panel.plot(
            k.real, k.imag, marker, color=colour, fillstyle="none", markersize=5, label=label
        )
        panel.set(xlabel="Re kR", ylabel="Im kR", xlim=(-1, reach))

    @cached_property
    def _series(self) -> tuple[Array, Array, dict[tuple[Version, int], Array]]:
        """k, the exact G, and the error of versions 2 and 4 at each size."""
        block = Block(Sphere(eps=1, mu=_EPS).system, self.l, "TE")
        points = [block.system.point(r) for r in _RADII]
        ks = [Exact(Fraction(i * (self.l + 5), 1000)) for i in range(1, 1001)]
        exact, states = measure.exact_green(block, ks, *points), self.blocks("TM").states
        rows = [len(measure.head(states, n)) - 1 for n in self.sizes]
        errors: dict[tuple[Version, int], Array] = {}
        for version in (STATES_ALONE, QUICK):  # the TM states of eps = 8 are TE states of mu = 8
            terms = measure.series_terms(block, version, states, 1, points)
            sums = np.array([terms.partial_sums(complex(k))[rows] for k in ks])
            errors |= {(version, n): abs(sums[:, i] - exact) for i, n in enumerate(self.sizes)}
        return np.array([float(k.re) for k in ks]), exact, errors

    def _green(self, names: list[str]) -> Any:
        """Figures 2 and 3: three elements, and the errors of (75) and (98)."""
        figure, (k, exact, errors) = new_figure(6.4, 8), self._series
        panels = figure.subplots(3, sharex=True)
        for panel, name in zip(panels, names, strict=True):
            column = ELEMENTS.index((int(name[0]) - 1, int(name[1]) - 1))
            for colour, n in zip(COLOURS, self.sizes, strict=False):
                for version, line, width, series in _SERIES_LINES:
                    style = {"color": colour, "label": f"error, {series} series, N = {n}"}
                    panel.semilogy(k, errors[version, n][:, column], line, lw=width, **style)
            panel.semilogy(k, abs(exact[:, column]), color="black", lw=1.2, label="exact")
            panel.set(ylabel=f"|G{name}| and errors", xlim=(0, k[-1]))
            panel.grid(alpha=0.25)
        panels[-1].set_xlabel("kR")
        handles = panels[0].get_legend_handles_labels()
        figure.legend(*handles, loc="outside lower center", ncols=2, fontsize=9)
        title = f"The Green's function: ε = 1, μ = 8, TE, l = {self.l}, r = 0.5 R, r' = 0.6 R"
        figure.suptitle(title, fontsize=11)
        return figure


def _label_errors(panel: Any) -> None:
    panel.set(xlabel="Re kR", ylabel="relative error of kR")
    panel.grid(alpha=0.25)


def _draw_profiles(inset: Any, case: str) -> None:
    radius = float(SIZE_PERTURBATION) if case == "size" else 1
    eps = _EPS if case == "size" else _EPS + STRENGTH_PERTURBATION
    inset.plot([0, radius, radius, 1.3], [eps, eps, 1, 1], color=COLOURS[1], lw=1.2)
    inset.plot([0, 1, 1, 1.3], [_EPS, _EPS, 1, 1], "--", color="black", lw=1)
    inset.set(yticks=sorted({1, _EPS, eps}), xticks=[0, 0.5, 1])
    inset.set_xlabel("r / R", fontsize=8, labelpad=0)
    inset.set_ylabel("ε", fontsize=8, labelpad=0)
    inset.tick_params(labelsize=7)
