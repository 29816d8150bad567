"""Time and memory of a comparison, from 12,500 to 100,000 states, shuffled and with faults.

That reference is made up, with the spacing of a sphere's states, as only the matching is measured.
A spectrum of 10,000 rows is then judged, against the time that computing it takes.
"""

import io
import math
import random
import resource
import time

import scipy.spatial  # noqa: F401  (its import is no part of the matching)
from measuring import timed

import rseref

SIZES = (12_500, 25_000, 50_000, 100_000)


def job(count: int) -> tuple[rseref.Table, str]:
    chance = random.Random(count)
    states = [complex(1.11 * (n + 1), -0.13 - 0.01 * chance.random()) for n in range(count)]
    rows = tuple((repr(k.real), repr(k.imag)) for k in states)
    parameters = {"eps": "8", "mu": "1", "l": "5", "pol": "TM", "kmax": str(2 * count)}
    table = rseref.Table("states", parameters, ("kR_re", "kR_im"), rows, 17)
    values = [k * (1 + 1e-12 * chance.random()) for k in states[100:] + states[-100:]]
    chance.shuffle(values)
    return table, "re,im\n" + "".join(f"{k.real},{k.imag}\n" for k in values)


def compare(table: rseref.Table, text: str) -> None:
    report = rseref.compare(io.StringIO(text), table=table)
    assert (len(report.missing), len(report.duplicates), len(report.spurious)) == (100, 100, 0)


def spectrum(count: int = 10_000) -> None:
    body = rseref.Sphere(index="1.5+0.01j", radius="300nm")
    chance = random.Random(count)
    wavelengths = [f"{chance.uniform(400, 800):.6f}nm" for _ in range(count)]
    computing, table = timed(rseref.efficiencies, repeats=1, sphere=body, k=wavelengths)
    names = ("wavelength_nm", "Qext", "Qsca", "Qabs", "Qback", "g")
    rows = zip(*(table.to_numpy(name).tolist() for name in names), strict=True)
    text = "\n".join([",".join(names), *(",".join(map(repr, row)) for row in rows)])
    judging, report = timed(lambda: rseref.compare(io.StringIO(text), body), repeats=1)
    assert report.passed and report.matched == len(table)
    print(f"{count} rows of a spectrum: computed in {computing:.1f} s, judged in {judging:.1f} s,")
    print(f"which is {judging / computing:.2f} times as long")


if __name__ == "__main__":
    print("rows     seconds  time / (N log N), against row 1  MB of the process at its peak")
    first = None
    for count in SIZES:
        table, text = job(count)
        start = time.process_time()
        compare(table, text)
        seconds = time.process_time() - start
        share = seconds / (count * math.log(count))
        first = first or share
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        print(f"{count:<8} {seconds:7.2f}  {share / first:31.2f}  {peak:29.0f}", flush=True)
    spectrum()
