"""Numbers that are known only as the root of an equation."""

from __future__ import annotations

import functools
from typing import Any

import sympy as sp

from symq.errors import EvaluationError


class Root(sp.Expr):
    """A zero of `args[0]`, a `Lambda` of one variable. Subclasses say which zero."""

    is_commutative = True

    @property
    def equation(self) -> sp.Lambda:
        """The function that vanishes at this root."""
        return self.args[0]

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        x = sp.Dummy("x")
        f = self.equation(x)
        return (-f.diff(symbol) / f.diff(x)).subs(x, self)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        # SymPy asks again and again at a few low precisions, whenever it wants to know a sign.
        found = None if self.free_symbols else _value(self, 50 * (prec // 160 + 1))
        return None if found is None else sp.Expr._from_mpmath(found, prec)


@functools.lru_cache(maxsize=1024)
def _value(root: Root, digits: int) -> Any:
    """None where there is no value, which leaves `evalf` unevaluated, as SymPy expects."""
    from symq.numerics.digits import evaluate

    try:
        return evaluate(root, digits)
    except EvaluationError:
        return None


def _function(f: Any, x: sp.Symbol) -> sp.Lambda:
    """`f` as a function of a variable that no substitution for `x` can reach."""
    name = "_x"
    while any(symbol.name == name for symbol in f.atoms(sp.Symbol) - {x}):
        name += "x"
    bound = sp.Symbol(name)
    return sp.Lambda(bound, f.xreplace({x: bound}))


class ImplicitRoot(Root):
    """`ImplicitRoot(f, x, low, high)`: the only zero of `f` with `low < x < high`.

    The ends may be zeros themselves, or infinite. The dominant pole of a queue with Poisson arrivals:

    >>> z, lam = sp.symbols("z lambda", positive=True)
    >>> tau = ImplicitRoot(sp.exp(lam * (z - 1)) - z, z, 1, sp.oo)
    >>> tau.free_symbols
    {lambda}
    """

    is_real = True

    def __new__(cls, f: Any, *rest: Any) -> ImplicitRoot:
        if not isinstance(f, sp.Lambda):
            f, rest = _function(f, rest[0]), rest[1:]
        low, high = (sp.sympify(end, strict=True) for end in rest)
        return sp.Expr.__new__(cls, f, low, high)

    def _eval_is_positive(self) -> bool | None:
        return True if self.args[1].is_nonnegative else None


class DiskRoot(Root):
    """`DiskRoot(f, x)`: the least zero of `f = x - g(x)`, where `g` maps the unit disk into itself.

    It is the limit of `x -> g(x)` from 0: the right root of a busy-period equation, for complex
    arguments too.
    """

    def __new__(cls, f: Any, x: sp.Symbol | None = None) -> DiskRoot:
        return sp.Expr.__new__(cls, f if isinstance(f, sp.Lambda) else _function(f, x))
