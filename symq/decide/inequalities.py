"""Inequalities and other conditions: z3 where it is enough, monotonicity where exp or log get in its way.

>>> x = sp.Symbol("x", positive=True)
>>> prove(sp.exp(x) > 1 + x + x**2 / 2, Domain())
'monotonicity in x, with z3'
"""

from __future__ import annotations

from contextlib import suppress

import sympy as sp

from symq.decide import algebra
from symq.decide.calculus import differentiate
from symq.decide.continuity import is_continuous
from symq.decide.domain import INEQUALITIES, Domain, relation
from symq.decide.field import OBSTACLES, Field
from symq.decide.limits import limit
from symq.decide.terms import Trail, Unknown, divisors, polynomial

THOROUGH = 20_000_000
_MOST_DERIVATIVES = 3


def prove(statement: sp.Basic, domain: Domain) -> str | None:
    if domain.entails(statement):
        return (
            "z3"
            if statement.free_symbols or statement.has(sp.core.function.AppliedUndef)
            else "ball arithmetic"
        )
    if isinstance(statement, sp.Eq):
        return algebra.prove(statement.lhs, statement.rhs, domain)
    if isinstance(statement, sp.And | sp.Implies | sp.Equivalent) and len(statement.args) > 1:
        methods = [prove(part, where) for part, where in _parts(statement, domain)]
        if all(methods):
            return "; ".join(dict.fromkeys(map(str, methods)))
    if isinstance(statement, INEQUALITIES) and all(map(domain.is_real, statement.args)):
        if method := _positive(
            statement.gts - statement.lts, statement.rel_op in "<>", domain, _MOST_DERIVATIVES
        ):
            return method
    return "z3" if domain.entails(statement, THOROUGH) else None


def _parts(statement: sp.Basic, domain: Domain) -> list[tuple[sp.Basic, Domain]]:
    if isinstance(statement, sp.And):
        return [(part, domain) for part in sp.ordered(statement.args)]
    pairs = list(zip(statement.args, (*statement.args[1:], statement.args[0]), strict=True))
    return [
        (b, domain.given(*sp.And.make_args(a)))
        for a, b in pairs[: 1 if isinstance(statement, sp.Implies) else None]
    ]


def _positive(f: sp.Expr, strict: bool, domain: Domain, depth: int) -> str | None:
    op = ">" if strict else ">="
    if domain.shows(f, op):
        return "z3"
    with suppress(*OBSTACLES):
        simplest = Field(domain, [f]).simplest(f)
        # z3 leaves out the zeros of a divisor, so there must be none that f does not have itself.
        defined = all(d in divisors(f) or domain.shows(d, "!=") for d in divisors(simplest))
        if defined and domain.shows(simplest, op):
            return "exact algebra, with z3"
    for x in sorted(f.free_symbols, key=str) if depth else ():
        for anchor in _anchors(x, domain) if domain.is_real(x) else ():
            with suppress(Unknown):
                if _rises_from(f, x, anchor, strict, domain, depth):
                    return f"monotonicity in {x.name}, with z3"
    return None


def _anchors(x: sp.Symbol, domain: Domain) -> list[sp.Expr]:
    """Where an inequality is likely to be tight: at the edges of the domain, at 0, at 1, or far out."""
    edges = []
    for condition in domain.conditions:
        if isinstance(condition, INEQUALITIES) and condition.has(x):
            with suppress(Unknown, ValueError):
                offset, slope = polynomial(condition.lhs - condition.rhs, x, most=1)
                edges += [-offset / slope] if domain.shows(slope, "!=") else []
    return list(dict.fromkeys([sp.S.Zero, sp.S.One, *edges[:3], sp.oo]))


def _rises_from(f: sp.Expr, x: sp.Symbol, anchor: sp.Expr, strict: bool, domain: Domain, depth: int) -> bool:
    """Whether f is at least 0 at the anchor, and grows on the way from there to x."""
    t = sp.Dummy(x.name, real=True)
    g = f.subs(x, t)
    sides = (
        [(-1, domain)]
        if anchor is sp.oo
        else [(s, domain.given(relation(s * (x - anchor), ">"))) for s in (1, -1)]
    )
    if anchor is not sp.oo and not domain.shows(x, "!=", anchor):
        at_anchor = domain.given(relation(x, "==", anchor))
        if not _positive(f.subs(x, anchor), strict, at_anchor, 0):
            return False
    for direction, part in sides:
        if part.is_empty:
            continue
        start = limit(g, t, anchor, "+" if direction > 0 else "-", part, Trail())
        if start.has(sp.oo, -sp.oo, sp.nan, sp.zoo) or not _positive(start, False, part, 0):
            return False
        way = part.given(
            relation(direction * (x - t), ">="),
            *([] if anchor is sp.oo else [relation(direction * (t - anchor), ">")]),
        )
        if not way.is_real(g) or not is_continuous(g, t, way, smooth=True):
            return False
        slope = direction * differentiate(g, t, way)
        if not _positive(slope, strict and not part.shows(start, ">"), way, depth - 1):
            return False
    return True
