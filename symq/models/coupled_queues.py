"""Two slotted queues, each serving one customer a slot, coupled only by their arrivals.

The numbers that arrive in one slot have the joint pgf `A(x, y)`. Each queue alone is classical, with the
dominant pole `tau_i = A_i(tau_i)`. Given that queue 1 is very long, the slots before behave as if their pgf
were `A(tau_1 x, y) / tau_1`: the asymptotic system of Bruneel and Devos, "Asymptotic behavior of a system of
two coupled queues when the content of one queue is very high". If queue 2 is stable there, with the dominant
pole `sigma`, the product of the two tails approximates the joint law, in a wedge along the axis of queue 1.

>>> x, y = sp.symbols("x y")
>>> model = CoupledQueues(1 / (2 - 0.7 * x - 0.3 * y), (x, y))
>>> model.dominant_pole(1), model.given_large(1).arrival_rate(2), model.joint_tail_slope()
(10/7, 3/7, 4/7)
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symq.decide.claim import as_sympy
from symq.errors import ModelError
from symq.models.base import Model, expression, queue_number, require_pgf, symbols, whole
from symq.numerics.digits import evaluate
from symq.transforms.factoring import factored
from symq.transforms.moments import factorial_moment
from symq.transforms.poles import fixed_point
from symq.transforms.residues import residue
from symq.transforms.series import coefficient, value_at
from symq.transforms.vanishing import numerical_sign, vanishes

ROUNDING = 1e-9
WRITTEN_OUT = 1000
"""The largest exponent for which a power of a number is multiplied out."""


class RangeWarning(UserWarning):
    """An approximation is used outside the range in which it holds."""


class _Queues(Model):
    """What can be said of each queue alone. A queue must be stable only when it is asked about."""

    _setting = ""

    def __init__(self, arrivals: sp.Expr, variables: tuple[sp.Symbol, ...]) -> None:
        self._arrivals, self._variables = arrivals, variables
        self._marginals = [_at(arrivals, {other: 1}) for other in reversed(variables)]
        self._rates = [factorial_moment(*pair) for pair in zip(self._marginals, variables, strict=True)]
        self._unstable = [_sign(rate - 1) in (0, 1) for rate in self._rates]
        self._poles: dict[int, sp.Expr] = {}

    def _parameters(self) -> Mapping[str, Any]:
        return {"A": self._arrivals}

    def arrival_pgf(self, x: Any, y: Any) -> sp.Expr:
        """`A(x, y)`, the joint pgf of the arrivals in one slot."""
        return _at(self._arrivals, dict(zip(self._variables, (x, y), strict=True)))

    def arrival_rate(self, i: int) -> sp.Expr:
        """The mean number of arrivals to queue `i` in a slot."""
        return self._rates[queue_number(i, 2) - 1]

    def marginal_pgf(self, i: int, z: Any) -> sp.Expr:
        """The pgf of the content of queue `i` at the start of a slot, the customer in service included."""
        arrivals, x, rate = self._stable(i)
        pgf = _content_pgf(arrivals, x, rate)
        if arrivals.is_rational_function(x) and sp.count_ops(short := factored(pgf)) < 2 * sp.count_ops(pgf):
            pgf = short
        z = expression(z, "the argument z")
        return sp.S.One if z == 1 else _at(pgf, {x: z})

    def marginal_pmf(self, i: int, n: Any) -> sp.Expr:
        """`P(u_i = n)`, exactly. `n` may be a symbol where the arrival pgf is rational."""
        _, x, _ = self._stable(i)
        return coefficient(self.marginal_pgf(i, x), x, whole(n, "the content n"))

    def mean(self, i: int) -> sp.Expr:
        """`E[u_i]`."""
        arrivals, x, rate = self._stable(i)
        return factored(rate + factorial_moment(arrivals, x, 2) / (2 * (1 - rate)))

    def dominant_pole(self, i: int) -> sp.Expr:
        """The root above 1 of `z = A_i(z)`: in closed form where there is one, or a `symq.ImplicitRoot`."""
        arrivals, x, _ = self._stable(i)
        if i not in self._poles:
            try:
                self._poles[i] = fixed_point(arrivals, x)
            except ModelError as error:
                raise ModelError(f"queue {i} has no dominant pole{self._setting}: {error}") from None
        return self._poles[i]

    def tail(self, i: int, n: Any) -> sp.Expr:
        """The dominant-pole form of `P(u_i = n)`. Its ratio to the true value tends to 1 as `n` grows."""
        n, pole = whole(n, "the content n"), self.dominant_pole(i)
        arrivals, x, rate = self._stable(i)
        weight = factored(_tail_weight()(rate, pole, _at(arrivals.diff(x), {x: pole})))
        if n.is_Integer and n > WRITTEN_OUT and pole.is_number:
            k = sp.Dummy("n", integer=True, positive=True)
            return weight * sp.Subs(pole**-k, k, n)
        return weight * pole**-n

    def _stable(self, i: int) -> tuple[sp.Expr, sp.Symbol, sp.Expr]:
        """The arrival pgf of a stable queue, its variable and its mean."""
        i = queue_number(i, 2)
        rate = self._rates[i - 1]
        if self._unstable[i - 1]:
            shown = (
                rate
                if rate.free_symbols or rate.has(AppliedUndef) or rate.is_Rational or rate is sp.oo
                else f"{float(evaluate(rate, 8)):.6g}"
            )
            raise ModelError(f"queue {i} is unstable{self._setting}: its arrival rate {shown} is not below 1")
        return self._marginals[i - 1], self._variables[i - 1], rate


class AsymptoticQueues(_Queues):
    """The system given that one queue is very long: what `CoupledQueues.given_large` returns.

    That queue is unstable here, and the other may be. An unstable queue has an arrival rate and nothing else.
    """

    def __init__(self, arrivals: sp.Expr, variables: tuple[sp.Symbol, ...], large: int) -> None:
        super().__init__(arrivals, variables)
        self._large, self._setting = large, f" given that queue {large} is large"
        self._unstable[large - 1] = True
        if _sign(self._rates[0] - self._rates[1]) == 0:
            self._unstable = [True, True]


class CoupledQueues(_Queues):
    """Two slotted queues in their steady state.

    Args:
        arrival_pgf: the joint pgf of the numbers that arrive to the two queues in one slot.
        variables: its two Symbols, that of queue 1 first.
    """

    def __init__(self, arrival_pgf: Any, variables: Sequence[sp.Symbol]) -> None:
        arrivals, pair = expression(arrival_pgf, "the arrival pgf"), symbols(variables, "the variables", 2)
        if as_sympy(arrival_pgf).has(sp.Float):  # rounding, as in 1 - 0.7, leaves the mass a little off
            mass = _at(arrivals, dict.fromkeys(pair, 1))
            arrivals /= mass if mass.is_number and abs(mass - 1) < ROUNDING else 1
        require_pgf(arrivals, pair, "the arrival pgf")
        super().__init__(arrivals, pair)
        self._slopes: dict[int, sp.Expr] = {}
        self._asymptotic: dict[int, AsymptoticQueues] = {}
        for i in (1, 2):
            self._stable(i)

    def given_large(self, i: int) -> AsymptoticQueues:
        """The asymptotic system: the queues as they are when the content of queue `i` tends to infinity."""
        i = queue_number(i, 2)
        if i not in self._asymptotic:
            pole, x = self.dominant_pole(i), self._variables[i - 1]
            # The divisor equals the pole, and in this form the total mass is 1 on sight.
            tilted = self._arrivals.subs(x, pole * x) / _at(self._marginals[i - 1], {x: pole})
            self._asymptotic[i] = AsymptoticQueues(tilted, self._variables, i)
        return self._asymptotic[i]

    def joint_tail(self, n: Any, l: Any, *, given: int | None = None) -> sp.Expr:
        """The dominant-pole form of `P(u_1 = n, u_2 = l)`: a queue's tail, times the other's given that.

        It holds for large contents in a wedge only: see `joint_tail_slope`. For numbers outside the wedge
        there is a `RangeWarning`. With symbols there can be none.

        Args:
            given: the queue that is taken to be large first. By default 1, or 2 if queue 2 is unstable
                given that queue 1 is large.
        """
        i = self._leader(given)
        contents = whole(n, "the content n"), whole(l, "the content l")
        first, second = contents[i - 1], contents[2 - i]
        value = self.tail(i, first) * self.given_large(i).tail(3 - i, second)
        if not value.free_symbols and not value.has(AppliedUndef) and first.is_number and second.is_number:
            self._warn_outside(i, first, second)
        return value

    def joint_tail_slope(self, *, given: int | None = None) -> sp.Expr:
        """`joint_tail(n, l)` holds where `l / n` is below this; where `n / l` is, if queue 2 is `given`.

        The bound comes from the most likely path to `(n, l)`, and agrees with the Markov chain; that the
        approximation holds below it is not proved. With `sigma` the pole of queue 2 given that queue 1 is
        large, and `sigma'` that of queue 1 given that queue 2 is:

        - `sigma <= tau_2`: the slope of the drift of arrivals tilted by `(tau_1, sigma)`. Beyond it the
          approximation is too large. If it is the same whichever queue is given, the bound is `oo`.
        - `sigma > tau_2`: `log(sigma' / tau_1) / log(sigma / tau_2)`. Beyond it the approximation is too
          small, and that with the other queue given takes over.
        """
        i = self._leader(given)
        if i not in self._slopes:
            self._slopes[i] = self._slope(i, 3 - i)
        return self._slopes[i]

    def _slope(self, i: int, j: int) -> sp.Expr:
        tau, sigma, own = self.dominant_pole(i), self.given_large(i).dominant_pole(j), self.dominant_pole(j)
        point = {self._variables[i - 1]: tau, self._variables[j - 1]: sigma}
        along, across = (_at(self._arrivals.diff(x), point) * point[x] / (tau * sigma) - 1 for x in point)
        drift, side = factored(across / along), _sign(sigma - own)
        if side == -1 or (side is None and self.given_large(j)._unstable[i - 1]):
            return drift
        if side == 0:
            one, other = (self.tail(a, 0) * self.given_large(a).tail(3 - a, 0) for a in (i, j))
            return sp.oo if _sign(one / other - 1) == 0 else drift
        crossing = sp.log(self.given_large(j).dominant_pole(i) / tau) / sp.log(sigma / own)
        if side == 1:
            return crossing
        gap = sigma - own  # SymPy takes the branch -1 of Lambert's W for complex, and refuses to compare it
        gap = sp.re(gap, evaluate=False) if gap.has(sp.LambertW) else gap
        return sp.Piecewise((drift, gap <= 0), (crossing, True))

    def joint_pgf(self, z1: Any, z2: Any) -> sp.Expr:
        """`E[z1^u_1 z2^u_2]`, for independent or identical arrivals, or a split shifted geometric stream."""
        (x, y), (first, second) = self._variables, self._rates
        z1, z2 = expression(z1, "the argument z1"), expression(z2, "the argument z2")
        if vanishes(self._arrivals - sp.Mul(*self._marginals)):
            return self.marginal_pgf(1, z1) * self.marginal_pgf(2, z2)
        if vanishes(self._arrivals - self._marginals[0].subs(x, x * y)):
            return self.marginal_pgf(1, z1 * z2)
        mu = first + second
        routed = (first * x + second * y) / mu
        if vanishes(self._arrivals - routed / (mu - (mu - 1) * routed)):
            r1, r2 = (mu - 1) * first / second, (mu - 1) * second / first  # 1/tau_1 and 1/tau_2
            pgf = (1 - r1) * (1 - r2) * routed / ((1 - r1 * x) * (1 - r2 * y))
            return _at(factored(pgf), {x: z1, y: z2})
        raise ModelError(
            "the joint pgf is known only for independent arrivals, identical arrivals, or a shifted "
            "geometric stream routed at random; symq.simulate.coupled_queues_chain gives the joint law"
        )

    def _leader(self, given: int | None) -> int:
        if given is not None:
            return queue_number(given, 2)
        for i in (1, 2):
            if not self.given_large(i)._unstable[2 - i]:
                return i
        raise ModelError("there is no joint tail: each queue is unstable given that the other is large")

    def _warn_outside(self, i: int, first: sp.Expr, second: sp.Expr) -> None:
        ratio = "l/n" if i == 1 else "n/l"
        try:
            slope = self.joint_tail_slope(given=i)
        except ModelError as error:
            message = f"the range of {ratio} in which the joint tail holds cannot be found: {error}"
        else:
            if slope is sp.oo or _sign(slope * first - second) == 1:
                return
            message = (
                f"the joint tail holds only for {ratio} < {float(evaluate(slope, 6)):.4g}; "
                f"at {ratio} = {second}/{first} it can be wrong by orders of magnitude"
            )
        warnings.warn(message, RangeWarning, stacklevel=3)


def _content_pgf(arrivals: sp.Expr, z: sp.Symbol, rate: sp.Expr) -> sp.Expr:
    return (1 - rate) * (z - 1) * arrivals / (z - arrivals)


@cache
def _tail_weight() -> sp.Lambda:
    """Minus the residue of the content's pgf over its pole, from the rate, the pole and `A'` there."""
    z, rate, pole, slope = sp.symbols("z rate pole slope", cls=sp.Dummy)
    A = sp.Function("A")
    weight = -residue(_content_pgf(A(z), z, rate), z, pole, assume=[sp.Eq(A(pole), pole)]) / pole
    return sp.Lambda((rate, pole, slope), weight.subs(A(pole).diff(pole), slope))


def _at(f: sp.Expr, values: Mapping[sp.Symbol, Any]) -> sp.Expr:
    """`f` at `values`, put in all at once; its limit where it reads 0/0."""
    stand_ins = {x: sp.Dummy(x.name) for x in values}
    f = f.subs(stand_ins)
    for x, value in values.items():
        value = expression(value, "an argument")
        result = f.subs(stand_ins[x], value)
        f = value_at(f, stand_ins[x], value) if result.has(sp.nan, sp.zoo) else result
    return f


def _sign(value: sp.Expr) -> int | None:
    """The sign of `value`, or None where it depends on a symbol. What 600 bits cannot tell from 0 is 0."""
    if value.free_symbols or value.has(AppliedUndef):
        value = factored(value)
        return 0 if value == 0 else 1 if value.is_positive else -1 if value.is_negative else None
    if value.is_Rational or value is sp.oo:
        return int(sp.sign(value))
    return numerical_sign(value)
