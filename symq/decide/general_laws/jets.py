"""An undefined function and its derivatives as one kind of term, which differentiates itself.

SymPy writes `B'(u)` in three ways, by what `u` is. Here it is `Jet(B, 1, u)`, whose derivative is
`Jet(B, 2, u) u'`.

>>> z, lam, B = sp.Symbol("z"), sp.Symbol("lambda"), sp.Function("B")
>>> slope = as_jets(B(lam * (1 - z))).diff(z).subs(z, 1)
>>> slope, as_calls(slope)
(-lambda*B'(0), -lambda*Subs(Derivative(B(x), x), x, 0))
"""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symq.decide.calculus.terms import Unknown
from symq.decide.claim import nodes


class _Name(sp.Atom):
    """An undefined function as an argument, which a class cannot be."""

    __slots__ = ("function",)

    def __new__(cls, function: Any) -> _Name:
        name = sp.Atom.__new__(cls)
        name.function = function
        return name

    def _hashable_content(self) -> tuple[str, str]:
        return self.function.__name__, str(sorted(self.function._kwargs.items()))

    def _sympystr(self, printer: Any) -> str:
        return self.function.__name__


class Jet(sp.Function):
    """The derivative of some order of an undefined function of one variable, at a point."""

    is_commutative = True

    @property
    def function(self) -> Any:
        return self.args[0].function

    @property
    def order(self) -> int:
        return int(self.args[1])

    @property
    def point(self) -> sp.Expr:
        return self.args[2]

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr:
        return Jet(self.args[0], self.order + 1, self.point) * self.point.diff(x)

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _sympystr(self, printer: Any) -> str:
        primes = "'" * self.order
        return f"{self.function.__name__}{primes}({printer._print(self.point)})"


def as_jets(expr: sp.Basic) -> sp.Basic:
    """`expr` with a Jet for each call of one argument. Its derivatives and limits stay to be carried out."""
    if not nodes(expr, AppliedUndef):
        return expr
    if isinstance(expr, sp.Derivative) and not all(x.is_Symbol for x, _ in expr.variable_count):
        if not isinstance(expr.expr, AppliedUndef) or len({*expr.expr.args, *expr.variables}) > 1:
            raise Unknown
        return Jet(_Name(expr.expr.func), expr.derivative_count, as_jets(expr.variables[0]))  # A'(A(z))
    parts = [as_jets(part) for part in expr.args]
    if isinstance(expr, AppliedUndef) and len(parts) == 1 and isinstance(parts[0], sp.Expr):
        return Jet(_Name(expr.func), 0, parts[0])
    return expr.func(*parts)


def as_calls(expr: sp.Basic) -> sp.Basic:
    """`expr` in SymPy's own notation again."""

    def call(jet: Jet) -> sp.Expr:
        point, x = as_calls(jet.point), sp.Symbol("x")
        if not jet.order:
            return jet.function(point)
        if point.is_Symbol:
            return sp.Derivative(jet.function(point), (point, jet.order))
        return sp.Subs(sp.Derivative(jet.function(x), (x, jet.order)), x, point)

    return expr.xreplace({jet: call(jet) for jet in nodes(expr, Jet)})


def with_functions(expr: sp.Basic, functions: dict[Any, sp.Lambda]) -> sp.Basic:
    """`expr` with concrete functions in place of the Jets of undefined ones."""

    def value(jet: Jet) -> sp.Expr:
        (x,), body = functions[jet.function].args
        return body.diff(x, jet.order).xreplace({x: with_functions(jet.point, functions)})

    return expr.xreplace({jet: value(jet) for jet in nodes(expr, Jet) if jet.function in functions})
