"""Parallel queues with common Poisson arrivals, run customer by customer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from symq.errors import InputError, ModelError
from symq.simulate.lindley import Floats, batch_means, generator, lindley, number, run_length
from symq.simulate.paths import WorkloadPath, require_regeneration
from symq.verdict import Estimate


class ArrivalPath(WorkloadPath):
    """The workloads that Poisson arrivals find, which have the stationary law, and their `services`."""

    def __init__(self, workloads: Floats, services: Floats, method: str) -> None:
        super().__init__(workloads, method)
        self.services = services

    def chi(self, i: int, s: Sequence[Any]) -> Estimate:
        """The transform of the workloads at the stations before `i`, when a busy period of `i` begins."""
        column = self._column(i)
        found = self.workloads[self.workloads[:, column] == 0, :column]
        return batch_means(np.exp(-found @ self._point(s, "s", column)), self.method)

    def gamma(self, i: int, s: Sequence[Any]) -> Estimate:
        """The transform of the work that arrives for the stations before `i` in a busy period of `i`.

        Only the excess over the work for station `i` counts.
        """
        column = self._column(i)
        starts = np.flatnonzero(self.workloads[:, column] == 0)
        excess = np.add.reduceat(self.services[:, :column] - self.services[:, [column]], starts)[:-1]
        return batch_means(np.exp(-excess @ self._point(s, "s", column)), self.method)


def ordered_fork_join(
    rate: Any,
    services: Callable[[np.random.Generator, int], Any],
    *,
    arrivals: int = 400_000,
    seed: int = 0,
) -> ArrivalPath:
    """Simulate the system. `services(random, n)` draws the service times of `n` customers, a row each.

    The parts need not be ordered, so this also shows what happens where the model does not apply.

    >>> run = ordered_fork_join(0.5, lambda random, n: random.exponential(size=(n, 1)) * [1, 0.5])
    >>> mean = run.workload_moment([1, 0])
    >>> abs(mean.value - 1) < 4 * mean.error
    True
    """
    intensity, count, random = number(rate, "the arrival rate"), run_length(arrivals), generator(seed)
    if intensity <= 0:
        raise ModelError(f"the arrival rate must be positive, not {rate}")
    if not callable(services):
        raise InputError(
            f"services must be a function (random, n) that draws service times, not {services!r}"
        )
    times = np.asarray(services(random, count), dtype=float)
    if times.ndim != 2 or len(times) != count or not times.size:
        raise InputError(
            f"services(random, n) must have n rows and a column a station, not shape {times.shape}"
        )
    if not (np.isfinite(times) & (times >= 0)).all():
        raise ModelError("service times must be finite and not negative")
    workloads = lindley(times[:-1] - random.exponential(1 / intensity, (count - 1, 1)))
    for k, load in enumerate(intensity * times.mean(axis=0), 1):
        if load >= 1:
            raise ModelError(
                f"station {k} is unstable: stability needs rho < 1, but the sample has {load:.4g}"
            )
        require_regeneration(workloads[:, k - 1], k)
    return ArrivalPath(workloads, times, f"Lindley recursion, {count:,} arrivals")
