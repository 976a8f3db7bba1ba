"""Lindley's recursion, and the error of an average along its path.

The work found by successive arrivals obeys `W[n + 1] = max(W[n] + X[n], 0)`, where `X[n]` is a service time
less the gap to the next arrival. With `S` the partial sums of `X`, the solution is `W = S - min(S so far)`,
which needs no loop.

>>> lindley([2.0, -3.0, 1.0, -0.5]).tolist()
[0.0, 2.0, 0.0, 1.0, 0.5]
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symq.errors import InputError
from symq.verdict import Estimate

Floats = NDArray[np.float64]

BATCHES = 40
SHORTEST_RUN = 1000


def lindley(increments: ArrayLike, start: ArrayLike = 0.0) -> Floats:
    """`W[0] = start, W[1], ..., W[n]` for `n` increments along axis 0. An empty queue is exactly 0."""
    steps = np.asarray(increments, dtype=float)
    walk = np.empty((len(steps) + 1, *steps.shape[1:]))
    walk[0], walk[1:] = start, steps
    np.cumsum(walk, axis=0, out=walk)
    walk -= np.minimum(np.minimum.accumulate(walk, axis=0), 0.0)
    return walk


def batch_means(samples: ArrayLike, method: str, statistic: Callable[[Floats], Any] = np.mean) -> Estimate:
    """A statistic of a stationary path, with its standard error from the scatter between batches.

    The path, along the first axis, is cut into long batches, which are nearly independent although
    neighbouring samples are not. A first batch is dropped, so that the start leaves no trace.
    """
    path = np.asarray(samples, dtype=float)
    size = len(path) // (BATCHES + 1)
    if size < 2:
        raise InputError(f"{len(path)} samples are too few to estimate an error")
    path = path[-size * BATCHES :]
    scatter = np.std([statistic(batch) for batch in np.split(path, BATCHES)], ddof=1)
    return Estimate(float(statistic(path)), float(scatter) / math.sqrt(BATCHES), method)


def generator(seed: Any) -> np.random.Generator:
    """The random numbers of one run."""
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise InputError(f"a seed must be a non-negative integer, not {seed!r}")
    return np.random.default_rng(int(seed))


def number(value: Any, name: str) -> float:
    """A parameter of a simulation, which must be a finite real number."""
    try:
        result = math.nan if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"a simulation needs a real number for {name}, not {value!r}")
    return result


def run_length(value: Any, name: str = "arrivals") -> int:
    """The length of a run: a whole number, large enough to be cut into batches."""
    length = number(value, name)
    if length != int(length) or length < SHORTEST_RUN:
        raise InputError(f"{name} must be a whole number of at least {SHORTEST_RUN}, not {value!r}")
    return int(length)
