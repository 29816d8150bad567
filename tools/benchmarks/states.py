"""Proven states at 50 digits, against mpmath.findroot and cxroots, which prove nothing."""

import sys
from pathlib import Path

import cxroots
from measuring import SPHERE, peak_megabytes, timed
from mpmath import mp

import rseref

sys.path.insert(0, str(Path(__file__).parents[2] / "docs" / "examples"))
from cxroots_roots import secular_and_slope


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


def worst_distance(found: list[complex], table: rseref.Table) -> float:
    states = table["kR"]
    return float(max(min(abs(k - state) / abs(state) for state in states) for k in found))


if __name__ == "__main__":
    ours, table = timed(rseref.states, repeats=7, **SPHERE, kmax=222)
    theirs, roots = timed(
        baseline, repeats=2, guesses=[k for k in table.to_numpy("kR") if k.real > 0]
    )
    assert 2 * len(roots) == len(table) and worst_distance(roots, table) < 1e-48
    memory = peak_megabytes(f"rseref.states(**{SPHERE}, kmax=222)")
    print(f"{len(table)} states: {ours:.3f} s, {memory:.0f} MB; baseline {theirs:.2f} s")
    print(f"  {theirs / ours:.0f} times as fast (target 30)")

    ours, table = timed(rseref.states, repeats=7, **SPHERE, kmax=10)
    theirs, roots = timed(by_cxroots, repeats=2)
    assert len(roots) == len(table) and worst_distance(roots, table) < 1e-8
    print(f"{len(table)} states: {ours:.3f} s; cxroots {theirs:.2f} s")
    print(f"  {theirs / ours:.0f} times as fast (target 100)")
