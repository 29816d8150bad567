"""The jobs that users ask for, timed in this checkout and, if one is named, in another.

Each checkout runs in a process of its own, and they take turns. `jobs.py TEXT ...` times only the
jobs whose names hold one of the texts.
"""

import json
import os
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from measuring import SPHERE, timed

import rseref

ROOT = Path(__file__).parents[2]
PATIENCE = 30  # seconds, after which a job counts as unfinished
ROUNDS = 3
SILICA_BAND = {
    "eps": "silica_malitson",
    "band": ("1549.5nm", "1550.5nm"),
    "l": "all",
    "pol": "both",
}
ENOUGH = 4  # seconds; a job that has taken this long in a checkout is not repeated there


def call(function: str, **arguments: Any) -> Callable[[], list[Any]]:
    return lambda: [getattr(rseref, function)(**arguments)]


def hinted(function: str, **arguments: Any) -> Callable[[], list[Any]]:
    """A job that is done when it has given its hint, and so has no rows."""

    def job() -> list[Any]:
        with warnings.catch_warnings(), suppress(UserWarning):
            warnings.filterwarnings("error", "this will be slow")
            return call(function, **arguments)()
        return []

    return job


def whispering(l: int, left: int) -> Callable[[], list[Any]]:
    window = (left, left + 3, "-0.1", "0.1")
    return call("states", eps="2.085136", l=l, pol="TE", window=window, digits=20)


def every_l() -> list[Any]:
    """A loop that any checkout can run. `--l all` proves that it need not go past l = 39."""
    blocks = [(l, pol) for l in range(1, 40) for pol in ("TE", "TM")]
    return [rseref.states(eps=4, l=l, pol=pol, kmax=20) for l, pol in blocks]


def layered(count: int) -> Callable[[], list[Any]]:
    layers = [(Fraction(i, count), 4 + i % 2) for i in range(1, count + 1)]
    return call("states", layer=layers, l=2, pol="TM", window=(1, 12, -1, 0))


def close_emitter(eps: str, k: str, r: str) -> Callable[[], list[Any]]:
    return call("decay", eps=eps, k=k, r=r, digits=6)


def plasmon(eps: str) -> Callable[[], list[Any]]:
    """The constant eps of the jobs is that of gold at this state."""
    sphere = {"eps": eps, "radius": "40nm", "medium": "1.33^2"}
    return call("states", **sphere, band=("450nm", "900nm"), l=1, pol="TM")


JOBS = {
    "400 states": call("states", **SPHERE, kmax=222),
    "a whispering-gallery mode, l = 1000": whispering(1000, 703),
    "a whispering-gallery mode, l = 10000": whispering(10000, 6951),
    "a Purcell spectrum": close_emitter("12.25", "0.785:1.795:10", "1.05"),
    "decay near a metal, r = 1.002": close_emitter("-12+1j", "0.5", "1.002"),
    "decay near a metal, r = 1.001": close_emitter("-12+1j", "0.5", "1.001"),
    "decay near a dielectric, r = 1.001": close_emitter("4", "1", "1.001"),
    "the Luneburg lens": call("states", layer="1:2-r^2", l=2, pol="TM", kmax=10, digits=30),
    "every l, by a loop": every_l,
    "every l, by `--l all`": call("states", eps=4, l="all", pol="both", kmax=20),
    "5 layers": layered(5),
    "50 layers": layered(50),
    "the dyadic 1e-20 from a graded centre": call(
        "dyadic", layer="1:2-r^2", k=1, at=(0, 0, "1e-20"), source=(0, 0, 0), digits=10
    ),
    "constant states": call("states", eps="2.1", l=20, pol="TM", window=(16, 40, -2, 0)),
    "dispersive states": call(
        "states", eps="silica_malitson", radius="3um", l=20, pol="TM", window=(16, 40, -2, 0)
    ),
    "a constant metal's plasmon": plasmon("-5.434-0.83j"),
    "gold's plasmon": plasmon("gold_rakic"),
    "a silicon sphere": call(
        "states", index=3.5, radius="200nm", band=("700nm", "1600nm"), l="all", pol="both"
    ),
    "a silica resonator": call(
        "states",
        eps="silica_malitson",
        radius="50um",
        band=("1549nm", "1552nm"),
        min_q="1e6",
        l="all",
        pol="TE",
    ),
    "the fundamental modes of a 1 mm sphere": call(
        "states", **SILICA_BAND, radius="0.5mm", max_radial_order=1
    ),
    "three radial orders of a 50 um sphere": call(
        "states", **SILICA_BAND, radius="50um", max_radial_order=3
    ),
    "the hint on a band with no least Q": hinted("states", **SILICA_BAND, radius="50um"),
    "a loaded cavity": call(
        "states", layer=["0.5:2.25", "1:1"], medium="pec", l="all", pol="both", kmax=10
    ),
    "gold in water": call(
        "states",
        eps="gold_rakic",
        radius="40nm",
        medium="1.33^2",
        band=("450nm", "900nm"),
        l="1:3",
        pol="TM",
    ),
    "a nanoshell's spectrum": call(
        "efficiencies", layer=["50nm:2.1", "60nm:gold_rakic"], k="400nm:1000nm:300"
    ),
}

