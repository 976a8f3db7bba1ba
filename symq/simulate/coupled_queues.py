"""Two slotted queues with dependent arrivals, from the recursion `u' = max(u - 1, 0) + a` alone.

`coupled_queues` runs the recursion. `coupled_queues_chain` solves it as a Markov chain with queue 2 cut off,
which reaches probabilities that no run could. Ordered by the content of queue 1, the transition matrix is
made of the same few sparse blocks `B[k]`, one for each size of batch, and goes down by one level at most.
So it is never built: the first passage one level down obeys `G = sum of B[k] G^k`, and the levels follow
in turn by Ramaswami's recursion, in which the smallest probabilities keep their relative accuracy.

>>> x, y = sp.symbols("x y")
>>> chain = coupled_queues_chain(1 / (2 - x / 2 - y / 2), (x, y), size=60)
>>> round(chain.mean(1).value, 9)
1.0
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from scipy import sparse
from threadpoolctl import threadpool_limits

from symq.errors import InputError, ModelError
from symq.simulate.batches import batch_table
from symq.simulate.lindley import Floats, batch_means, generator, lindley, number, run_length
from symq.verdict import Estimate

SIZES = range(8, 1001)
ROUNDING = 1e-12
SWEEPS, COMMON = 8, 6
"""Batches above `COMMON` are rare, so their terms are brought up to date only once in `SWEEPS` sweeps."""
MOST_ENTRIES = 50_000_000

OfContents = Callable[[Any, Any], Any]


class Contents(ABC):
    """The stationary law of the two contents at the start of a slot. Each answer comes with its error."""

    @abstractmethod
    def expect(self, f: OfContents, given: OfContents | None = None) -> Estimate:
        """The mean of `f(u1, u2)`, or its mean where `given(u1, u2)` is true. Both get NumPy arrays."""

    def pmf(self, n: int, l: int) -> Estimate:
        """`P(u_1 = n, u_2 = l)`."""
        first, second = self._content(n), self._content(l)
        return self.expect(lambda u1, u2: (u1 == first) & (u2 == second))

    def marginal_pmf(self, i: int, n: int) -> Estimate:
        """`P(u_i = n)`."""
        axis, content = _axis(i), self._content(n)
        return self.expect(lambda *u: u[axis] == content)

    def mean(self, i: int) -> Estimate:
        """`E[u_i]`."""
        axis = _axis(i)
        return self.expect(lambda *u: u[axis])

    def _content(self, n: Any) -> float:
        content = number(n, "a content")
        if content < 0 or content != int(content):
            raise InputError(f"a content must be a whole number, not {n!r}")
        return content


class Chain(Contents):
    """The solved chain. An error is the change from a chain three quarters of the size.

    Attributes:
        probabilities: `P(u_1 = n, u_2 = l)` at `[n, l]`. The entries near the far edges feel the cut.
    """

    def __init__(self, probabilities: Floats, smaller: Floats) -> None:
        self.probabilities, self._smaller = probabilities, smaller

    def __repr__(self) -> str:
        return "<Markov chain of {} x {} states>".format(*self.probabilities.shape)

    def expect(self, f: OfContents, given: OfContents | None = None) -> Estimate:
        value, rough = (self._mean(law, f, given) for law in (self.probabilities, self._smaller))
        return Estimate(value, abs(value - rough) + ROUNDING * abs(value), repr(self).strip("<>"))

    def _mean(self, law: Floats, f: OfContents, given: OfContents | None) -> float:
        contents = np.indices(law.shape)
        if given is not None:
            law = law * given(*contents)
            if not law.any():
                raise InputError("the condition has probability 0 in this chain; try a larger size")
            law /= law.sum()
        return float(np.sum(law * f(*contents)))

    def _content(self, n: Any) -> float:
        if (content := super()._content(n)) >= len(self._smaller):
            raise InputError(f"a content of {n} is too near the chain's edge; take a size above {2 * n}")
        return content


class Path(Contents):
    """A simulated path. An error is one standard error, by batch means."""

    def __init__(self, contents: Any) -> None:
        self._contents = contents

    def __repr__(self) -> str:
        return f"<Lindley recursion, {len(self._contents):,} slots>"

    def expect(self, f: OfContents, given: OfContents | None = None) -> Estimate:
        u1, u2 = self._contents.T
        weights = np.ones(len(u1)) * (True if given is None else given(u1, u2))
        if not weights.any():
            raise InputError("the condition never held in this run; try more slots, or the Markov chain")
        values = weights * f(u1, u2)
        ratio = values.sum() / weights.sum()
        spread = batch_means(ratio + (values - ratio * weights) / weights.mean(), repr(self).strip("<>"))
        # An event that never occurred may still have a chance of about one in the number of slots.
        return Estimate(float(ratio), max(spread.error, float(1 / weights.sum())), spread.method)


def coupled_queues(
    arrivals: Any, variables: Sequence[sp.Symbol] | None = None, *, slots: int = 1_000_000, seed: int = 0
) -> Path:
    """Simulate the queues. `arrivals` is a pgf in two `variables`, or a table of `P(i, j)`."""
    slots, table = run_length(slots, "slots"), _stable(batch_table(arrivals, variables))
    draws = generator(seed).choice(table.size, slots, p=table.ravel())
    batches = np.stack(np.divmod(draws, table.shape[1]), axis=1)
    return Path(lindley(batches - 1)[:-1].astype(np.int64) + batches)


def coupled_queues_chain(
    arrivals: Any, variables: Sequence[sp.Symbol] | None = None, *, size: int = 80
) -> Chain:
    """Solve the chain for contents below `size`. `arrivals` is a pgf in two `variables`, or a table.

    For `P(n, l)`, take a size well above `n + l`: the likely path there may pass far out along an axis.
    """
    if number(size, "the size") not in SIZES:
        raise InputError(f"the size must be a whole number from {SIZES[0]} to {SIZES[-1]}, not {size!r}")
    size, table = int(size), _stable(batch_table(arrivals, variables))
    if min(len(table), 2 * size) * size**2 > MOST_ENTRIES:
        raise InputError(f"with batches of up to {len(table) - 1}, a size of {size} needs too much memory")
    with threadpool_limits(1):  # on a busy machine, threads make these small products ten times as slow
        return Chain(_stationary(table, size), _stationary(table, 3 * size // 4))


def _axis(i: Any) -> int:
    if number(i, "a queue's number") not in (1, 2):
        raise InputError(f"the queues are numbered 1 and 2: there is no queue {i!r}")
    return int(i) - 1


def _stable(table: Floats) -> Floats:
    for i, counts in enumerate(np.indices(table.shape), 1):
        if (rate := np.sum(counts * table)) > 1 - ROUNDING:
            raise ModelError(f"queue {i} is unstable: its arrival rate {rate:.6g} is not below 1")
    return table


def _blocks(table: Floats, size: int) -> list[Any]:
    """`B[k][l, m]`: the chance that `k` come to queue 1 while queue 2 goes from `l` to `m`."""
    largest = 2 * size - 1
    rows = [*table[:largest], table[largest:].sum(axis=0)] if len(table) > largest else [*table]
    rows += [np.zeros(table.shape[1])] * (2 - len(rows))
    before, batch = (grid.ravel() for grid in np.indices((size, table.shape[1])))
    after = np.minimum(np.maximum(before - 1, 0) + batch, size - 1)
    return [sparse.csr_array((row[batch], (before, after)), shape=(size, size)) for row in rows]


def _stationary(table: Floats, size: int) -> Floats:
    blocks, identity = [block.tocoo() for block in _blocks(table, size)], np.eye(size)
    down, returns = identity, [block.toarray() for block in blocks[1:]]
    for sweep in range(SWEEPS * (size // 2) + 1):
        # returns[k]: one step, then down through the levels, ending k levels above the start.
        whole = sweep % SWEEPS == 0
        for k in reversed(range(len(returns) - 1 if whole else min(len(returns) - 1, COMMON))):
            block, returns[k] = blocks[k + 1], returns[k + 1] @ down
            returns[k][block.row, block.col] += block.data
        stay = np.linalg.inv((identity - returns[0]).T).T
        previous, down = down, stay @ blocks[0]
        if whole and np.allclose(down, previous, rtol=1e-14, atol=1e-290):
            break
    levels = [_invariant(down)]
    for n in range(1, size):
        sources = [(levels[0], n - 1), *((levels[j], n - j) for j in range(1, n))]
        levels.append(
            sum((law @ returns[k] for law, k in sources if k < len(returns)), np.zeros(size)) @ stay
        )
    mass = np.linalg.solve((identity - sum(returns)).T, levels[0]).sum()
    return np.array(levels) / mass


def _invariant(matrix: Floats) -> Floats:
    """The stationary vector of a stochastic matrix, up to a factor, by Grassmann, Taksar and Heyman."""
    matrix, first = matrix.copy(), len(matrix) - 1
    while first and (leaving := matrix[first, :first].sum()) > 0:
        matrix[:first, first] /= leaving
        matrix[:first, :first] += np.outer(matrix[:first, first], matrix[first, :first])
        first -= 1
    law = np.zeros(len(matrix))
    law[first] = 1
    for state in range(first + 1, len(matrix)):
        law[state] = law[:state] @ matrix[:state, state]
    return law
