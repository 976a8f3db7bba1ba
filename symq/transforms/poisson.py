"""Expectations of a polynomial in Poisson counts, on an event.

For a Poisson count `N` of mean `m`, and any `g`,

    E[N (N - 1) ... (N - k + 1) g(N)] = m^k E[g(N + k)],

because the falling factorial cancels against the `N!` of the Poisson weight. Written in falling factorials,
a polynomial times an indicator therefore has as its mean a sum of probabilities of shifted events.

>>> N, m, P = sp.Symbol("N"), sp.Symbol("m"), sp.Function("P")
>>> poisson_expectation(N**2, {N: m})
m**2 + m
>>> poisson_expectation(N, {N: m}, on=N <= 5, probability=P)
m*P(N + 1 <= 5)
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from symq.decide.claim import as_expression
from symq.errors import InputError


def poisson_expectation(
    f: Any, means: Mapping[sp.Symbol, Any], *, on: Any = None, probability: Callable[[Any], Any] | None = None
) -> sp.Expr:
    """`E[f; on]` for a polynomial `f` in independent Poisson counts, the keys of `means`.

    Args:
        on: a condition on the counts; by default the sure event.
        probability: gives the probability of such a condition. An undefined function will do.
    """
    f, counts = as_expression(f), list(means)
    if not counts or not all(isinstance(count, sp.Symbol) for count in counts):
        raise InputError(f"the Poisson counts must be Symbols, not {counts}")
    if not f.is_polynomial(*counts):
        raise InputError(f"{f} is no polynomial in {counts}: split it into events on which it is one")
    if (on is None) != (probability is None):
        raise InputError("an event `on` and its `probability` must be given together")
    total = sp.S.Zero
    for powers, coefficient in sp.Poly(f, *counts).terms():
        for shifts in itertools.product(*(range(min(power, 1), power + 1) for power in powers)):
            term = coefficient
            for count, power, shift in zip(counts, powers, shifts, strict=True):
                term *= stirling(power, shift) * as_expression(means[count]) ** shift
            if probability is not None:
                shifted = {count: count + shift for count, shift in zip(counts, shifts, strict=True)}
                term *= probability(as_expression(on).xreplace(shifted))
            total += term
    return total