# The cost of the first job over that of the second, for each row of the result.
RATIOS = (
    ("a whispering-gallery mode, l = 10000", "a whispering-gallery mode, l = 1000"),
    ("decay near a metal, r = 1.001", "decay near a metal, r = 1.002"),
    ("50 layers", "5 layers"),
    ("dispersive states", "constant states"),
    ("gold's plasmon", "a constant metal's plasmon"),
)


class UnfinishedError(Exception):
    """A job has used up its time."""


def give_up(*_: object) -> None:
    raise UnfinishedError


def serve() -> None:
    """Time each job that is named on the standard input."""
    # A timer of processor time would round `process_time` to the ticks of the kernel.
    signal.signal(signal.SIGALRM, give_up)
    for line in sys.stdin:
        signal.setitimer(signal.ITIMER_REAL, PATIENCE)
        try:
            seconds, tables = timed(JOBS[line.strip()], repeats=1)
            answer = {"seconds": seconds, "rows": sum(map(len, tables))}
        except UnfinishedError:
            answer = {"fault": f"unfinished at {PATIENCE} s", "reason": "too slow"}
        except (rseref.InputError, rseref.UndecidedError, TypeError, AttributeError) as error:
            # An older checkout may lack the function or one of its arguments.
            answer = {"fault": "refused", "reason": str(error)}
        signal.setitimer(signal.ITIMER_REAL, 0)
        print(json.dumps(answer), flush=True)


class Checkout:
    def __init__(self, folder: str | Path) -> None:
        self.best: dict[str, dict[str, Any]] = {}
        self.process = subprocess.Popen(
            [sys.executable, __file__, "--serve"],
            env=os.environ | {"PYTHONPATH": str(folder)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def run(self, name: str) -> None:
        best = self.best.get(name)
        if best and ("fault" in best or best["seconds"] > ENOUGH):
            return
        repeats = 1 if not best else max(1, min(5, int(0.5 / best["seconds"])))
        for _ in range(repeats):
            print(name, file=self.process.stdin, flush=True)
            answer = json.loads(self.process.stdout.readline())
            if not best or answer.get("seconds", 0) < best["seconds"]:
                best = self.best[name] = answer

    def cell(self, name: str) -> str:
        return self.best[name].get("fault") or f"{self.best[name]['seconds']:.3g} s"

    def ratio(self, first: str, second: str) -> str:
        a, b = self.best[first], self.best[second]
        if "fault" in a or "fault" in b:
            return "none"
        return f"{a['seconds'] / a['rows'] / (b['seconds'] / b['rows']):.3g}"


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main(texts: list[str]) -> None:
    other = os.environ.get("RSEREF_AGAINST")
    checkouts = [Checkout(folder) for folder in (ROOT, other) if folder]
    own, titles = checkouts[0], ["this checkout", "the other"][: len(checkouts)]
    names = [name for name in JOBS if not texts or any(text in name for text in texts)]
    titles_of_jobs = ["job", "rows", *titles, *(["times as fast"] if other else [])]
    print_row(*titles_of_jobs)
    print("|---" * len(titles_of_jobs) + "|")
    for name in names:
        for _ in range(ROUNDS):
            for checkout in checkouts:
                checkout.run(name)
        if "fault" in own.best[name]:
            print(f"{name}: {own.best[name]['reason']}", file=sys.stderr)
        cells = [checkout.cell(name) for checkout in checkouts]
        if other:
            now, then = (checkout.best[name].get("seconds") for checkout in checkouts)
            cells.append(f"{then / now:.3g}" if now and then else "")
        print_row(name, own.best[name].get("rows", ""), *cells)
    print()
    print_row("cost of a row", *titles)
    print("|---" * (1 + len(titles)) + "|")
    for first, second in RATIOS:
        if first in names and second in names:
            for name in (first, second) * ROUNDS:  # in turns, so that both meet the same machine
                own.run(name)
            print_row(f"{first}, over {second}", *(c.ratio(first, second) for c in checkouts))
    for checkout in checkouts:
        checkout.process.communicate()


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        serve()
    else:
        main(sys.argv[1:])
