"""Spectra against miepython without numba, which proves nothing; and a pattern and a map."""

import os

import numpy as np
from measuring import timed

import rseref

os.environ["MIEPYTHON_USE_JIT"] = "0"  # it is read on import
import miepython

JET = {"index": 1.33, "radius": "3um", "k": "532nm", "digits": 6}


def spectrum(largest: int) -> None:
    """The least time of each, taken in turns as a machine's speed drifts."""
    sizes, ours, theirs = np.linspace(0.1, largest, 1000), [], []
    for _ in range(3):
        seconds, table = timed(
            rseref.efficiencies, repeats=1, index="1.5+0.01j", k=f"0.1:{largest}:1000", digits=15
        )
        ours.append(seconds)
        seconds, found = timed(miepython.efficiencies_mx, repeats=1, m=1.5 - 0.01j, x=sizes)
        theirs.append(seconds)
    error = np.max(abs(found[0] / table.to_numpy("Qext") - 1))
    print(
        f"1,000 {table.assurance} efficiencies up to x = {largest}: {min(ours):.2f} s, miepython "
        f"{min(theirs):.2f} s with errors to {error:.0e}; ratio {min(ours) / min(theirs):.1f} "
        "(target 3)",
        flush=True,
    )


def jet(across: int, along: int) -> float:
    at = f"-5um:5um:{across}", 0, f"-5um:9um:{along}"
    return timed(rseref.near_field, repeats=1, **JET, at=at)[0]


if __name__ == "__main__":
    spectrum(10)
    spectrum(100)
    pattern, _ = timed(rseref.far_field, index="1.5+0.01j", k=100, angle="0:180:1000")
    print(f"1,000 angles at x = 100: {pattern:.2f} s (target 3)", flush=True)
    small, large = jet(50, 70), jet(200, 280)
    print(f"a map of 200 by 280 points at x = 35: {large:.1f} s (target 90)")
    print(f"  {large / small:.1f} times the cost of 50 by 70, for 16 times the points")
