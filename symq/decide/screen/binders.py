"""Sums, integrals, derivatives, limits and expectations, each as a weighted sum along one more axis.

Integrals use the double-exponential rules of Takahasi and Mori (known to us second hand), derivatives central
differences, and limits polynomial extrapolation. Where a rule has not settled, the value is NaN.

>>> from symq.decide.screen.frames import Frame, Worlds
>>> k = sp.Symbol("k", integer=True)
>>> round(float(np.max(Frame(Worlds())(sp.Sum(1 / sp.factorial(k), (k, 0, sp.oo))))), 9)
2.718281828
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from symq import workers
from symq.decide.screen.worlds import COUNT, Blind, Stack
from symq.errors import SymqError

if TYPE_CHECKING:
    from symq.decide.screen.frames import Frame

_TERMS = 160
_STEP = 1 / 20
_T = np.arange(-80, 81) * _STEP
_U, _DU = np.pi / 2 * np.sinh(_T), np.pi / 2 * np.cosh(_T) * _STEP
_STENCILS = {
    1: np.array([-1, 9, -45, 0, 45, -9, 1]) / 60,
    2: np.array([2, -27, 270, -490, 270, -27, 2]) / 180,
    3: np.array([1, -8, 13, 0, -13, 8, -1]) / 8,
}
_GAPS = 0.01 / 2.0 ** np.arange(6)
_OUTCOME = "outcome"


def _spread(value: Any, weights: Any, reduce: Callable[[np.ndarray], np.ndarray]) -> Any:
    """`reduce` of the weighted terms, which lie along the first axis. A term of weight 0 is 0."""
    is_matrix = isinstance(value, Stack)
    weights = np.asarray(weights)[..., None, None] if is_matrix else np.asarray(weights)
    found = reduce(np.where(weights == 0, 0, (value.array if is_matrix else value) * weights))
    return Stack(found) if is_matrix else found


def _total(terms: np.ndarray) -> np.ndarray:
    return terms.sum(axis=0)


def _decayed(terms: np.ndarray, ends: tuple[int, ...]) -> np.ndarray:
    """The sum of terms that die away before these ends, and before any that overflow."""
    is_bad = ~np.isfinite(terms)
    terms = np.where(is_bad, 0, terms)
    is_edge = np.zeros(terms.shape, bool)
    is_edge[1:] |= is_bad[:-1]
    is_edge[:-1] |= is_bad[1:]
    is_edge[list(ends)] = True
    size = abs(terms).sum(axis=0)
    is_fine = ((abs(terms) * is_edge).max(axis=0) <= 2e-9 * size) & (size < 1e100)
    return np.where(is_fine & ~is_bad.all(axis=0) & ~(is_bad[0] & (0 not in ends)), terms.sum(axis=0), np.nan)


def _peeled(expr: Any) -> tuple[Any, Any]:
    """The outermost range, and all that is inside it."""
    *inner, outer = expr.limits
    if len(outer) != 3:
        raise Blind
    return outer, sp.Expr.__new__(type(expr), expr.function, *inner) if inner else expr.function


def _sum(frame: Frame, expr: Any) -> Any:
    (k, low, high), body = _peeled(expr)
    is_endless = high is sp.oo
    if low is -sp.oo:
        raise Blind
    start = frame(low)
    count = _TERMS if is_endless else frame(high) - start + 1
    longest = np.max(np.nan_to_num(np.real(count), nan=0, posinf=np.inf))
    if not longest <= 2000 or (is_endless and isinstance(expr, sp.Product)):
        raise Blind
    steps = frame.axis(np.arange(max(1, int(longest))))
    if (k, low, high) not in frame.inner:
        frame.inner[k, low, high] = frame.within(k, start + steps)
    value, inside = frame.inner[k, low, high](body), steps < count + np.zeros(COUNT)
    if is_endless:
        return _spread(value, inside, lambda terms: _decayed(terms, (-1, -2, -3)))
    # An author who writes a sum means one that has terms, unless its range moves with another.
    is_meant = (count % 1 == 0) & (
        (count > 0) | bool((low.free_symbols | high.free_symbols) & set(frame.bound))
    )
    if isinstance(expr, sp.Product):
        return np.where(is_meant, np.where(inside, value, 1).prod(axis=0), np.nan)
    return _spread(value, np.where(is_meant, inside, np.nan), _total)


def _integral(frame: Frame, expr: Any) -> Any:
    (x, low, high), body = _peeled(expr)
    if (x, low, high) not in frame.inner:
        u, du = frame.axis(_U), frame.axis(_DU) * np.ones(COUNT)
        from_afar, to_afar = (end in (sp.oo, -sp.oo) for end in (low, high))
        if from_afar and to_afar:
            points, weights = np.sinh(u), np.cosh(u) * du * (1 if high is sp.oo else -1)
        elif from_afar or to_afar:
            near, way = (low, sp.sign(high)) if to_afar else (high, sp.sign(low))
            points = frame(near) + float(way) * np.exp(u)
            weights = np.exp(u) * du * float(way) * (1 if to_afar else -1)
        else:
            a, b = frame(low), frame(high)
            points, weights = a + (b - a) / (1 + np.exp(-2 * u)), (b - a) * du / (2 * np.cosh(u) ** 2)
        frame.inner[x, low, high] = frame.within(x, points), weights
    inner, weights = frame.inner[x, low, high]

    def settled(terms: np.ndarray) -> np.ndarray:
        fine, terms = _decayed(terms, (0, -1)), np.where(np.isfinite(terms), terms, 0)
        is_settled = abs(fine - 2 * terms[::2].sum(axis=0)) <= 2e-5 * abs(terms).sum(axis=0)
        return np.where(is_settled, fine, np.nan)

    return _spread(inner(body), weights, settled)


def _derivative(frame: Frame, expr: Any) -> Any:
    *others, (x, order) = expr.variable_count
    if order not in _STENCILS or not isinstance(x, sp.Symbol | sp.Indexed):
        raise Blind
    body = sp.Expr.__new__(sp.Derivative, expr.expr, *others) if others else expr.expr
    if x not in frame.inner:
        step = 0.002 * np.maximum(abs(frame(x)), 0.2) * np.ones(COUNT)
        moves = frame.axis(np.arange(-3, 4)) * step
        frame.inner[x] = frame.within(x, moves if isinstance(x, sp.Indexed) else frame(x) + moves), step
    inner, step = frame.inner[x]
    return _spread(inner(body), frame.axis(_STENCILS[order]) / step ** int(order), _total)


def _at(frame: Frame, expr: Any) -> Any:
    (x,), (point,) = expr.variables, expr.point
    first = frame.axis([1.0]) * np.ones(COUNT)
    return _spread(frame.within(x, frame(point) * first)(expr.expr), first, _total)


def _limit(frame: Frame, expr: Any) -> Any:
    body, x, point, side = expr.args
    if any(x in part.limits[-1].free_symbols for part in body.atoms(sp.Sum, sp.Product, sp.Integral)):
        raise Blind
    gaps = frame.axis(_GAPS) * np.ones(COUNT)
    points = (
        float(sp.sign(point)) / gaps
        if point.is_infinite
        else frame(point) + (-gaps if str(side) == "-" else gaps)
    )

    def extrapolated(values: np.ndarray) -> np.ndarray:
        table, last = values, values[-1]
        for level in range(1, 4):
            table = (2**level * table[1:] - table[:-1]) / (2**level - 1)
        best = np.where(abs(values[-2] - last) <= 1e-12 * (1 + abs(last)), last, table[-1])
        is_settled = (best == last) | (abs(table[-1] - table[-2]) <= 1e-7 * (1e-2 + abs(best)))
        return np.where(is_settled, np.where(abs(best) < 1e-8, 0, best), np.nan)

    return _spread(frame.within(x, points)(body), np.ones(gaps.shape), extrapolated)


def _variable(frame: Frame, expr: Any) -> Any:
    places = [frame(index) for index in getattr(expr, "indices", ())]
    outcome = frame.bound.get(_OUTCOME, np.arange(COUNT))
    return frame.worlds.variable(getattr(expr, "family", expr).symbol, outcome, *places)


def _statistic(frame: Frame, expr: Any) -> Any:
    head = type(expr).__name__
    if any(type(part).__name__ == "LawSpace" for part in sp.preorder_traversal(expr)):
        return frame(_by_its_law(expr))
    if _OUTCOME not in frame.inner:
        outcomes = frame.axis(np.arange(frame.worlds.outcomes))
        frame.inner[_OUTCOME] = frame.within(_OUTCOME, outcomes), frame.worlds.weights(outcomes)
    inner, weights = frame.inner[_OUTCOME]
    operands = expr.args[: 1 + (head == "Covariance")]
    for given in expr.args[len(operands) :]:
        if isinstance(given, sp.Expr | sp.Tuple):
            raise Blind
        weights = weights * inner(given)

    def mean(value: Any) -> Any:
        return _spread(value, weights, _total) / weights.sum(axis=0)

    first, second = inner(operands[0]), inner(operands[-1])
    return (
        mean(1.0 * first)
        if head in ("Expectation", "Probability")
        else mean(first * second) - mean(first) * mean(second)
    )


@lru_cache(maxsize=256)
def _by_its_law(expr: Any) -> Any:
    from symq.decide.probability.elimination import as_scalar

    with workers.budget(0.3), suppress(SymqError):
        return as_scalar(expr)[0]
    raise Blind


RULES: dict[str, Callable[[Frame, Any], Any]] = {
    "Sum": _sum,
    "Product": _sum,
    "Integral": _integral,
    "Derivative": _derivative,
    "Subs": _at,
    "Limit": _limit,
    **dict.fromkeys(("RandomSymbol", "Member"), _variable),
    **dict.fromkeys(("Expectation", "Variance", "Covariance", "Probability"), _statistic),
}
