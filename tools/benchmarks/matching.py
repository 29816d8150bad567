"""Time and memory of a comparison, from 12,500 to 100,000 rows, shuffled and with faults.

The reference is made up, with the spacing of a sphere's states, as only the matching is measured.
"""

import io
import math
import random
import time
import tracemalloc

import scipy.spatial  # noqa: F401  (its import is no part of the matching)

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


if __name__ == "__main__":
    print("rows     seconds  time / (N log N)  MB at the peak  memory / N  (both against row 1)")
    first = None
    for count in SIZES:
        table, text = job(count)
        start = time.process_time()
        compare(table, text)
        seconds = time.process_time() - start
        tracemalloc.start()
        compare(table, text)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        shares = seconds / (count * math.log(count)), peak / count
        first = first or shares
        print(
            f"{count:<8} {seconds:7.2f}  {shares[0] / first[0]:16.2f}  {peak / 2**20:14.0f}  "
            f"{shares[1] / first[1]:10.2f}"
        )
