"""The public functions: orders and figures."""

import os
from collections.abc import Callable, Iterable
from inspect import signature
from pathlib import Path
from typing import Any, Literal, NamedTuple, Unpack

from rseref import limits, work
from rseref.arithmetic.exact import RealLike, integer
from rseref.errors import InputError, argument
from rseref.files import make_folder
from rseref.model.bodies import Sphere
from rseref.model.geometry import SPHERE
from rseref.model.system import Polarization
from rseref.model.values import FrequencyLike, LengthLike, PlotFile, WholeLike, as_list, read_choice
from rseref.plots import Plot, drawing
from rseref.quantities.expansion.changes import ChangesLike, ShellsLike
from rseref.quantities.public import SphereKeywords, given_sphere, plain_keywords, public
from rseref.studies.convergence import rse_orders, series_orders, shape_orders
from rseref.studies.paper_figures import Figures
from rseref.studies.study import Study, draw
from rseref.table import Table


class _Kind(NamedTuple):
    """A study, and the eps and mu of its sphere if none is given."""

    run: Callable[..., Study]
    eps: int
    mu: int


_STUDIES = {
    "series": _Kind(series_orders, 1, 8),
    "rse": _Kind(rse_orders, 8, 1),
    "rse-3d": _Kind(shape_orders, 4, 1),
}
_FIGURES = ("slow-rse", "green-1", "green-2", "size", "strength")
_LARGEST_L = 100
_FEWEST_STATES = 10


@public
def orders(
    study: Literal["series", "rse", "rse-3d"],
    sphere: Sphere | None = None,
    *,
    l: WholeLike | None = None,
    pol: Polarization | None = None,
    k: FrequencyLike | None = None,
    r: LengthLike | None = None,
    rp: LengthLike | None = None,
    shell: ShellsLike | None = None,
    deps: ChangesLike | None = None,
    dmu: ChangesLike | None = None,
    shape: str | Iterable[str] | None = None,
    m: WholeLike | None = None,
    static_set: WholeLike | None = None,
    kmax: RealLike | None = None,
    size: WholeLike | None = None,
    count: WholeLike | None = None,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The measured orders of convergence of the four series or expansions, in double precision.

    Parameters
    ----------
    study : {"series", "rse", "rse-3d"}
        "series" measures each element of each Mittag-Leffler series, by default for eps = 1 and
        mu = 8. "rse" measures each version of `rse`, by default for the paper's size and strength
        perturbations of eps = 8. "rse-3d" cuts a sphere, by default of eps = 4, down to a shape,
        and measures version 1 with the fitted static set too.
    l, pol : optional
        For "series" and "rse": l is 5, and pol is TE for the series and both for the expansion.
    k, r, rp : number or str, optional
        For "series": the wave number and the two radii, by default 3, 0.5 and 0.6.
    shell, deps, dmu : optional
        For "rse": another perturbation, as in `rse`.
    shape : str or sequence of str, optional
        For "rse-3d": a ball on the axis or a spheroid, as in `rse_3d`. The default is both
        "ball:0.8:0.15" and "spheroid:0.8:1".
    m : int, optional
        For "rse-3d": the azimuthal block, by default 1.
    kmax : number or str, optional
        For "rse", the perturbed states with |kR| < kmax are judged. For "rse-3d" it bounds the
        largest basis. Both default to 20.
    size : int, optional
        The largest number of states: by default 400 for "rse", and 1600 for "series", or 160 if
        the sphere is graded.
    count : int, optional
        For "rse-3d": how many of the lowest states with Q >= 3 are judged, by default 4.
    plot : str or path, optional
        A .png, .pdf or .svg file in which to draw the errors.

    Returns
    -------
    Table
        For each `version` and `case`, the fitted `order`, the preprint's `claim`, and the `error`
        at the largest size. The notes explain the further columns.

    Examples
    --------
    >>> table = rseref.orders("series", size=160)
    >>> table.rows[-1][:4]
    ('4', 'G33', '1.8', '3')
    """
    name = read_choice(study, "the study", tuple(_STUDIES))
    kind, picture = _STUDIES[name], Plot(plot)
    inputs: dict[str, Any] = {"l": l, "pol": pol, "k": k, "r": r, "rp": rp, "shape": shape, "m": m}
    inputs |= {"shell": shell, "deps": deps, "dmu": dmu}
    inputs |= {"static_set": static_set, "kmax": kmax, "size": size, "count": count}
    given = {key: value for key, value in inputs.items() if value is not None}
    for key in given:
        if key not in signature(kind.run).parameters:
            raise InputError(f"the study {name} has no use for {argument(key)}")
    if sphere is None and not plain_keywords(keywords).keys() & {"eps", "index", "layer"}:
        keywords["eps"] = kind.eps
        if keywords.get("mu") is None:
            keywords["mu"] = kind.mu
    body = given_sphere(sphere, keywords)
    if body.geometry != SPHERE:
        raise InputError(f"the studies are of spheres, and cannot take a {body.geometry.name}")
    if body.system.has_conductor:
        raise InputError("the studies need a finite eps and mu, and cannot take a conductor (pec)")
    result = kind.run(body, **given)
    if picture.path:
        picture.write(draw(result))
    return result.table()


def figures(
    *names: str,
    output: str | os.PathLike[str] = "figures",
    l: WholeLike = 5,
    size: WholeLike | Iterable[WholeLike] = (40, 120, 400),
    format: Literal["png", "pdf", "svg"] = "png",
) -> list[Path]:
    """Draw the paper's five figures again.

    Parameters
    ----------
    *names : str
        Any of "slow-rse", "green-1", "green-2", "size" and "strength"; by default all of them.
    output : str or path
        The folder to write to.
    l : int
        The angular momentum, which the paper does not state.
    size : int or sequence of int
        The numbers of states that each figure compares.
    format : {"png", "pdf", "svg"}
        The kind of file.

    Returns
    -------
    list of Path
        The files that were written.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     [path.name for path in rseref.figures("slow-rse", output=folder, l=1, size=10)]
    ['slow-rse.png']
    """
    chosen = [read_choice(name, "a figure", _FIGURES) for name in names] or _FIGURES
    suffix = read_choice(format, "format", drawing.FORMATS)
    sizes = {integer(n, "a size", _FEWEST_STATES, limits.MAX_DOUBLE_BASIS) for n in as_list(size)}
    if not 1 <= len(sizes) <= len(drawing.COLOURS):
        raise InputError(f"a figure compares 1 to {len(drawing.COLOURS)} sizes, not {len(sizes)}")
    paper = Figures(integer(l, "l", 1, _LARGEST_L), list(sizes))
    paths = {name: Path(output) / f"{name}.{suffix}" for name in chosen}
    drawing.check_plot(next(iter(paths.values())))
    make_folder(Path(output))
    for name, path in paths.items():
        work.report(f"drawing {name}")
        drawing.save(paper.draw(name), path)
    return list(paths.values())
