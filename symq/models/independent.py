"""The largest of independent Brownian motions, each reflected at 0 and started there.

Both of Varma and Makowski's bounds are such maxima. A queue is a pair (c, variance): its input has the drift
-c < 0. In the steady state it is exponential with the rate 2 c / variance.

>>> moment({(sp.S.One, sp.S(2)): sp.S(3)}, sp.S.One, sp.oo)
11/6
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping

import sympy as sp
from sympy.core.symbol import uniquely_named_symbol

Queues = Mapping[tuple[sp.Expr, sp.Expr], sp.Expr]  # how many there are of each kind

# Above these, an exact sum gives way to one integral.
_MOST_TERMS = 256
_MOST_SERVERS = 2000


def tail(c: sp.Expr, variance: sp.Expr, z: sp.Expr, t: sp.Expr) -> sp.Expr:
    """P(one queue exceeds z >= 0 at time t), by the reflection principle: two positive terms."""
    if variance.is_zero or t.is_zero:
        return sp.S.Zero
    steady = sp.exp(-2 * c * z / variance)
    if t is sp.oo:
        return steady
    spread = sp.sqrt(2 * variance * t)
    return (sp.erfc((z + c * t) / spread) + steady * sp.erfc((z - c * t) / spread)) / 2


def cdf(queues: Queues, z: sp.Expr, t: sp.Expr) -> sp.Expr:
    """P(no queue exceeds z >= 0 at time t)."""
    return sp.Mul(*((1 - tail(*queue, z, t)) ** count for queue, count in queues.items()))


def moment(queues: Queues, n: sp.Expr, t: sp.Expr) -> sp.Expr:
    """The n-th moment of the largest queue at time t."""
    if n.is_zero:
        return sp.S.One
    queues = {queue: count for queue, count in queues.items() if not queue[1].is_zero}
    if not queues or t.is_zero:
        return sp.S.Zero
    if t is sp.oo:
        rates = [(2 * c / variance, count) for (c, variance), count in queues.items()]
        if len(rates) == 1 and n.is_Integer and (rates[0][1] > _MOST_SERVERS) is not sp.true:
            return _alike(int(n), rates[0][1]) / rates[0][0] ** n
        if all(m.is_Integer for _, m in rates) and math.prod(m + 1 for _, m in rates) <= _MOST_TERMS:
            return _inclusion_exclusion(rates, n)
    z = uniquely_named_symbol("z", [n, t, *itertools.chain(*queues), *queues.values()], positive=True)
    return sp.Integral(n * z ** (n - 1) * (1 - cdf(queues, z, t)), (z, 0, sp.oo))


def _alike(n: int, count: sp.Expr) -> sp.Expr:
    """At rate 1 the maximum is a sum of exponentials with the rates 1..count, whose cumulants are harmonic
    numbers. Moments follow from cumulants by a recurrence whose terms are all positive."""
    cumulants = [sp.factorial(j) * sp.harmonic(count, j + 1) for j in range(n)]
    moments = [sp.S.One]
    for m in range(n):
        terms = (math.comb(m, j) * cumulants[j] * moments[m - j] for j in range(m + 1))
        moments.append(sp.expand_mul(sp.Add(*terms)))
    return moments[n]


def _inclusion_exclusion(rates: list[tuple[sp.Expr, sp.Expr]], n: sp.Expr) -> sp.Expr:
    """The minimum over a subset is exponential. Subsets with as many of each kind make one term."""
    terms = []
    for taken in itertools.product(*(range(int(count) + 1) for _, count in rates)):
        if any(taken):
            ways = math.prod(math.comb(int(count), k) for (_, count), k in zip(rates, taken, strict=True))
            total = sp.Add(*(k * rate for (rate, _), k in zip(rates, taken, strict=True)))
            terms.append(-((-1) ** sum(taken)) * ways / total**n)
    return sp.factorial(n) * sp.Add(*terms)
