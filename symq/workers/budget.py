"""Soft limits on one step inside a worker, so that a slow method leaves time for the next.

A budget counts processor time, so a busy machine does not change which method succeeds. It can only
interrupt Python code; the pool's hard limit deals with the rest. Without interval timers (Windows) or
outside the main thread, a budget does nothing.
"""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

_TICK = 0.02


@dataclass(eq=False)
class Budget:
    """If `spent`, the block was interrupted, and nothing that it computed since may be believed."""

    ends: float
    deadline: float
    spent: bool = False


class _OutOfTime(BaseException):
    """Not an `Exception`, so that library code does not swallow it."""


_open: list[Budget] = []


def _tick(signum: int, frame: Any) -> None:
    used, now = time.process_time(), time.monotonic()
    for depth, limit in enumerate(_open):
        if used > limit.ends or now > limit.deadline:
            # An exception raised in a finalizer or in this module's own bookkeeping would be lost.
            if frame and (frame.f_code.co_name in ("__del__", "__exit__") or frame.f_globals is globals()):
                return
            for inner in _open[depth:]:
                inner.spent = True
            raise _OutOfTime


def remaining() -> float:
    """The seconds left to the innermost block: a limit to hand to C code, which cannot be interrupted."""
    used, now = time.process_time(), time.monotonic()
    return max(0.0, min((min(b.ends - used, b.deadline - now) for b in _open), default=float("inf")))


@contextmanager
def budget(seconds: float, deadline: float = float("inf")) -> Iterator[Budget]:
    """Leave the block after `seconds` of processor time, or at `deadline` on the monotonic clock."""
    limit = Budget(time.process_time() + seconds, deadline)
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield limit
        return
    depth = len(_open)
    if not depth:
        signal.signal(signal.SIGPROF, _tick)
        signal.setitimer(signal.ITIMER_PROF, _TICK, _TICK)
    _open.append(limit)
    try:
        yield limit
    except (_OutOfTime, Exception):
        # C code that was interrupted in a callback reports it as an error of its own.
        if not limit.spent or any(outer.spent for outer in _open[:depth]):
            raise
    finally:
        del _open[depth:]
        if not depth:
            signal.setitimer(signal.ITIMER_PROF, 0)
