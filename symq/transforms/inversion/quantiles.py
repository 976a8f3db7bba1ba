"""Where a non-decreasing function, known only with errors, first reaches 0.

Brent's method finds the place. Its error is then the half-width of an interval at whose ends the function
is surely below and surely above 0, so a jump is located sharply, and a flat stretch is reported as wide.

>>> crossing(lambda x: Estimate(x * x - 9, 1e-15, "exact")).value
3.0
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from symq.errors import EvaluationError
from symq.verdict import Estimate

DIGITS = 12
FARTHEST = 1e300


def crossing(function: Callable[[float], Estimate]) -> Estimate:
    """The least `x >= 0` at which `function`, of a size near 1, is at least 0."""
    from scipy.optimize import brentq

    f = cache(function)

    def clear(x: float) -> float:
        """The value, or 0 where its sign is in doubt."""
        found = f(x)
        return found.value if abs(found.value) > found.error else 0.0

    if clear(0.0) > 0:
        return Estimate(0.0, 0.0, "within the atom at 0")
    x = 0.0
    if clear(0.0) < 0:
        low, high = _bracket(lambda x: clear(x) < 0)
        x = brentq(clear, low, high, xtol=1e-320, rtol=10.0 ** -(DIGITS + 1), maxiter=500)
    there, x = f(x), float(f"{x:.{DIGITS}g}")
    width = (x or 1.0) * min(max(10.0 ** (1 - DIGITS), there.error), 1.0)
    while (x > width and clear(x - width) >= 0) or clear(x + width) <= 0:
        width *= 10
        if width > FARTHEST:
            raise EvaluationError("the cdf cannot be told from this level; try a level further from 0 and 1")
    return Estimate(x, width, f"Brent's method on the cdf ({there.method})")


def _bracket(is_below: Callable[[float], bool]) -> tuple[float, float]:
    """An interval across the crossing, with ends in a ratio of at most 4."""
    rising, near, step = is_below(1.0), 1.0, 4.0
    while is_below(far := near * step if rising else near / step) == rising:
        near, step = far, step * 2 if rising else step * step
        if not 1 / FARTHEST < (near * step if rising else near / step) < FARTHEST:
            raise EvaluationError("the quantile lies beyond the range of floats")
    low, high = sorted((near, far))
    while high > 4 * low:
        middle = low**0.5 * high**0.5
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return low, high
