"""Proven states at 50 digits, against mpmath.findroot, cxroots and AAA, which prove nothing."""

import sys
from collections.abc import Callable
from pathlib import Path

import cxroots
import numpy as np
from measuring import SPHERE, peak_megabytes, timed
from mpmath import mp
from scipy.interpolate import AAA

import rseref

sys.path.insert(0, str(Path(__file__).parents[2] / "docs" / "examples"))
from cxroots_roots import secular_and_slope
from scipy_roots import riccati_h, riccati_j


def baseline(guesses: list[complex]) -> list[complex]:
    """mpmath.findroot over besselj and hankel1, from guesses that are right to a double."""
    l, eps = SPHERE["l"], SPHERE["eps"]

    def riccati(function, x):
        factor = mp.sqrt(mp.pi * x / 2)
        value = factor * function(l + 0.5, x)
        return value, factor * function(l - 0.5, x) - l * value / x

    def secular(k):
        (j, dj), (h, dh) = riccati(mp.besselj, n * k), riccati(mp.hankel1, k)
        return n / eps * h * dj - dh * j

    with mp.workdps(50):
        n = mp.sqrt(eps)
        return [mp.findroot(secular, guess) for guess in guesses]


def by_cxroots() -> list[complex]:
    return cxroots.Circle(0, 10).roots(*secular_and_slope(mu=1, **SPHERE)).roots


def by_aaa() -> list[complex]:
    """The poles of a rational fit to the Mie coefficient, from 400 samples that cover the states.

    Samples on the real axis alone take longer to fit, and give the leaky states three digits.
    """
    l, eps = SPHERE["l"], SPHERE["eps"]
    k = np.add.outer(np.linspace(0.1, 10.5, 50), 1j * np.linspace(-4.5, 0.5, 8)).ravel()
    (j, dj), (p, dp), (h, dh) = riccati_j(l, eps**0.5 * k), riccati_j(l, k), riccati_h(l, k)
    beta = eps**-0.5
    return list(AAA(k, (beta * p * dj - dp * j) / (beta * h * dj - dh * j)).poles())


def worst_distance(found: list[complex], table: rseref.Table) -> float:
    """How far the nearest value found is from a state with Re k > 0, at worst."""
    states = [k for k in table["kR"] if k.real > 0]
    return float(max(min(abs(k - state) for k in found) / abs(state) for state in states))


def in_turns(
    rounds: int, kmax: int, peer: Callable[[], list[complex]]
) -> tuple[float, float, list]:
    """The least time of rseref and of a peer, taken in turns as a machine's speed drifts."""
    ours, theirs = [], []
    for _ in range(rounds):
        ours.append(timed(rseref.states, repeats=4, **SPHERE, kmax=kmax)[0])
        seconds, found = timed(peer, repeats=1)
        theirs.append(seconds)
    return min(ours), min(theirs), found


if __name__ == "__main__":
    many, few = (rseref.states(**SPHERE, kmax=kmax) for kmax in (222, 10))
    guesses = [k for k in many.to_numpy("kR") if k.real > 0]
    print("| job | rseref | the peer | its worst error | ratio | target |\n" + "|---" * 6 + "|")
    for name, peer, rounds, kmax, table, target in (
        ("`mpmath.findroot`", lambda: baseline(guesses), 3, 222, many, "100"),
        ("cxroots", by_cxroots, 1, 10, few, "100"),
        ("`scipy.interpolate.AAA`", by_aaa, 5, 10, few, "none"),
    ):
        ours, theirs, found = in_turns(rounds, kmax, peer)
        print(
            f"| {len(table)} states, against {name} | {ours:.3f} s | {theirs:.3g} s | "
            f"{worst_distance(found, table):.0e} | {theirs / ours:.3g} | {target} |",
            flush=True,
        )
    memory = peak_megabytes(f"rseref.states(**{SPHERE}, kmax=222)")
    print(f"\nThe {len(many)} states take {memory:.0f} MB.")
