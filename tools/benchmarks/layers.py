"""The cost of a state against the number of layers, which alternate between eps = 4 and 5."""

from fractions import Fraction

from measuring import timed

import rseref

if __name__ == "__main__":
    print("layers  states  seconds  ms / (state layer)  against the first row")
    first = None
    for count in (4, 8, 16, 32, 64, 128):
        layers = [(Fraction(i, count), 4 + i % 2) for i in range(1, count + 1)]
        job = {"layer": layers, "l": 2, "pol": "TM", "window": (1, 12, -1, 0)}
        seconds, table = timed(rseref.states, repeats=2, **job)
        each = seconds / (len(table) * count)
        first = first or each
        print(f"{count:6}  {len(table):6}  {seconds:7.2f}  {1000 * each:18.2f}  {each / first:.2f}")
