"""Estimates from the workloads of parallel queues, sampled along one long path."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from symq.errors import InputError
from symq.simulate.lindley import BATCHES, Floats, batch_means, number
from symq.verdict import Estimate


class WorkloadPath:
    """A simulated path: `workloads` has a row for each observation and a column for each queue."""

    def __init__(self, workloads: Floats, method: str) -> None:
        self.workloads, self.method = workloads, method

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.method}>"

    def workload_lst(self, s: Sequence[Any]) -> Estimate:
        """The mean of `exp(-s_1 W^1 - s_2 W^2 - ...)`."""
        return batch_means(np.exp(-self.workloads @ self._point(s, "s")), self.method)

    def workload_cdf(self, x: Sequence[Any]) -> Estimate:
        """The probability that no workload exceeds its entry of `x`. An entry `inf` leaves its queue out."""
        return self._probability((self.workloads <= self._point(x, "x", infinite=True)).all(axis=1))

    def workload_moment(self, orders: Sequence[int]) -> Estimate:
        """The mean of the product of each workload raised to its order."""
        powers = self._point(orders, "orders")
        if (powers < 0).any():
            raise InputError(f"the orders must not be negative: {orders}")
        return batch_means(np.prod(self.workloads**powers, axis=1), self.method)

    def _probability(self, events: Any) -> Estimate:
        """An event that was never seen is not thereby impossible: the error is at least one observation."""
        estimate = batch_means(events, self.method)
        return replace(estimate, error=max(estimate.error, 1 / len(events)))

    def _point(self, values: Any, name: str, length: int | None = None, infinite: bool = False) -> Floats:
        point = vector(values, name, infinite)
        length = self.workloads.shape[1] if length is None else length
        if len(point) != length:
            raise InputError(f"{name} must have {length} values, not {len(point)}")
        return point

    def _column(self, queue: Any) -> int:
        queues = self.workloads.shape[1]
        if queue not in range(1, queues + 1):
            raise InputError(f"queues are numbered from 1 to {queues}: there is no queue {queue}")
        return int(queue) - 1


def vector(values: Any, name: str, infinite: bool = False) -> Floats:
    """A sequence of real numbers."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a sequence, with one value for each queue, not {values!r}")
    return np.array([np.inf if infinite and value == np.inf else number(value, name) for value in values])


def require_regeneration(waits: Floats, queue: int) -> None:
    """Batches are not independent, and their scatter is no error, unless the queue empties within each."""
    if not all((batch == 0).any() for batch in np.array_split(waits, BATCHES)):
        raise InputError(
            f"queue {queue} is too close to instability for {len(waits):,} arrivals: "
            "it seldom empties, so no error could be stated; simulate more arrivals"
        )
