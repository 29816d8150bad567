"""The states of the perturbed sphere itself, beside the eigenvalues of a truncated problem."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, certain, first_bits, precisions
from rseref.arithmetic.exact import Exact, exact
from rseref.errors import InputError, UndecidedError
from rseref.expansion.perturbation import Perturbation
from rseref.model.system import Block
from rseref.optics.resonances.spectrum import resonant_states
from rseref.quantities.expansion.setting import ShellSetting
from rseref.roots.root import Root

_ROUNDING = 1e-9  # far more than doubles can misjudge a distance by, relative to the moduli


def exact_block(perturbation: Perturbation) -> Block:
    perturbed = perturbation.perturbed()
    if not all(any(layer.eps.as_ratio().numerator) for layer in perturbed.system.layers):
        raise InputError("exact values are not available where eps or mu is 0")
    return perturbed


def exact_states(setting: ShellSetting) -> list[Root]:
    block = exact_block(setting.perturbation)
    states = resonant_states(block, setting.disc, first_bits(setting.digits))
    if not states:
        raise InputError("the perturbed sphere has no state with |kR| < kmax")
    return states


def beside_exact(found: list[Parts], states: list[Root], digits: int) -> list[tuple[str, ...]]:
    """Each printed eigenvalue, the nearest of the states, and their relative distance."""
    rough, rows = np.array([complex(root) for root in states]), list[tuple[str, ...]]()
    for parts in found:
        k = as_exact(parts)
        distances = abs(rough - complex(k))
        reach = distances.min() + _ROUNDING * (abs(rough) + abs(complex(k)))
        root = nearest(k, [states[i] for i in np.flatnonzero(distances <= reach)], digits)
        (truth,) = certain(partial(_wave_number, root), digits, "an exact state")
        rows.append((*parts, *truth, error_text(abs(complex(k / as_exact(truth) - 1)))))
    return rows


def nearest(k: Exact, candidates: Sequence[Root], digits: int) -> Root:
    """Decided with certainty. A k on the axis is as near to a state as to its mirror image, and
    takes the one with Re k < 0.
    """
    if not k.re:
        mirrored = {root.original for root in candidates}
        candidates = [root for root in candidates if root not in mirrored]
    for bits in precisions(first_bits(digits)):
        if len(candidates) == 1:
            return candidates[0]
        balls = Balls(bits)
        with balls.working():
            distances = [abs(root.at(balls) - balls.number(k)) for root in candidates]
        candidates = [
            root
            for root, own in zip(candidates, distances, strict=True)
            if not any(other < own for other in distances)
        ]
    raise UndecidedError(f"two exact states are equally near the eigenvalue {complex(k):.6g}")


def as_exact(parts: Sequence[str]) -> Exact:
    return Exact(exact(parts[0]).re, exact(parts[1]).re)


def error_text(error: float) -> str:
    return f"{error:.2e}" if error else "0"


def _wave_number(root: Root, ar: Arithmetic) -> list[Value]:
    return [root.at(ar)]
