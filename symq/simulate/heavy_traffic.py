"""The fork-join queue's limiting diffusion, simulated from its definition.

Each queue is a Brownian path less its running minimum. A plain random walk misses the dips between its
points, and so is too low by about the root of the step. Here each step's dip is drawn too, from the law of a
Brownian bridge's minimum, so that every single queue is exact. Within one step the dips of different queues
are correlated as their inputs are, which is only nearly right; it matters where two queues last emptied in
the same step, and the bias is at most about half the standard error of a run of the default length.

>>> mean = heavy_traffic_fork_join(sigma0=1, sigma=0, c=1, steps=50_000).response_moment(1)
>>> abs(mean.value - 0.5) < 4 * mean.error
True
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from symq.errors import InputError, ModelError
from symq.simulate.lindley import BATCHES, SHORTEST_RUN, Floats, batch_means, generator, number, run_length
from symq.verdict import Estimate

_STEP = 0.2  # in units of the time that a queue takes to forget its state
_BATCH = 200  # the least length of a batch, in the same units


def heavy_traffic_fork_join(
    sigma0: Any,
    sigma: Any,
    c: Any,
    servers: Any = None,
    *,
    t: Any = math.inf,
    steps: int = 10**6,
    seed: int = 0,
) -> DiffusionSample:
    """Run the diffusion of `symq.models.HeavyTrafficForkJoin`, with any number of like or unequal servers.

    Args:
        t: the time after an empty start, reached by many short runs; by default, the steady state.
        steps: how many steps each queue takes in all.
    """
    time = math.inf if t == math.inf else number(t, "t")
    if time <= 0:
        raise InputError(f"t must be positive, not {t}")
    return DiffusionSample(*parameters(sigma0, sigma, c, servers), time, run_length(steps, "steps"), seed)


def parameters(sigma0: Any, sigma: Any, c: Any, servers: Any) -> tuple[float, Floats, Floats]:
    """sigma0, and sigma and c for each queue, checked to make a stable diffusion."""
    given = {
        name: np.array([number(x, name) for x in value] if _is_many(value) else number(value, name))
        for name, value in (("sigma", sigma), ("c", c))
    }
    lengths = [len(values) for values in given.values() if values.ndim]
    size = number([*lengths, 2][0] if servers is None else servers, "servers")
    if size < 1 or size != int(size) or any(length != size for length in lengths):
        raise InputError("servers must be a positive integer, and the length of any sequence for sigma or c")
    common, (own, drift) = number(sigma0, "sigma0"), (np.broadcast_to(v, int(size)) for v in given.values())
    if drift.min() <= 0:
        raise ModelError(f"the system is unstable: it needs c > 0, not c = {drift.min():g}")
    if min(common, own.min()) < 0 or max(common, own.max()) == 0:
        raise ModelError("sigma0 and sigma must not be negative, nor all 0")
    return common, own, drift


def order(n: Any) -> float:
    """The order of a moment."""
    if (result := number(n, "n")) < 1:
        raise InputError(f"the order of a moment must be at least 1, not {n}")
    return result


def _is_many(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


class DiffusionSample:
    """A run's estimates, each with one standard error. Only one queue's path is in memory at a time."""

    def __init__(self, sigma0: float, sigma: Floats, c: Floats, t: float, steps: int, seed: int) -> None:
        self._sigma0, self._sigma, self._c = sigma0, sigma, c
        memory = (sigma0**2 + sigma**2) / (2 * c**2)
        self._step = _STEP * memory[memory > 0].min()
        if t == math.inf:
            self._step = max(self._step, _BATCH * (BATCHES + 1) * memory.max() / steps)
            self._shape: tuple[int, ...] = (steps,)
            self._method = f"simulation of the diffusion, {steps:,} steps"
        else:
            length = min(max(math.ceil(t / self._step), 32), steps // SHORTEST_RUN)
            self._step, self._shape = t / length, (length, steps // length)
            self._method = f"simulation of the diffusion, {steps // length:,} runs of {length} steps"
        self._seeds = generator(seed).integers(2**62, size=len(c) + 1)
        self._common = self._noise(0)
        self._response = reduce(np.maximum, map(self._delay, range(1, len(c) + 1)))

    def response_moment(self, n: Any) -> Estimate:
        """E kappa^n."""
        return batch_means(self._response ** order(n), self._method)

    def response_cdf(self, z: Any) -> Estimate:
        """P(kappa <= z)."""
        return batch_means(self._response <= number(z, "z"), self._method)

    def correlation(self, i: int = 1, j: int = 2) -> Estimate:
        """The correlation of the delays in queues i and j."""
        for k in (i, j):
            if k not in range(1, len(self._c) + 1):
                raise InputError(f"queues are numbered from 1 to {len(self._c)}: there is no queue {k}")
        pair = np.column_stack([self._delay(int(i)), self._delay(int(j))])
        if not pair.any(axis=0).all():
            raise ModelError("a queue with sigma0 = sigma = 0 is always empty, so it has no correlation")
        return batch_means(pair, self._method, lambda batch: np.ravel(np.corrcoef(batch.T))[1])

    def _noise(self, k: int) -> Floats:
        """Standard normal variables for the steps of the k-th Brownian motion, and for their dips."""
        return generator(self._seeds[k]).standard_normal((2, *self._shape))

    def _delay(self, k: int) -> Floats:
        """Queue k along the one long run, or at the end of each short one."""
        sigma, c = self._sigma[k - 1], self._c[k - 1]
        spread = math.hypot(sigma, self._sigma0)
        move, hidden = (sigma * self._noise(k) - self._sigma0 * self._common) / (spread or 1.0)
        move = spread * math.sqrt(self._step) * move - c * self._step
        below_end = (move + np.sqrt(move**2 - 2 * spread**2 * self._step * log_ndtr(hidden))) / 2
        path = np.cumsum(move, axis=0)
        delay = path - np.minimum.accumulate(path - below_end, axis=0)
        return delay if delay.ndim == 1 else delay[-1]
