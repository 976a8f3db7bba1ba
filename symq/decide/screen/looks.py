"""Two sides, compared in sixteen seeded worlds at once. A world gives every letter and function a value.

>>> x = sp.Symbol("x", positive=True)
>>> screen = Screen([x < 1])
>>> screen.compare(sp.Abs(1 - x), 1 - x).name, screen.compare(x**2, x).name
('AGREE', 'DIFFER')
>>> Screen().compare(sp.Abs(1 - x), 1 - x).name
'MIXED'
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanFunction

from symq.decide.screen.frames import Frame
from symq.decide.screen.worlds import COUNT, Blind, Stack, Worlds


class Look(Enum):
    AGREE = auto()
    DIFFER = auto()
    MIXED = auto()
    BLIND = auto()  # no world gave both sides a value


class Screen:
    """Worlds that meet some assumptions. It remembers the value of each part that it has seen.

    Args:
        assumptions: of these it heeds inequalities, symmetry, independence and having the same law.
        sizes: the Symbols that are sizes of matrices, from the smallest.
    """

    def __init__(
        self, assumptions: Sequence[Any] = (), sizes: Sequence[sp.Symbol] = (), seed: int = 0
    ) -> None:
        self._frame = Frame(Worlds(assumptions, sizes, seed))
        self.allowed = np.ones(COUNT, bool)
        for condition in assumptions:
            if isinstance(condition, Relational | BooleanFunction) and not isinstance(condition, sp.Eq):
                values = self.values(condition)
                self.allowed &= True if values is None else values[:, 0].astype(bool)

    @property
    def work(self) -> int:
        """How much it has computed: a measure of time that is the same on each run.

        A million takes about 0.2 s.
        """
        return self._frame.worlds.work

    def values(self, expr: Any) -> np.ndarray | None:
        """A row of entries for each world, with NaN where there is no value; None if none can be had."""
        try:
            with np.errstate(all="ignore"):
                found = self._frame(expr)
                if isinstance(found, Stack):
                    return np.broadcast_to(found.array, (COUNT, *found.array.shape[-2:])).reshape(COUNT, -1)
                return np.broadcast_to(found, (COUNT,))[:, None]
        except (Blind, ValueError, TypeError, OverflowError, np.linalg.LinAlgError):
            return None

    def compare(self, left: Any, right: Any, sign: str = "=") -> Look:
        """Whether `left sign right` in the worlds that give both a value."""
        agree, differ = self._split(left, right, sign)
        agreed, differed = np.count_nonzero(agree), np.count_nonzero(differ)
        if not differed:
            return Look.AGREE if agreed > 1 else Look.BLIND
        return Look.MIXED if 5 * agreed > differed or (agreed and sign != "=") else Look.DIFFER

    def against(self, left: Any, right: Any, sign: str = "=") -> dict[sp.Symbol, sp.Rational] | None:
        """Exact values of the Symbols, in a world in which the relation fails."""
        worlds = np.flatnonzero(self._split(left, right, sign)[1])
        if not worlds.size:
            return None
        symbols = [x for x in sp.ordered(left.free_symbols | right.free_symbols) if type(x) is sp.Symbol]
        bases = {base.label for base in sp.Tuple(left, right).atoms(sp.IndexedBase)}
        values = {x: self._frame.worlds.number(x) for x in symbols if x not in bases}
        simplest = min(
            worlds, key=lambda at: sum(sp.Rational(round(100 * v[at]), 100).q for v in values.values())
        )
        found = {x: value[simplest] for x, value in values.items()}
        return {x: sp.Rational(round(100 * value), 100) for x, value in found.items()}

    def ratio(self, left: Any, right: Any) -> float | None:
        """`left / right`, if it is the same in all worlds."""
        a, b = self.values(left), self.values(right)
        if a is None or b is None or a.shape != b.shape:
            return None
        with np.errstate(all="ignore"):
            ratios = (a / b)[self.allowed & np.isfinite(a / b).all(axis=1) & (abs(b) > 1e-8).all(axis=1)]
        is_constant = len(ratios) > 3 and np.allclose(ratios, ratios[0, 0], rtol=1e-6, atol=0)
        return float(ratios[0, 0].real) if is_constant else None

    def _split(self, left: Any, right: Any, sign: str) -> tuple[np.ndarray, np.ndarray]:
        a = self.values(left)
        b = None if a is None else self.values(right)
        if (
            a is None
            or b is None
            or not (a.size and b.size)
            or object in (a.dtype, b.dtype)
            or (a.shape != b.shape and 1 not in (a.shape[1], b.shape[1]))
        ):
            return np.zeros(COUNT, bool), np.zeros(COUNT, bool)
        with np.errstate(all="ignore"):
            gap, size = abs(a - b).max(axis=1), np.maximum(abs(a), abs(b)).max(axis=1)
            valid = self.allowed & np.isfinite(gap)
            # Rounding leaves a little where terms cancel, and that tells only if nothing larger is seen.
            is_noise = size < 1e-9
            valid &= ~is_noise | (gap <= 1e-7 * size) & (size > 0) | (is_noise | ~valid).all()
            if sign != "=":
                slack = (a - b if sign in (">", ">=") else b - a)[:, 0].real
                near = gap <= 1e-7 * size
                holds = ~near if sign == "!=" else (slack > 0) | near & (sign in ("<=", ">="))
                return valid & holds, valid & ~holds
            zero = np.minimum(abs(a).max(axis=1), abs(b).max(axis=1)) < 1e-13
            agree = (gap <= 1e-6 * size) | (is_noise & (zero | (size < 1e-13)))
            return valid & agree, valid & ~agree & (gap > 1e-4 * size) & ~(zero & (size < 1e-6))
