"""Building the matrix of one m of rse-3d at N = 1500, against numpy.linalg.eigvals of it.

`basis` is the proven search for the states and static modes, and `matrix` all that follows it.
The targets are a ratio of 2 and a peak of 2 GB. It takes a minute or two.
"""

import resource
import time

import numpy as np

from rseref.arithmetic.doubles import Doubles
from rseref.expansion.shaped.problem import CoupledProblem
from rseref.model.bodies import Sphere
from rseref.quantities.expansion.changes import GivenShape
from rseref.quantities.expansion.setting import Truncation
from rseref.quantities.shapes.rse_3d import read_coupled_setting

KMAX = "20.3"  # for which eps = 4 has about 1500 states with m = 1


def measure(shape: str, version: int, static_set: str | None = None) -> None:
    times = [time.process_time()]
    change = GivenShape(shape, outside=True, deps=-3)
    setting = read_coupled_setting(
        Sphere(eps=4), 1, Truncation(version, KMAX, static_set), change, 15
    )
    times.append(time.process_time())
    with Doubles().working():
        matrix = CoupledProblem(Doubles(), setting.basis, setting.perturbation).matrix()
    times.append(time.process_time())
    np.linalg.eigvals(matrix)
    times.append(time.process_time())
    search, build, solve = np.diff(times)
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # Linux counts kB
    print(
        f"{shape:17} version {version} {static_set or '':6}  N = {len(matrix)}  "
        f"basis {search:4.1f} s  "
        f"matrix {build:4.1f} s  eigvals {solve:4.1f} s  ratio {build / solve:4.2f}  "
        f"with the basis {(search + build) / solve:4.2f}  peak so far {gigabytes:.2f} GB",
        flush=True,
    )


if __name__ == "__main__":
    import scipy.special  # noqa: F401  (its import is no part of the build)

    for version in (1, 2, 3, 4):
        measure("ball:0.8:0.15", version)
    for shape in ("spheroid:0.8:1", "cylinder:0.6:0.7"):
        measure(shape, 4)
    for shape in ("ball:0.8:0.15", "spheroid:0.8:1", "cylinder:0.6:0.7"):
        measure(shape, 1, "fitted")
