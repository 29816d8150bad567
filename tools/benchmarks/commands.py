"""Whole commands by the clock, start-up included."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

RECIPE = """
[[table]]
name = "eps{eps}-l{l}"
pol = "TM"
kmax = 20
sweep.eps = { from = 2, to = 13 }
sweep.l = { from = 1, to = 10 }
"""


def seconds(*words: object, repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run([sys.executable, *map(str, words)], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, rseref, table = Path(name), ("-m", "rseref"), "states-eps8-l5-TM-400"
        print(f"python alone {seconds('-c', 'pass'):.2f} s")
        print(f"rseref --help {seconds(*rseref, '--help'):.2f} s (target 0.3)")
        seconds(*rseref, "tables", "show", table, "-o", folder / "mine.csv", repeats=1)
        comparison = seconds(*rseref, "compare", folder / "mine.csv", "--table", table)
        print(f"compare with {table} {comparison:.2f} s (target 1)")
        (folder / "sweep.toml").write_text(RECIPE)
        generate = (*rseref, "tables", "generate", folder / "sweep.toml", "-o", folder)
        times = [seconds(*generate, "--jobs", jobs, repeats=1) for jobs in (1, 2) * 3]
        one, two = min(times[::2]), min(times[1::2])  # in turns, as a shared machine's speed drifts
        print(f"120 tables: one process {one:.1f} s, two {two:.1f} s")
        print(f"  {one / two:.2f} times as fast (target 1.7)")
        every_l = (*rseref, "states", "--eps", 4, "--l", "all", "--pol", "both", "--kmax", 30)
        times = [seconds(*every_l, "--jobs", jobs, repeats=1) for jobs in (1, 2) * 2]
        one, two = min(times[::2]), min(times[1::2])
        print(f"every l with |kR| < 30: one process {one:.1f} s, two {two:.1f} s")
        print(f"  {one / two:.2f} times as fast")
        print(f"rseref identities {seconds(*rseref, 'identities', repeats=1):.0f} s (target 60)")
