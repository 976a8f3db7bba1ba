"""The fork-join queue in heavy traffic, after Varma and Makowski.

Queue k is the reflection at 0 of sigma_k B_k(t) - sigma_0 B_0(t) - c_k t, with independent Brownian motions
B. The shared B_0 is the noise of the arrivals. The response time kappa is the largest of the queues.

>>> model = HeavyTrafficForkJoin(sigma0=1, sigma=1, c=1)
>>> model.response_moment(1), model.moment_bounds(1), model.correlation()
(11/8, (3/4, 3/2), 3/8)
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from symq.errors import ModelError
from symq.models import base, independent, wedge


class HeavyTrafficForkJoin(base.Model):
    """The limiting diffusion of a fork-join queue, in its steady state unless a time is given.

    Args:
        sigma0: the standard deviation of the time between arrivals.
        sigma: that of a service time; a sequence for unequal servers.
        c: the mean time between arrivals less the mean service time; a sequence for unequal servers.
        servers: their number, which may be a symbol. By default the length of a sequence, or else 2.

    A formula in a symbolic delay holds for delays of 0 or more.
    """

    def __init__(self, sigma0: Any, sigma: Any, c: Any, servers: Any = None) -> None:
        lengths = []
        if _is_many(sigma):
            sigma = base.sequence(sigma, "sigma")
            lengths.append(len(sigma))
        if _is_many(c):
            c = base.sequence(c, "c")
            lengths.append(len(c))
        self.servers = base.whole([*lengths, 2][0] if servers is None else servers, "servers", least=1)
        kinds = base.count(self.servers, "with a sequence for sigma or c, servers") if lengths else 1
        sigmas = base.sequence(sigma if _is_many(sigma) else [sigma] * kinds, "sigma", kinds)
        drifts = base.sequence(c if _is_many(c) else [c] * kinds, "c", kinds)
        for value in drifts:
            base.require(
                base.real(value, "c") > 0, f"the system is unstable: it needs c > 0, not c = {value}"
            )
        self.sigma0 = base.nonnegative(sigma0, "sigma0")
        queues = [(base.nonnegative(s, "sigma"), value) for s, value in zip(sigmas, drifts, strict=True)]
        self._queues = queues if len(set(queues)) > 1 else queues[:1]
        if self.sigma0.is_zero and all(s.is_zero for s in sigmas):
            raise ModelError("sigma0 and sigma are all 0, so there is no diffusion: nobody ever waits")

    def _parameters(self) -> Mapping[str, Any]:
        sigma, c = self._queues[0] if len(self._queues) == 1 else zip(*self._queues, strict=True)
        return {"sigma_0": self.sigma0, "sigma": sigma, "c": c, "K": self.servers}

    @property
    def beta(self) -> sp.Expr:
        """The correlation of two like queues' inputs: sigma0^2 / (sigma0^2 + sigma^2)."""
        return self._scaled(self._alike("beta"))[0]

    def density(self, x: Any, y: Any) -> sp.Expr:
        """The joint density of any two of the queues, which must be alike.

        It is elementary at beta = 0 and at 1/2, as in (7.22), and a series of Bessel functions elsewhere.
        """
        x, y = base.real(x, "x"), base.real(y, "y")
        base.require(self.servers >= 2, "a joint density needs two servers")
        beta, a = self._scaled(self._alike("the density"))
        if beta == 1:
            raise ModelError("with sigma = 0 the queues are always equal, so they have no joint density")
        if x.is_negative or y.is_negative:
            return sp.S.Zero
        if beta == 0:
            return a**2 * sp.exp(-a * (x + y))
        if x.is_zero and y.is_zero:
            raise ModelError("the density is unbounded at the corner x = y = 0")
        return wedge.density(x, y, beta, a)

    def response_cdf(self, z: Any) -> sp.Expr:
        """P(kappa <= z), where the law is known: see `response_moment`."""
        z = base.real(z, "z")
        if (queues := self._as_independent()) is not None:
            return sp.S.Zero if z.is_negative else independent.cdf(queues, z, sp.oo)
        beta, a = self._pair("the law of the response time")
        return sp.S.Zero if z.is_nonpositive else wedge.cdf(a * z, beta)

    def response_moment(self, n: Any) -> sp.Expr:
        """E kappa^n, exactly: for two like servers at every beta, for one server, and for any servers where
        sigma0 or every sigma is 0."""
        n = base.whole(n, "n")
        if (queues := self._as_independent()) is not None:
            return independent.moment(queues, n, sp.oo)
        beta, a = self._pair("a moment of the response time")
        return wedge.moment(n, beta) / a**n

    def heuristic_moment(self, n: Any) -> sp.Expr:
        """The paper's approximation (8.6) of `response_moment`: a quadratic through beta = 0, 1/2 and 1."""
        n = base.whole(n, "n")
        beta, a = self._pair("the heuristic (8.6)")
        apart, together = sp.factorial(n) * (2 - 2**-n), sp.factorial(n)
        solved = wedge.moment(n, sp.S.Half)
        return (
            (2 * beta - 1) * (apart * (beta - 1) + together * beta) + 4 * solved * beta * (1 - beta)
        ) / a**n

    def correlation(self, i: Any = 1, j: Any = 2) -> sp.Expr:
        """The correlation of the delays in queues i and j, which must be alike unless sigma0 is 0."""
        first, second = self._queue(i), self._queue(j)
        if self.sigma0.is_zero and (first[0].is_zero or second[0].is_zero):
            raise ModelError("a queue with sigma0 = sigma = 0 is always empty, so it has no correlation")
        if i == j:
            return sp.S.One
        if self.sigma0.is_zero:
            return sp.S.Zero
        if first != second:
            raise ModelError(f"the correlation needs like servers, and queues {i} and {j} differ; {_INSTEAD}")
        return wedge.correlation(self._scaled(first)[0])

    def marginal_cdf(self, k: Any, x: Any, t: Any = sp.oo) -> sp.Expr:
        """P(the delay in queue k is at most x), a time t after an empty start."""
        (sigma, c), x, t = self._queue(k), base.real(x, "x"), _time(t)
        return sp.S.Zero if x.is_negative else 1 - independent.tail(c, sigma**2 + self.sigma0**2, x, t)

    def moment_bounds(self, n: Any, t: Any = sp.oo) -> tuple[sp.Expr, sp.Expr]:
        """(lower, upper) bounds on E kappa^n, a time t after an empty start, for any servers.

        They are the moments of two systems of independent queues: one with deterministic arrivals, and one
        in which each queue has its own arrivals.
        """
        n, t = base.whole(n, "n"), _time(t)
        lower, upper = (independent.moment(self._separate(s), n, t) for s in (sp.S.Zero, self.sigma0))
        return lower, upper

    def bounding_cdfs(self, z: Any, t: Any = sp.oo) -> tuple[sp.Expr, sp.Expr]:
        """P(response <= z) in the two systems of `moment_bounds`.

        The second is at most P(kappa <= z). The first bounds only means of increasing convex functions.
        """
        z, t = base.real(z, "z"), _time(t)
        if z.is_negative:
            return sp.S.Zero, sp.S.Zero
        lower, upper = (independent.cdf(self._separate(s), z, t) for s in (sp.S.Zero, self.sigma0))
        return lower, upper

    def _queue(self, k: Any) -> tuple[sp.Expr, sp.Expr]:
        if self.servers.is_Integer:
            k = base.queue_number(k, int(self.servers))
        else:
            k = base.count(k, "a queue's number", least=1)
        return self._queues[k - 1 if len(self._queues) > 1 else 0]

    def _scaled(self, queue: tuple[sp.Expr, sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
        """beta, and the rate a of the queue's exponential law."""
        variance = self.sigma0**2 + queue[0] ** 2
        return sp.factor_terms(self.sigma0**2 / variance), 2 * queue[1] / variance

    def _alike(self, what: str) -> tuple[sp.Expr, sp.Expr]:
        if len(self._queues) > 1:
            raise ModelError(f"{what} needs like servers, with one sigma and one c; {_INSTEAD}")
        return self._queues[0]

    def _pair(self, what: str) -> tuple[sp.Expr, sp.Expr]:
        if self.servers != 2:
            raise ModelError(f"{what} needs 2 servers, not {self.servers}; {_INSTEAD}")
        return self._scaled(self._alike(what))

    def _separate(self, sigma0: sp.Expr) -> independent.Queues:
        """The queues, each with its own arrival noise of size `sigma0`."""
        kinds = [(c, sigma**2 + sigma0**2) for sigma, c in self._queues]
        if len(kinds) == 1:
            return {kinds[0]: self.servers}
        return {kind: sp.Integer(count) for kind, count in Counter(kinds).items()}

    def _as_independent(self) -> independent.Queues | None:
        """Independent queues whose maximum has the law of kappa, if there are any."""
        if self.sigma0.is_zero or self.servers == 1:
            return self._separate(self.sigma0)
        if all(sigma.is_zero for sigma, _ in self._queues):  # the slowest server is always the last
            return {(sp.Min(*(c for _, c in self._queues)), self.sigma0**2): sp.S.One}
        return None


_INSTEAD = "try moment_bounds, or symq.simulate.heavy_traffic_fork_join"


def _is_many(value: Any) -> bool:
    return (
        isinstance(value, Iterable | sp.MatrixBase)
        and not isinstance(value, str)
        and getattr(value, "ndim", 1) > 0
    )


def _time(t: Any) -> sp.Expr:
    return sp.oo if base.expression(t, "t") is sp.oo else base.nonnegative(t, "t")
