"""Two Poisson streams whose items are paired as soon as both kinds are present.

By time `t` there are `S = min(A, B)` pairs, for independent Poisson counts of means `a t` and `b t`
(Alexander, Premachandra and Kimura, "Transient and Asymptotic Analysis of Synchronization Processes in
Assembly-Like Queues").

Say `a >= b`. Then `S = B - X`, where `X = max(B - A, 0)` is the lead of the slower stream. The law `q` of
`B - A` is Skellam's, and obeys `k q(k) = b t q(k - 1) - a t q(k + 1)`. Summing that over `k >= 1`, with
weights 1 and `k`, gives both moments of `X` in terms of `q(0)`, `q(1)` and

    H = P(B > A) + P(B = A) / 2 = 1/(2 pi) * integral over 0..pi of exp(-(a - b)^2 t / r(theta)),
    r(theta) = a + b - 2 sqrt(a b) cos(theta).

This is Cauchy's integral for the tail of `q` on the circle through its saddle point, after a Moebius map
of the circle. The integrand is positive and does not oscillate, whatever `t`; and the variance comes out
without the terms of order `t^2` that cancel in `E[S^2] - E[S]^2`.

>>> a, t = sp.symbols("a t", positive=True)
>>> AssemblyQueue(a, a).variance_rate()
a*(1 - 1/pi)
>>> AssemblyQueue(1, 2).pmf(0, t).expand()
exp(-t) + exp(-2*t) - exp(-3*t)
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from symq.models.base import Model, nonnegative, positive, require, whole
from symq.transforms.hankel import hankel_expansion

WRITTEN_OUT = 50
"""The largest count for which SymPy may write out powers, factorials and incomplete gamma functions."""


class AssemblyQueue(Model):
    """The number `S_t` of pairs made by time `t` from Poisson streams of rates `a` and `b`."""

    def __init__(self, a: Any, b: Any) -> None:
        self.a, self.b = positive(a, "the rate a"), positive(b, "the rate b")

    def _parameters(self) -> Mapping[str, Any]:
        return {"a": self.a, "b": self.b}

    def pmf(self, p: Any, t: Any) -> sp.Expr:
        """`P(S_t = p)`: both streams have brought `p` items, or one has and the other has brought more."""
        p, t = whole(p, "the number of pairs p"), _time(t)
        n = sp.Dummy("p", integer=True, nonnegative=True) if p.is_Integer and p > WRITTEN_OUT else p
        means = self.a * t, self.b * t
        a_at, b_at = (sp.exp(-mean) * mean**n / sp.factorial(n) for mean in means)
        a_above, b_above = (sp.lowergamma(n + 1, mean) / sp.factorial(n) for mean in means)
        law = a_at * b_at + a_at * b_above + b_at * a_above
        return law if n is p else sp.Subs(law, n, p)

    def mean(self, t: Any) -> sp.Expr:
        """`E[S_t]`."""
        t = _time(t)
        return self.mean_rate() * t - self._lead(t)

    def variance(self, t: Any) -> sp.Expr:
        """`Var[S_t]`."""
        t = _time(t)
        lead, ties = self._lead(t), (self.a + self.b) / 2 * self.excess_pmf(0, t)
        return t * (self.mean_rate() + abs(self.a - self.b) * (self._upset(t) - lead) - ties) - lead**2

    def mean_rate(self) -> sp.Expr:
        """The limit of `E[S_t] / t`: the slower rate."""
        return sp.Min(self.a, self.b)

    def variance_rate(self) -> sp.Expr:
        """The limit of `Var[S_t] / t`: the slower rate, times `1 - 1/pi` where the rates are equal."""
        rate, t = sp.symbols("a t", positive=True)
        share = sp.expand(hankel_expansion(AssemblyQueue(rate, rate).variance(t) / t, t) / rate)
        return sp.Piecewise((self.a * share, sp.Eq(self.a, self.b)), (self.mean_rate(), True))

    def excess_pmf(self, k: Any, t: Any) -> sp.Expr:
        """`P(A_t - B_t = k)`: `k` items of type A wait for a partner, or `-k` of type B."""
        k, t = whole(k, "the excess k", least=None), _time(t)
        return (self.a / self.b) ** (k / 2) * self._bessel(abs(k), t)

    def excess_tail(self, k: Any, t: Any) -> sp.Expr:
        """`P(A_t - B_t >= k)`, for a given integer `k` of either sign."""
        k, t = whole(k, "the excess k", least=None), _time(t)
        require(k.is_Integer, f"the excess k must be a given integer, not {k}")
        half, upset = sp.S.Half, self._upset(t)
        ahead = half + sp.sign(self.a - self.b) * (half - upset) - self.excess_pmf(0, t) / 2
        between = sp.Add(*(self.excess_pmf(j, t) for j in range(min(k, 1), max(k, 1))))
        return ahead + (between if k < 1 else -between)

    def _bessel(self, order: Any, t: sp.Expr) -> sp.Expr:
        return sp.exp(-(self.a + self.b) * t) * sp.besseli(order, 2 * sp.sqrt(self.a * self.b) * t)

    def _upset(self, t: sp.Expr) -> sp.Expr:
        """`H`: the chance that the slower stream is ahead, a tie counting one half."""
        gap = abs(self.a - self.b) ** 2 * t
        if gap.is_zero:
            return sp.S.Half
        theta = sp.Symbol("theta", real=True)
        if any(symbol.name == theta.name for symbol in sp.Tuple(self.a, self.b, t).free_symbols):
            theta = sp.Dummy("theta", real=True)
        r = self.a + self.b - 2 * sp.sqrt(self.a * self.b) * sp.cos(theta)
        return sp.Integral(sp.exp(-gap / r), (theta, 0, sp.pi)) / (2 * sp.pi)

    def _lead(self, t: sp.Expr) -> sp.Expr:
        """`E[X]`: the mean number of items of the slower stream that wait for a partner."""
        near = (self.a + self.b) / 2 * self._bessel(0, t) + sp.sqrt(self.a * self.b) * self._bessel(1, t)
        return t * (near - abs(self.a - self.b) * self._upset(t))


def _time(t: Any) -> sp.Expr:
    return nonnegative(t, "the time t")
