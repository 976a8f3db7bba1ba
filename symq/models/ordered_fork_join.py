"""Parallel queues with common Poisson arrivals, where each customer's parts are ordered by size.

After M. A. Zazanis, "Stochastically Ordered Synchronized Queues".

Rate conservation gives `phi(s) K(s) = sum s_i psi_i`, where `K = sum s_i - lambda (1 - beta(s))` and
`psi_i = (1 - rho_i) chi_i`. Write `D_i = s_1 + ... + s_(i-1) - lambda (1 - gamma_i)`. The paper's recursion
says that `psi_i D_i` is the sum of `s_j psi_j` over `j < i`, so each station multiplies that sum by
`1 + s_i / D_i`, and

    phi(s) = (1 - rho_1) s_1 (1 + s_2 / D_2) ... (1 + s_c / D_c) / K(s).

Any of the stations form such a system by themselves, which settles the cases where some `s_i` are 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import accumulate, pairwise, zip_longest
from math import factorial, prod
from typing import Any

import sympy as sp

from symq.errors import ModelError
from symq.models import base
from symq.roots import DiskRoot
from symq.transforms.implicit import Index, Series, quotient_series, root_series, taylor_series
from symq.transforms.moments import laplace_moment
from symq.transforms.series import value_at
from symq.transforms.validity import laplace_defect

_ROOT = sp.Dummy("x")


class OrderedForkJoin(base.Model):
    """Synchronized M/G/1 queues in the steady state, with `sigma^1 >= ... >= sigma^c` for every customer.

    Args:
        rate: the arrival rate.
        service_lst: the joint Laplace transform of a customer's service times, the longest first.
        variables: its variables, one for each station.

    >>> s1, s2 = sp.symbols("s1 s2")
    >>> model = OrderedForkJoin(0.5, 2 / (2 + s1) * 2 / (2 + s1 + s2), [s1, s2])
    >>> model.load(1), model.workload_moment([1, 1])
    (1/2, 101/216)
    """

    def __init__(self, rate: Any, service_lst: Any, variables: Sequence[sp.Symbol]) -> None:
        self.rate = base.positive(rate, "the arrival rate")
        self.variables = base.symbols(variables, "variables")
        self.service_lst = base.expression(service_lst, "service_lst")
        for variable in self.variables:
            if variable not in (letters := self.service_lst.free_symbols) and str(variable) in map(
                str, letters
            ):
                raise ModelError(
                    f"service_lst holds another Symbol named {variable}: their assumptions differ"
                )
        if self.rate.has(*self.variables):
            raise ModelError(f"the arrival rate {self.rate} must not hold a variable of service_lst")
        # The steps sigma^j - sigma^(j+1) have the variables u_j = s_1 + ... + s_j.
        self._levels = [sp.Dummy("u") for _ in self.variables]
        differences = [high - low for low, high in pairwise([0, *self._levels])]
        self._steps_lst = self.service_lst.xreplace(dict(zip(self.variables, differences, strict=True)))
        if laplace_defect(self._steps_lst, self._levels):
            base.require_laplace_transform(self.service_lst, self.variables, "service_lst")
            raise ModelError(
                "the service times are not ordered: each customer's parts must have "
                "sigma^1 >= sigma^2 >= ... with probability 1; an order in distribution is not enough"
            )
        levels = set(self._levels)
        self._factors = [(f, f.free_symbols & levels) for f in sp.Mul.make_args(self._steps_lst)]
        load = self.load(1)
        base.require(load < 1, f"station 1 is unstable: stability needs rho_1 < 1, but rho_1 = {load}")

    @classmethod
    def exponential_stages(cls, rate: Any, stage_rates: Sequence[Any]) -> OrderedForkJoin:
        """Part `j` takes `E_j + ... + E_c`, where the stages `E_j` are independent and exponential.

        The rates `mu, 2 mu, ..., c mu` give `c` independent exponential times, sorted.
        """
        rates = [base.positive(nu, "a stage's rate") for nu in base.sequence(stage_rates, "stage_rates")]
        s = _variables(len(rates))
        return cls(rate, sp.Mul(*(nu / (nu + u) for nu, u in zip(rates, accumulate(s), strict=True))), s)

    @classmethod
    def proportional(cls, rate: Any, means: Sequence[Any], shape: Any = 1) -> OrderedForkJoin:
        """Part `j` takes `means[j]` times one common size, whose law is Gamma with mean 1 and this shape.

        Shape 1 is exponential. These are servers of different speeds, each given a copy of the job.
        """
        s, work = _weighted(means, "means")
        shape = base.positive(shape, "the shape")
        return cls(rate, (1 + work / shape) ** -shape, s)

    @classmethod
    def deterministic(cls, rate: Any, times: Sequence[Any]) -> OrderedForkJoin:
        """Part `j` always takes `times[j]`."""
        s, work = _weighted(times, "times")
        return cls(rate, sp.exp(-work), s)

    def _parameters(self) -> dict[str, Any]:
        return {"lambda": self.rate, "beta": self.service_lst}

    def load(self, i: int) -> sp.Expr:
        """`rho_i`: the arrival rate times the mean service time at station `i`."""
        before, s = base.queue_number(i, len(self.variables)) - 1, sp.Dummy("s")
        return self.rate * laplace_moment(self._service([sp.S.Zero] * before, s), s)

    def gamma(self, i: int, s: Sequence[Any]) -> sp.Expr:
        """The transform of the work that a busy period of station `i` leaves at the stations before it.

        It is the root in the unit disk of `gamma = beta_i(s, lambda (1 - gamma) - sum(s))`.
        """
        return self._gamma([*accumulate(self._arguments(s, i))])

    def chi(self, i: int, s: Sequence[Any]) -> sp.Expr:
        """The transform of the workloads at the stations before `i`, given that station `i` is idle."""
        points = self._arguments(s, i)
        if all(point.is_zero for point in points):
            return sp.S.One
        return self._numerator(points) / self._gap([*accumulate(points)]) / (1 - self.load(i))

    def workload_lst(self, s: Sequence[Any]) -> sp.Expr:
        """The joint Laplace transform of the workloads, for `re(s_i) >= 0`."""
        points = self._arguments(s)
        if all(point.is_zero for point in points):
            return sp.S.One
        *levels, total = accumulate(points)
        return self._numerator(points) / (total - self.rate * (1 - self._service(levels, total)))

    def workload_moment(self, orders: Sequence[int]) -> sp.Expr:
        """The mean of the product of each workload raised to its order: `[1, 1]` gives `E[W^1 W^2]`."""
        counts = [base.count(n, "an order") for n in base.sequence(orders, "orders", len(self.variables))]
        wanted = tuple(n for n in counts if n)
        if not wanted:
            return sp.S.One
        s = [sp.Dummy("s") if n else sp.S.Zero for n in counts]
        *levels, total = accumulate(s)
        kernel = total - self.rate * (1 - self._service(levels, total))
        series = taylor_series(kernel, [x for x in s if x != 0], _finite_coefficient)
        term = _workload_series(series, len(wanted))(wanted)
        return sp.factor((-1) ** sum(wanted) * prod(map(factorial, wanted)) * term)

    def _arguments(self, s: Sequence[Any], station: int | None = None) -> tuple[sp.Expr, ...]:
        stations = len(self.variables)
        points = base.sequence(
            s, "s", stations if station is None else base.queue_number(station, stations) - 1
        )
        for point in points:
            if point.is_infinite or (point.is_number and sp.re(point).is_negative) or point.is_negative:
                raise ModelError(f"the transforms need finite arguments with re(s) >= 0, not {point}")
        return points

    def _service(self, levels: Sequence[sp.Expr], last: sp.Expr) -> sp.Expr:
        """`beta` where the partial sums of its arguments are `levels`, and then `last` from there on."""
        values = dict(zip_longest(self._levels, levels, fillvalue=last))
        result = sp.Mul(*(_put(factor, *((u, values[u]) for u in own)) for factor, own in self._factors))
        if result.has(sp.nan, sp.zoo):
            result = self._steps_lst
            for u, value in values.items():
                result = laplace_moment(result, u, 0) if value == 0 else value_at(result, u, value)
        return result

    def _gamma(self, levels: Sequence[sp.Expr]) -> sp.Expr:
        if self._service(levels, sp.S.Zero) == 1:
            return sp.S.One
        image = self._service(levels, self.rate * (1 - _ROOT))
        return DiskRoot(_ROOT - image, _ROOT) if image.has(_ROOT) else image

    def _gap(self, levels: Sequence[sp.Expr]) -> sp.Expr:
        """`D_i`, for the station after those of `levels`."""
        return levels[-1] - self.rate * (1 - self._gamma(levels))

    def _numerator(self, points: Sequence[sp.Expr]) -> sp.Expr:
        """The sum of `s_j psi_j` over the stations of `points`, as a product."""
        first, *others = (j for j, point in enumerate(points) if not point.is_zero)
        levels = [*accumulate(points)]
        growth = (1 + points[j] / self._gap(levels[:j]) for j in others)
        return sp.Mul(1 - self.load(first + 1), points[first], *growth)


@lru_cache(maxsize=2048)
def _put(f: sp.Expr, *values: tuple[sp.Symbol, sp.Expr]) -> sp.Expr:
    """A substitution, remembered because the stations' equations have most factors in common."""
    return f.xreplace(dict(values))


