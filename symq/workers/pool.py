"""A pool of warm worker processes that can be killed.

Workers are fresh interpreters reached through pipes. `multiprocessing` and the pools built on it either
fork, which is unsafe from a thread, or import the caller's `__main__` again, which breaks a plain script.
"""

from __future__ import annotations

import atexit
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from typing import Any, TypeVar

from symq.errors import SymqError
from symq.workers import child, wire

T = TypeVar("T")
R = TypeVar("R")

SIZE = min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from symq.workers.child import serve; serve()"
_ENVIRONMENT = {
    "PYTHONHASHSEED": "0",
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "SYMPY_CACHE_SIZE": "10000",
}


class Stopped(SymqError):
    """A call ran out of time or memory, or crashed. `offered` is its last provisional result, or None."""

    def __init__(self, reason: str, offered: Any = None) -> None:
        super().__init__(reason)
        self.offered = offered


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ENVIRONMENT,
            start_new_session=True,
        )
        self.ready = False
        self.expired = False

    def call(self, request: bytes, seconds: float) -> tuple[str, Any]:
        calls, answers = self.process.stdin, self.process.stdout
        assert calls and answers
        offered = None
        alarm = threading.Timer(seconds, self._expire)
        alarm.daemon = True
        try:
            if not self.ready:
                wire.read(answers)
                self.ready = True
            wire.write(calls, request)
            alarm.start()
            while True:
                kind, value = wire.decode(wire.read(answers))
                if kind == "crash":
                    raise Stopped(value, offered)
                if kind != "offer":
                    return kind, value
                offered = value
        except (EOFError, OSError):
            if self.expired:
                raise Stopped(f"time ran out after {seconds:g} s", offered) from None
            if not self.ready:
                raise Stopped(f"no worker process could be started with {sys.executable}") from None
            raise Stopped("the worker process died, probably for lack of memory", offered) from None
        finally:
            alarm.cancel()

    def _expire(self) -> None:
        self.expired = True
        self.process.kill()

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for stream in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                if stream:
                    stream.close()


class _Pool:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.idle: list[_Worker] = []
        self.busy: dict[_Worker, int] = {}

    def take(self) -> _Worker:
        with self.lock:
            while self.idle and self.idle[-1].process.poll() is not None:
                self.idle.pop().close()
            worker = self.idle.pop() if self.idle else _Worker()
            self.busy[worker] = threading.get_ident()
            return worker

    def give_back(self, worker: _Worker, sound: bool) -> None:
        with self.lock:
            del self.busy[worker]
            if sound and not worker.expired and len(self.idle) < SIZE:
                self.idle.append(worker)
                return
        worker.close()

    def interrupt(self, threads: set[int]) -> None:
        with self.lock:
            for worker, thread in self.busy.items():
                if thread in threads:
                    worker.process.kill()

    def close(self) -> None:
        with self.lock:
            for worker in self.busy:
                worker.process.kill()
            while self.idle:
                self.idle.pop().close()


_pool = _Pool()
_local = threading.local()


def _forget() -> None:
    global _pool
    _pool = _Pool()


atexit.register(lambda: _pool.close())
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)


def warm_up(count: int = SIZE) -> None:
    """Start workers now, so that they load SymPy while the caller does something else."""
    if not child.inside():
        with _pool.lock:
            while len(_pool.idle) + len(_pool.busy) < count:
                _pool.idle.insert(0, _Worker())


def run(function: Callable[..., R], args: tuple[Any, ...], seconds: float) -> R:
    """`function(*args)` in a worker. A SymqError passes through; any other failure raises `Stopped`.

    The clock starts once the worker is up. Inside a worker the call is direct, under that worker's limit.
    """
    if child.inside():
        with child.silenced():
            return function(*args)
    try:
        request = wire.encode((sys.path, seconds, wire.encode((function, args))))
    except Exception as error:
        raise Stopped(f"it cannot be sent to a worker process ({type(error).__name__}: {error})") from None
    worker, sound = _pool.take(), False
    try:
        if getattr(_local, "cancelled", None) and _local.cancelled.is_set():
            raise Stopped("interrupted")
        kind, value = worker.call(request, seconds)
        sound = True
    finally:
        _pool.give_back(worker, sound)
    if kind == "error":
        raise value
    return value


def parallel(function: Callable[[T], R], items: Iterable[T]) -> Iterator[tuple[T, R]]:
    """Each item with `function(item)`, as they finish, on one thread a core.

    If the caller is interrupted or stops early, the workers that those threads are using are killed.
    """
    if child.inside():
        yield from ((item, function(item)) for item in items)
        return
    threads: set[int] = set()
    cancelled = threading.Event()

    def enrol() -> None:
        threads.add(threading.get_ident())
        _local.cancelled = cancelled

    with ThreadPoolExecutor(SIZE, initializer=enrol) as executor:
        try:
            futures = {executor.submit(function, item): item for item in items}
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            cancelled.set()
            executor.shutdown(wait=False, cancel_futures=True)
            _pool.interrupt(threads)
