"""Deciding a user's claim in a process of its own, because only a process can be stopped at once.

The process is a fresh interpreter that runs this module. It never imports the caller's script, so
that needs no main guard, and it uses no signals, so the caller may be any thread.
"""

import faulthandler
import os
import pickle
import sys
import tempfile
import time
from contextlib import suppress
from subprocess import PIPE, Popen, TimeoutExpired

import sympy

from rseref import work
from rseref.arithmetic.base import Value
from rseref.errors import InputError
from rseref.symbolic.bessel import in_riccati_functions
from rseref.symbolic.reduction import NOT_FINITE
from rseref.symbolic.verdicts import Verdict, decide

MAX_BYTES = 4 * 2**30
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 2
_FOREIGN = "the expression holds a class of your own; write it with SymPy's functions, J and H"


def decide_within(claims: list[Value], seconds: float) -> Verdict:
    deadline = time.monotonic() + seconds
    try:
        request = pickle.dumps(claims)
    except RecursionError:
        raise InputError("the expression is nested too deeply") from None
    except (pickle.PicklingError, AttributeError, TypeError):
        raise InputError(_FOREIGN) from None
    command = [sys.executable, "-P", "-m", __name__, str(seconds + _GRACE_SECONDS)]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    # Through a file, because `communicate` does not go on writing after a timeout.
    with tempfile.TemporaryFile() as source:
        source.write(request)
        source.seek(0)
        with Popen(command, env=environment, stdin=source, stdout=PIPE, stderr=PIPE) as process:
            try:
                answer = _wait(process, deadline)
            finally:
                process.kill()
    if answer is None:
        return Verdict("undecided", f"the time limit of {seconds:g} s ran out")
    if process.returncode:
        last_words = " ".join((answer[1].decode(errors="replace").splitlines() or [""])[-1].split())
        return Verdict("undecided", f"the prover stopped early: {last_words or 'out of memory'}")
    result: Verdict | InputError = pickle.loads(answer[0])
    if isinstance(result, InputError):
        raise result
    return result


def _wait(process: Popen[bytes], deadline: float) -> tuple[bytes, bytes] | None:
    while (left := deadline - time.monotonic()) > 0:
        work.check_time("proving")
        with suppress(TimeoutExpired):
            return process.communicate(timeout=min(left, _POLL_SECONDS))
    return None


def _answer(request: bytes) -> Verdict | InputError:
    try:
        claims = pickle.loads(request)
    except (AttributeError, ImportError):
        return InputError(_FOREIGN)
    everything = sympy.Tuple(*claims)
    if floats := everything.atoms(sympy.Float):
        return InputError(
            f"{float(min(floats))} is a rounded number, and a proof needs exact ones; "
            "use sympy.Rational or sympy.S(1) / 2"
        )
    names: dict[str, Value] = {}
    for symbol in sorted(everything.free_symbols, key=sympy.default_sort_key):
        if not symbol.is_commutative:
            return InputError(f"{symbol} does not commute, so it is not a number")
        if names.setdefault(str(symbol), symbol) != symbol and not symbol.is_Dummy:
            return InputError(
                f"two different symbols are named {symbol}; take them all from rseref.symbols()"
            )
    claims = [c.replace(lambda e: e.is_Derivative, lambda e: e.doit()) for c in claims]
    if any(claim in NOT_FINITE for claim in claims):
        return InputError("the expression has no finite value")
    return decide([in_riccati_functions(claim) for claim in claims])


def _serve(seconds: float) -> None:
    faulthandler.dump_traceback_later(seconds, exit=True)  # in case the caller dies first
    with suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
    sys.stdout.buffer.write(pickle.dumps(_answer(sys.stdin.buffer.read())))


if __name__ == "__main__":
    _serve(float(sys.argv[1]))
