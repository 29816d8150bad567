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
from rseref.symbolic.claims import check_numbers
from rseref.symbolic.decisions import Decision, decide

MAX_BYTES = 4 * 2**30
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 2
_FOREIGN = "the expression holds a class of your own; write it with SymPy's functions, J and H"


def decide_within(pairs: list[tuple[Value, Value]], seconds: float) -> Decision:
    """Whether the two sides of each pair are equal; undecided if that takes longer."""
    deadline = time.monotonic() + seconds
    try:
        request = pickle.dumps(pairs)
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
        return Decision("undecided", f"the time limit of {seconds:g} s ran out")
    if process.returncode:
        last_words = " ".join((answer[1].decode(errors="replace").splitlines() or [""])[-1].split())
        return Decision("undecided", f"the prover stopped early: {last_words or 'out of memory'}")
    result: Decision | InputError = pickle.loads(answer[0])
    if isinstance(result, InputError):
        raise result
    return result


def _wait(process: Popen[bytes], deadline: float) -> tuple[bytes, bytes] | None:
    while (left := deadline - time.monotonic()) > 0:
        work.check_time("proving")
        with suppress(TimeoutExpired):
            return process.communicate(timeout=min(left, _POLL_SECONDS))
    return None


def _answer(request: bytes) -> Decision | InputError:
    try:
        # Unpickling simplifies, and would hide a 0/0 or cancel two sides that have no value.
        with sympy.evaluate(False):
            pairs = pickle.loads(request)
            as_written = [sympy.Add(left, sympy.Mul(-1, right)) for left, right in pairs]
        simplified = pickle.loads(request)
    except (AttributeError, ImportError):
        return InputError(_FOREIGN)
    try:
        check_numbers([side for pair in pairs + simplified for side in pair])
    except InputError as error:
        return error
    return decide([_prepared(left - right) for left, right in simplified], as_written)


def _prepared(claim: Value) -> Value:
    return in_riccati_functions(claim.replace(lambda e: e.is_Derivative, lambda e: e.doit()))


def _serve(seconds: float) -> None:
    faulthandler.dump_traceback_later(seconds, exit=True)  # in case the caller dies first
    with suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
    sys.stdout.buffer.write(pickle.dumps(_answer(sys.stdin.buffer.read())))


if __name__ == "__main__":
    _serve(float(sys.argv[1]))
