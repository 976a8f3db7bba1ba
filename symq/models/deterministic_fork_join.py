"""Exponential servers in parallel, all fed by the same periodic arrivals.

After D. Pinotsi and M. A. Zazanis, "Synchronized Queues with Deterministic Arrivals".

At a fixed fraction `u` of the way from one arrival to the next the queues are independent. Queue `k` is then
busy with probability `sigma_k^u = exp(-theta_k u)`, where `theta_k = (1 - sigma_k) / rho_k`, and its length
is then geometric. So each stationary quantity is the integral over `0 < u < 1` of a product with one factor
for each queue. The paper multiplies the product out, which gives `2^m` terms of both signs.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import prod
from typing import Any

import sympy as sp

from symq.errors import ModelError
from symq.models import base
from symq.transforms.subsets import integrate_product

MOST_TERMS = 64
LARGEST_EXACT_POWER = 10

_PHASE = sp.Dummy("u", positive=True)


class DeterministicForkJoin(base.Model):
    """Synchronized D/M/1 queues in the steady state.

    Args:
        rho: each server's load `1 / (a mu_k)`, between 0 and 1.
        a: the time between arrivals.

    >>> from symq import evaluate
    >>> model = DeterministicForkJoin(rho=[0.5, 0.8])
    >>> round(float(evaluate(model.pmf([0, 0]))), 6)
    0.123877
    """

    def __init__(self, rho: Sequence[Any], a: Any = 1) -> None:
        self.rho = tuple(base.positive(load, "a load rho") for load in base.sequence(rho, "rho"))
        self.a = base.positive(a, "the time a between arrivals")
        for k, load in enumerate(self.rho, 1):
            base.require(load < 1, f"queue {k} is unstable: stability needs rho < 1, but rho_{k} = {load}")
        self._sigma = {load: -load * sp.LambertW(-sp.exp(-1 / load) / load) for load in set(self.rho)}

    def _parameters(self) -> dict[str, Any]:
        return {"rho": self.rho, "a": self.a}

    def sigma(self, k: int) -> sp.Expr:
        """The root below 1 of `x = exp(-(1 - x) / rho_k)`: how often an arrival finds queue `k` busy."""
        return self._sigma[self._load(k)]

    def pgf(self, z: Sequence[Any]) -> sp.Expr:
        """The joint generating function of the queue lengths, for `abs(z_k) < 1 / sigma_k`."""
        weights = []
        for k, point in enumerate(self._arguments(z, "z"), 1):
            if point.is_number and (abs(point) > 1) is sp.true:
                message = f"the pgf diverges at z_{k} = {point}: it needs abs(z_{k}) < 1/sigma_{k}"
                base.require(abs(point) * self.sigma(k) < 1, message)
            weights.append((1 - point) / (1 - point * self.sigma(k)))
        return self._average(weights)

    def pmf(self, n: Sequence[Any]) -> sp.Expr:
        """The probability that the queue lengths are `n`: one integral of a positive function.

        Where no queue is empty the integral has a single term, and comes in closed form.
        """
        constants, factors, decay = [], [], []
        for load, value in zip(self.rho, self._arguments(n, "n"), strict=True):
            length = base.whole(value, "a queue length", least=None)
            sigma, theta = self._sigma[load], self._theta(load)
            far = length.is_Integer and length > LARGEST_EXACT_POWER
            geometric = (1 - sigma) * (_decay((length - 1) * theta) if far else sigma ** (length - 1))
            constants.append(sp.Piecewise((geometric, length > 0), (1, sp.Eq(length, 0)), (0, True)))
            if length.is_positive:
                decay.append(load)
            else:
                busy = _decay(theta * _PHASE)
                factors.append(sp.Piecewise((busy, length > 0), (1 - busy, True)))
        constant, rate = sp.Mul(*constants), sp.Add(*map(self._theta, decay))
        if not factors:
            return constant * (1 - _decay(rate)) / rate
        return constant and constant * sp.Integral(sp.Mul(_decay(rate * _PHASE), *factors), (_PHASE, 0, 1))

    def correlation(self, i: int, j: int) -> sp.Expr:
        """The correlation coefficient of the lengths of queues `i` and `j`."""
        first, second = self._load(i), self._load(j)
        if base.queue_number(i, len(self.rho)) == base.queue_number(j, len(self.rho)):
            return sp.S.One
        # A length is the indicator of a busy server times an independent geometric variable, of mean
        # 1 / (1 - sigma) and second moment (1 + sigma) / (1 - sigma)^2. Those scales cancel.
        both_busy = (1 - self.sigma(i) * self.sigma(j)) / (self._theta(first) + self._theta(second))
        spreads = [sp.sqrt(load * (1 + self._sigma[load] - load)) for load in (first, second)]
        return (both_busy - first * second) / sp.Mul(*spreads)

    def workload_lst(self, s: Sequence[Any]) -> sp.Expr:
        """The joint Laplace transform of the workloads, for `re(s_k) > -mu_k (1 - sigma_k)`."""
        weights = []
        for k, point in enumerate(self._arguments(s, "s"), 1):
            rate = self._theta(self._load(k)) / self.a
            if point.is_number and sp.re(point).is_negative:
                message = (
                    f"the transform diverges at s_{k} = {point}: it needs re(s_{k}) > -mu_{k}(1 - sigma_{k})"
                )
                base.require(sp.re(point) + rate > 0, message)
            weights.append(sp.S.One if point is sp.oo else point / (point + rate))
        return self._average(weights)

    def workload_cdf(self, x: Sequence[Any]) -> sp.Expr:
        """The probability that no workload exceeds its entry of `x`. An entry `oo` leaves its queue out."""
        levels = self._arguments(x, "x")
        if any(level.is_extended_real is False for level in levels):
            raise ModelError(f"the workload levels x must be real, not {levels}")
        inside = sp.And(*(level >= 0 for level in levels))
        if inside is sp.false:
            return sp.S.Zero
        tails = [
            sp.S.Zero if level is sp.oo else _decay(self._theta(load) * level / self.a)
            for load, level in zip(self.rho, levels, strict=True)
        ]
        return sp.Piecewise((self._average(tails), inside), (0, True))

    def _arguments(self, values: Sequence[Any], name: str) -> tuple[sp.Expr, ...]:
        return base.sequence(values, name, len(self.rho))

    def _load(self, k: int) -> sp.Expr:
        return self.rho[base.queue_number(k, len(self.rho)) - 1]

    def _theta(self, load: sp.Expr) -> sp.Expr:
        return (1 - self._sigma[load]) / load

    def _average(self, weights: Sequence[sp.Expr]) -> sp.Expr:
        """The mean over the phase of the product of `1 - weight_k sigma_k^u`, in closed form if short."""
        factors = Counter((load, h) for load, h in zip(self.rho, weights, strict=True) if h != 0)
        if prod(power + 1 for power in factors.values()) > MOST_TERMS:
            powers = ((1 - h * _decay(self._theta(load) * _PHASE)) ** n for (load, h), n in factors.items())
            return sp.Integral(sp.Mul(*powers), (_PHASE, 0, 1))
        theta = {load: sp.Dummy(positive=True) for load, _ in factors}
        stand_in = {h: sp.Dummy() for _, h in factors}
        powers = ((1 - stand_in[h] * sp.exp(-theta[load] * _PHASE)) ** n for (load, h), n in factors.items())
        closed = integrate_product(sp.Mul(*powers), (_PHASE, 0, 1))
        # Letters stand for rho_k and sigma_k = exp(-theta_k) until SymPy has cancelled what it can.
        rho, sigma = ({load: sp.Dummy() for load in theta} for _ in range(2))
        ends = {
            end: sp.Mul(*(sigma[load] ** -end.exp.coeff(theta[load]) for load in theta))
            for end in closed.atoms(sp.exp)
        }
        closed = closed.xreplace(ends | {theta[load]: (1 - sigma[load]) / rho[load] for load in theta})
        values = {letter: value for value, letter in (*stand_in.items(), *rho.items())}
        return closed.xreplace(values | {sigma[load]: self._sigma[load] for load in theta})


def _decay(x: sp.Expr) -> sp.Expr:
    """`exp(-x)`, without SymPy's slow and fruitless search for logarithms in `x`."""
    return sp.exp(-x, evaluate=x == 0)
