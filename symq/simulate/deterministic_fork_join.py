"""Exponential servers in parallel with periodic arrivals, run customer by customer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from symq.errors import InputError, ModelError
from symq.simulate.lindley import batch_means, generator, lindley, number, run_length
from symq.simulate.paths import WorkloadPath, require_regeneration, vector
from symq.verdict import Estimate


class QueuePath(WorkloadPath):
    """A simulated path that also holds the queue lengths, in `lengths`."""

    def __init__(self, workloads: Any, lengths: Any, method: str) -> None:
        super().__init__(workloads, method)
        self.lengths = lengths

    def pmf(self, n: Sequence[int]) -> Estimate:
        """The probability that the queue lengths are `n`."""
        return self._probability((self.lengths == self._point(n, "n")).all(axis=1))

    def pgf(self, z: Sequence[Any]) -> Estimate:
        """The mean of the product of `z_k` to the power of the length of queue `k`."""
        return batch_means(np.prod(self._point(z, "z") ** self.lengths, axis=1), self.method)

    def correlation(self, i: int, j: int) -> Estimate:
        """The correlation coefficient of the lengths of queues `i` and `j`."""

        def coefficient(pairs: Any) -> float:
            if not pairs.std(axis=0).all():
                raise InputError("a queue is too seldom busy to give a correlation; simulate more arrivals")
            return np.corrcoef(pairs.T)[0, 1]

        return batch_means(self.lengths[:, [self._column(i), self._column(j)]], self.method, coefficient)


def deterministic_fork_join(
    rho: Sequence[Any], a: Any = 1, *, arrivals: int = 400_000, seed: int = 0
) -> QueuePath:
    """Simulate the system, and look at it once at a uniformly random time between each arrival and the next.

    >>> idle = deterministic_fork_join([0.5, 0.8], arrivals=50_000).workload_cdf([0, float("inf")])
    >>> abs(idle.value - 0.5) < 4 * idle.error
    True
    """
    loads, gap, count, random = vector(rho, "rho"), number(a, "a"), run_length(arrivals), generator(seed)
    if gap <= 0 or not len(loads) or not ((loads > 0) & (loads < 1)).all():
        raise ModelError(
            f"a stable system needs a > 0 and each load in 0 < rho < 1, not a = {a}, rho = {rho}"
        )
    customers = np.arange(count)
    phases = gap * random.random(count)
    workloads, lengths = np.empty((len(loads), count)), np.empty((len(loads), count), np.int32)
    for k, load in enumerate(loads):
        services = random.exponential(gap * load, count)
        waits = lindley(services[:-1] - gap)
        require_regeneration(waits, k + 1)
        workloads[k] = np.maximum(waits + services - phases, 0)
        departures = gap * customers + waits + services
        lengths[k] = customers + 1 - np.searchsorted(departures, gap * customers + phases)
    return QueuePath(workloads.T, lengths.T, f"Lindley recursion, {count:,} arrivals")
