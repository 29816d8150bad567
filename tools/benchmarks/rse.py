"""Building the matrix of the RSE at N = 1000, against the bare numpy.linalg.eigvals of it.

`basis` is the proven search for the states and static modes, and `matrix` all that follows it.
The target for the ratio is 2.
"""

import time

import numpy as np

from rseref.arithmetic.doubles import Doubles
from rseref.expansion.basis import StaticChoice
from rseref.expansion.problem import Problem
from rseref.expansion.versions import VERSIONS
from rseref.model.bodies import Sphere
from rseref.model.system import Block
from rseref.quantities.expansion.changes import GivenShells, read_perturbation
from rseref.studies.measure import first_states

CASES = {"size": (("0.7", 1), -7), "strength": ((0, 1), 7)}


def measure(size: int, pol: str, case: str, version: int) -> None:
    block = Block(Sphere(eps=8).system, 5, pol)
    perturbation = read_perturbation(block, GivenShells(*CASES[case]))[0]
    times = [time.process_time()]
    choice = StaticChoice().if_needed(perturbation.meets_static_pole)
    basis = choice.basis(block, VERSIONS[version], first_states(block, size), 128)
    times.append(time.process_time())
    with Doubles().working():
        matrix = Problem(Doubles(), basis, perturbation).matrix()
    times.append(time.process_time())
    np.linalg.eigvals(matrix)
    times.append(time.process_time())
    search, build, solve = np.diff(times)
    print(
        f"{pol} {case:8} version {version}  N = {len(matrix)}  basis {search:5.2f} s  "
        f"matrix {build:5.2f} s  eigvals {solve:5.2f} s  ratio {build / solve:4.2f}  "
        f"with the basis {(search + build) / solve:4.2f}"
    )


if __name__ == "__main__":
    import scipy.special  # noqa: F401  (its import is no part of the build)

    measure(1000, "TE", "strength", 4)
    for case in CASES:
        for version in (1, 2, 3, 4):
            measure(1000, "TM", case, version)
