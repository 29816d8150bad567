"""How the cost of proven states grows with their number, with l and with the digits."""

from measuring import SPHERE, peak_megabytes, timed

import rseref


def ladder(title: str, jobs: dict[int, dict[str, object]]) -> None:
    print(f"{title:>7}  states  seconds  ms / state  against the row above")
    before = None
    for label, job in jobs.items():
        seconds, table = timed(rseref.states, repeats=2, **SPHERE | job)
        each = seconds / len(table)
        growth = f"{each / before:.2f}" if before else ""
        print(f"{label:7}  {len(table):6}  {seconds:7.2f}  {1000 * each:10.2f}  {growth}")
        before = each


if __name__ == "__main__":
    ladder("kmax", {kmax: {"kmax": kmax} for kmax in (2222, 22215)})
    memory = peak_megabytes(f"rseref.states(**{SPHERE}, kmax=22215)")
    print(f"  the larger takes {memory:.0f} MB (targets: 1.5 for each state, and 500 MB)")
    orders = (5, 50, 500, 2000)
    print("Narrow states, in a window 30 wide that starts at kR = l / n:")
    ladder("l", {l: {"l": l, "window": (l * 35 // 100, l * 35 // 100 + 30, -1, 0)} for l in orders})
    print("Broad states, in a window 30 wide that starts at kR = 1.2 l:")
    ladder("l", {l: {"l": l, "window": (l * 6 // 5, l * 6 // 5 + 30, -1, 0)} for l in orders})
    print("Every state with |kR| < l + 10, the leaky ones too:")
    ladder("l", {l: {"l": l, "kmax": l + 10} for l in orders[:3]})
    ladder("digits", {digits: {"kmax": 30, "digits": digits} for digits in (50, 500, 5000)})