def _finite_coefficient(f: sp.Expr, s: sp.Symbol, n: int) -> sp.Expr:
    moment = laplace_moment(f, s, n)
    if moment.has(sp.oo, -sp.oo, sp.zoo):
        raise ModelError(f"this moment needs a finite service moment of order {n}, but that is infinite")
    return (-1) ** n * moment / factorial(n)


def _workload_series(kernel: Series, stations: int) -> Series:
    """The Taylor coefficients of `phi`. As a function of `s_i`, the kernel has the root `-D_i`."""

    def first_stations(k: Index) -> sp.Expr:
        return kernel((*k, *[0] * (stations - len(k))))

    @cache
    def psi(i: int) -> Series:
        if i == 1:
            return lambda _: first_stations((1,))
        root = root_series(first_stations)
        return quotient_series(numerator, lambda k: -root(k))

    def numerator(k: Index) -> sp.Expr:
        i = max(j for j, n in enumerate(k, 1) if n)
        return psi(i)(k[: i - 1]) if k[i - 1] == 1 else sp.S.Zero

    return quotient_series(numerator, kernel)


def _variables(stations: int) -> tuple[sp.Symbol, ...]:
    return tuple(sp.Dummy(f"s_{j}") for j in range(1, stations + 1))


def _weighted(values: Sequence[Any], name: str) -> tuple[tuple[sp.Symbol, ...], sp.Expr]:
    """New variables, and their sum with these weights, which must not increase."""
    weights = [base.nonnegative(value, f"each of the {name}") for value in base.sequence(values, name)]
    for longer, shorter in pairwise(weights):
        base.require(
            longer >= shorter, f"the {name} must be ordered, the longest first: {longer} < {shorter}"
        )
    s = _variables(len(weights))
    return s, sp.Add(*(weight * x for weight, x in zip(weights, s, strict=True)))
