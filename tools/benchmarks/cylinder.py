"""Proven states of a cylinder at 50 digits: against a sphere, as m grows, and against peers."""

import numpy as np
from measuring import SPHERE, timed
from mpmath import mp
from peers import worst_distance
from scipy import special
from scipy.interpolate import AAA

import rseref

CYLINDER = {"geometry": "cylinder", "eps": 8, "m": 5, "pol": "Hz"}
INDEX = 1.45  # of the whispering-gallery modes
_FOUND_BY_MPMATH = 8  # every eighth state only, as hankel1 of whole order is very slow


def by_findroot(guesses: list[complex]) -> list[complex]:
    """mpmath.findroot over besselj and hankel1, from guesses that are right to a double."""
    m, eps = CYLINDER["m"], CYLINDER["eps"]

    def with_slope(function, x):
        value = function(m, x)
        return value, function(m - 1, x) - m * value / x

    def secular(k):
        (j, dj), (h, dh) = with_slope(mp.besselj, n * k), with_slope(mp.hankel1, k)
        return h * dj / n - dh * j

    with mp.workdps(50):
        n = mp.sqrt(eps)
        return [mp.findroot(secular, guess) for guess in guesses]


def by_aaa() -> list[complex]:
    """The poles of a rational fit to c_m, from 400 samples that cover the states."""
    m, n = CYLINDER["m"], CYLINDER["eps"] ** 0.5
    k = np.add.outer(np.linspace(0.1, 10.5, 50), 1j * np.linspace(-4.5, 0.5, 8)).ravel()
    j, dj = special.jv(m, n * k), special.jvp(m, n * k) / n
    top = special.jv(m, k) * dj - special.jvp(m, k) * j
    return list(AAA(k, top / (special.hankel1(m, k) * dj - special.h1vp(m, k) * j)).poles())


def against_a_sphere(kmax: int, m: int) -> None:
    """The least times, taken in turns as a machine's speed drifts."""
    jobs = SPHERE | {"l": max(m, 1)}, CYLINDER | {"m": m}
    rounds = [[timed(rseref.states, repeats=1, kmax=kmax, **job) for job in jobs] for _ in range(5)]
    sphere, cylinder = (
        min(t / len(table) for t, table in runs) for runs in zip(*rounds, strict=True)
    )
    print(
        f"| {len(rounds[0][1][1])} states, m = {m} | {1e3 * cylinder:.2f} ms | "
        f"{1e3 * sphere:.2f} ms | {cylinder / sphere:.1f} |",
        flush=True,
    )


def fundamental_mode(m: int) -> None:
    centre = (m + 1.856 * m ** (1 / 3) - 1.38) / INDEX
    job = {"m": m, "pol": "Ez", "band": (centre - 1, centre + 1), "min_q": 100 * m}
    seconds, table = timed(rseref.states, geometry="cylinder", index=INDEX, **job)
    assert table["radial_order"] == [1]
    print(f"| {m} | {seconds:.2f} s | {mp.nstr(table['Q'][0], 2)} |", flush=True)


def against_peers() -> None:
    ours, many = timed(rseref.states, **CYLINDER, kmax=222)
    every = [k for k in many.to_numpy("kR") if k.real > 0]
    guesses = every[::_FOUND_BY_MPMATH]
    seconds, _ = timed(by_findroot, repeats=1, guesses=guesses)
    theirs = seconds * len(every) / len(guesses)
    print(f"| {len(many)} states, `mpmath.findroot` | {ours:.2f} s | {theirs:.3g} s | |")
    ours, few = timed(rseref.states, **CYLINDER, kmax=10)
    theirs, found = timed(by_aaa)
    error = worst_distance(found, few)
    print(f"| {len(few)} states, AAA | {ours:.2f} s | {theirs:.3g} s | {error:.0e} |")


if __name__ == "__main__":
    print("| job | a state of a cylinder | of a sphere | ratio |\n" + "|---" * 4 + "|")
    for kmax, m in ((222, 5), (222, 0), (20, 5), (20, 0), (60, 40)):
        against_a_sphere(kmax, m)
    print("\n| m | one whispering-gallery mode | Q |\n" + "|---" * 3 + "|")
    for m in (100, 300, 1000, 3000, 10000):
        fundamental_mode(m)
    print("\n| job | rseref | the peer | its worst error |\n" + "|---" * 4 + "|")
    against_peers()
