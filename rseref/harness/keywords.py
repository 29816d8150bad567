"""The keywords of `compare` and `convergence`, for type checkers."""

import os
from collections.abc import Iterable
from typing import Literal, TypedDict

from rseref.arithmetic.exact import NumberLike, RealLike
from rseref.harness.reading.options import Columns
from rseref.model import values as types
from rseref.model.bodies import LayersLike
from rseref.table import Table


class Inputs(TypedDict, total=False):
    """The inputs of every quantity, from which a reference can be computed."""

    eps: types.MaterialLike | None
    mu: types.MaterialLike | None
    index: NumberLike | None
    layer: LayersLike | None
    medium: types.MediumLike | None
    l: types.Orders | Iterable[int]
    pol: types.Polarizations | Iterable[types.Polarizations]
    kmax: types.Sweep | None
    window: types.Edges | None
    band: types.Edges | None
    min_q: RealLike | None
    k: types.Sweep
    p: types.Sweep
    q: types.Sweep
    r: types.Sweep
    rp: types.Sweep
    r1: types.LengthLike
    r2: types.LengthLike
    side: types.Side
    surface: types.Surface
    m: types.WholeLike
    at: types.PointsLike
    source: types.PointLike
    dipole: types.PointLike
    scattered: bool
    version: types.WholeLike
    static_set: types.WholeLike
    static_modes: types.WholeLike
    count: types.WholeLike
    shell: types.PointsLike
    deps: types.Sweep
    dmu: types.Sweep
    exact: bool
    shape: str
    outside: bool


class CompareKeywords(Inputs, total=False):
    """Those, and the options that `compare` names itself."""

    table: Table | str | os.PathLike[str] | None
    quantity: str | None
    digits: types.WholeLike | None
    rtol: RealLike
    atol: RealLike
    rtol_imag: RealLike | None
    subset: bool
    degenerate: bool
    full_multiplets: bool
    ignore_outside: bool
    unit: str | None
    radius: RealLike | None
    time: Literal["minus", "plus"]
    column: Columns | None
    decimal: Literal["point", "comma"] | None
    sheet: str | None
    squared: bool
    as_text: bool
