"""How fast each element of each Mittag-Leffler series converges."""

import numpy as np

from rseref import work
from rseref.arithmetic.exact import integer
from rseref.errors import InputError, command
from rseref.model.bodies import Sphere
from rseref.model.values import FrequencyLike, LengthLike, WholeLike
from rseref.optics.series.terms import FOURTH
from rseref.optics.waves.green import ELEMENTS
from rseref.quantities.arguments.blocks import constant_block_of, read_static_set
from rseref.quantities.arguments.sweeps import read_distance, read_wave_number
from rseref.quantities.expansion_arguments import require_uniform_layers, versions_for
from rseref.studies import measure
from rseref.studies.study import Curve, Study

_FEWEST_TERMS, _MOST_TERMS = 160, 50_000
_RANGE = 16  # the ratio of the largest N to the smallest

# What the preprint states of the fourth series, in its section "Numerical results".
_CLAIMS = {"G11": "1", "G21": "1", "G31": "3", "G22": "1", "G32": "1", "G33": "3"}


def series_orders(
    sphere: Sphere,
    *,
    l: WholeLike = 5,
    pol: str = "TE",
    k: FrequencyLike = 3,
    r: LengthLike = "0.5",
    rp: LengthLike = "0.6",
    static_set: WholeLike = 1,
    size: WholeLike = 1600,
) -> Study:
    """Each element of each series, from size / 16 to `size` states."""
    block, parameters = constant_block_of(sphere, l, pol, "the series")
    require_uniform_layers(block.system)
    number, most = (
        read_static_set(block, static_set),
        integer(size, "size", _FEWEST_TERMS, _MOST_TERMS),
    )
    z, parameters["k"] = read_wave_number(k, "k", sphere.radius_in_metres)
    here, parameters["r"] = read_distance(r, "r", sphere.radius_in_metres)
    there, parameters["rp"] = read_distance(rp, "rp", sphere.radius_in_metres)
    if not z:
        raise InputError(f"k = 0 is the static pole; {command('static')} gives the residue there")
    if not (0 < here <= 1 and 0 < there <= 1) or here == there:
        raise InputError("r and rp must be two different radii, above 0 and at most R")
    points = [block.system.point(here), block.system.point(there)]
    states, exact = measure.first_states(block, most), measure.exact_green(block, [z], *points)[0]
    counts = range(most // _RANGE, len(states) + 1)
    sizes = np.array([n for n in counts if measure.is_whole(states, n)])
    note = (
        f"The fit is to the envelope of the error, from N = {sizes[0]} to {sizes[-1]}. expected "
        "follows from the size of the terms; 0 means that the sums do not converge."
    )
    parameters |= {"static_set": str(number), "size": str(most)}
    study = Study(parameters, ("expected",), [note], "envelope of the absolute error")
    for version in work.tracked("summing the series", versions_for(block.system)):
        terms = measure.series_terms(block, version, states, number, points)
        errors = abs(terms.partial_sums(complex(z))[sizes - 1] - exact)
        for column, (i, j) in enumerate(ELEMENTS):
            name, every = f"G{i + 1}{j + 1}", (sizes, errors[:, column])
            claim = _CLAIMS.get(name, "none") if version.series is FOURTH else "none"
            expected, peaks = (str(version.series.orders[i][j]),), measure.envelope(*every)
            curve = Curve(version.number, name, *peaks, claim, expected, every)
            study.add(curve, peaks[1] / abs(exact[column]))
    if abs(complex(z)) > abs(complex(states[sizes[0] - 1])) / 2:
        study.notes.append("k is not far below the cutoff of the smallest N; raise --size.")
    return study
