"""A sweep of 200 values of k in the 4th series, with 400 states at 30 digits, against one k."""

from measuring import timed

import rseref

JOB = {"eps": 1, "mu": 8, "l": 5, "pol": "TE", "version": 4, "kmax": 222, "r": 0.5, "rp": 0.6}

if __name__ == "__main__":
    one, _ = timed(rseref.series, **JOB, k=3, digits=30)
    sweep, table = timed(rseref.series, **JOB, k="0.05:10:200", digits=30)
    print(f"N = {table['N'][0]}: one k {one:.2f} s, {len(table) // 9} values of k {sweep:.2f} s")
    print(f"  {sweep / one:.1f} times the cost (target 10)")
