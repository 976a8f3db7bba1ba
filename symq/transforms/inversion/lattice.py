"""Coefficients of a generating function, by Cauchy's integral inside the unit disk.

The mean of `h(z) z^-n` over `N > n` points equally spaced on `|z| = r` is exactly

    c_n + c_(n+N) r^N + c_(n+2N) r^(2N) + ...

Probabilities lie in [0, 1], so the excess over `c_n` is at most `r^N / (1 - r^N)`, which a small `r` makes
as little as is wanted. The price is cancellation, and ball arithmetic accounts for that. Nothing needs to be
known about the singularities, and the error is a bound. The time grows in proportion to `n`.

>>> z = sp.Symbol("z")
>>> print(f"{pmf_from_pgf(sp.exp(z - 1), z, 100).value:.10e}")
3.9418660601e-159
"""

from __future__ import annotations

from typing import Any

import sympy as sp
from flint import acb, arb

from symq.decide.claim import as_expression
from symq.errors import EvaluationError, InputError
from symq.transforms.inversion.accuracy import Attempt, refine, with_enough_bits
from symq.transforms.inversion.inputs import as_pgf
from symq.transforms.inversion.sampling import sampler
from symq.verdict import Estimate

LARGEST_INDEX = 2_000_000


def pmf_from_pgf(pgf: Any, z: sp.Symbol, n: int) -> Estimate:
    """`P(X = n)`, where `pgf` is `E[z**X]` and holds no other symbol."""
    return probability(as_pgf(pgf, z), z, _index(n))


def tail_from_pgf(pgf: Any, z: sp.Symbol, n: int) -> Estimate:
    """`P(X > n)`, where `pgf` is `E[z**X]` and holds no other symbol."""
    return probability((1 - as_pgf(pgf, z)) / (1 - z), z, _index(n))


def probability(h: sp.Expr, z: sp.Symbol, n: int) -> Estimate:
    """The coefficient of `z**n` in `h`, all of whose coefficients are probabilities."""
    if n > LARGEST_INDEX:
        raise EvaluationError(
            f"coefficient {n:,} is past the limit of {LARGEST_INDEX:,}; so far out, use the dominant pole"
        )
    at, points = sampler(h, z), n + 3 - n % 2

    def attempt(depth: int) -> Attempt:
        def mean() -> arb:
            r = (arb(-depth) / points).exp().mid()
            total = at(acb(r)).real
            for k in range(1, points // 2 + 1):  # the other half of the circle gives the conjugates
                turn = (acb(2 * k) / points).exp_pi_i()
                total += 2 * (at(r * turn) * turn ** (points - n)).real
            return total / (points * r**n) + arb(0, r**points / (1 - r**points))

        ball = with_enough_bits(mean, 3 * depth + 2 * points.bit_length() + 40, depth - 1)
        return Attempt(ball, 0.0, f"Cauchy's integral at {points:,} points")

    return refine(attempt)


def _index(n: Any) -> int:
    index = as_expression(n)
    if not index.is_Integer or index < 0:
        raise InputError(f"n must be a non-negative integer, not {index}")
    return int(index)
