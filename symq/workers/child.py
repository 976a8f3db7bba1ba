"""The worker process: it reads calls from standard input and answers on standard output."""

from __future__ import annotations

import faulthandler
import gc
import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

import mpmath
from sympy.core import random as sympy_random

from symq.errors import SymqError
from symq.workers import wire

MEMORY_LIMIT = 3 * 2**30

_answers: IO[bytes] | None = None
_nesting = 0


def inside() -> bool:
    """Whether this process is a worker."""
    return _answers is not None


@contextmanager
def silenced() -> Iterator[None]:
    """Drop the offers of a nested call: they are not results of the call that the caller made."""
    global _nesting
    _nesting += 1
    try:
        yield
    finally:
        _nesting -= 1


def offer(value: Any) -> None:
    """Leave a provisional result, which the caller gets if the call has to be stopped."""
    if _answers is not None and not _nesting:
        wire.write(_answers, wire.encode(("offer", value)))


def serve() -> None:
    global _answers
    calls, _answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    warnings.simplefilter("ignore")
    sys.set_int_max_str_digits(0)
    sys.setrecursionlimit(4000)
    import symq.decide.dispatch  # noqa: F401  (loaded before the first call's clock starts)

    gc.freeze()  # SymPy makes many small objects and few cycles, so collect seldom
    gc.set_threshold(50_000)
    _limit_memory()
    threading.Thread(target=_follow, args=(os.getppid(),), daemon=True).start()
    with suppress(EOFError, BrokenPipeError):
        wire.write(_answers, b"")
        while True:
            wire.write(_answers, _answer(wire.read(calls), nowhere))
    os._exit(0)


def _answer(request: bytes, nowhere: int) -> bytes:
    try:
        sys.path[:], seconds, call = wire.decode(request)
        # Ends this process from C if the caller died and can no longer stop it.
        faulthandler.dump_traceback_later(seconds + 5, exit=True, file=nowhere)
        function, args = wire.decode(call)
        sympy_random.seed(0)
        mpmath.mp.prec = 53
        return wire.encode(("value", function(*args)))
    except SymqError as error:
        return wire.encode(("error", error))
    except MemoryError:
        return wire.encode(("crash", "memory ran out"))
    except BaseException as error:
        return wire.encode(("crash", f"{type(error).__name__}: {error}"))
    finally:
        faulthandler.cancel_dump_traceback_later()


def _follow(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(0)


def _limit_memory() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
