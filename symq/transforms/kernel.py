"""Kernel equations: `K(z) U(z) = B(z)`, where `B` holds unknown boundary values of `U`.

Where the kernel `K` vanishes and `U` converges, `B` must vanish too. If `K` is quadratic in one variable, its
two roots are "connected": Vieta's formulas give one from the other, and `B = 0` at both relates the boundary
function at the two. Once the boundary values are known, `U = B / K`.

A slotted queue serves one customer and then takes in a batch with the pgf `A`:

>>> z, p0 = sp.symbols("z p_0")
>>> U, A = sp.Function("U"), 2 / (3 - z)
>>> balance = KernelEquation(z * U(z), z * A * decrement(U(z), z), U(z))
>>> balance.kernel
-(1 - z)*(2 - z)/(3 - z)
>>> balance.solve({U(0): p0})
2*p_0/(2 - z)
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symq.decide.claim import as_expression
from symq.errors import InputError
from symq.transforms.factoring import factored, generators
from symq.transforms.series import function_of, value_at
from symq.transforms.vanishing import vanishes


def decrement(pgf: Any, *variables: sp.Symbol) -> sp.Expr:
    """The pgf of `max(X - 1, 0)` from that of `X`: one departure from each queue that is not empty."""
    for z in variables:
        pgf = function_of(pgf, z)
        pgf = (pgf + (z - 1) * value_at(pgf, z, 0)) / z
    return pgf


class KernelEquation:
    """The equation `lhs = rhs`, linear in `unknown`, a call such as `U(x, y)`.

    Attributes:
        kernel: the coefficient `K` of `unknown` in `lhs - rhs`.
        boundary: the rest, `B`, so that `K * unknown = B`.
    """

    def __init__(self, lhs: Any, rhs: Any, unknown: sp.Expr) -> None:
        if not isinstance(unknown, AppliedUndef) or not all(z.is_Symbol for z in unknown.args):
            raise InputError(f"the unknown must be a call such as U(x, y), not {unknown!r}")
        u = sp.Dummy("u")
        gap = as_expression(lhs) - as_expression(rhs)
        if any(part.has(unknown) for part in gap.atoms(sp.Derivative, sp.Integral, sp.Sum)):
            raise InputError(f"a kernel equation holds no derivative, integral or sum of {unknown}")
        gap = gap.xreplace({unknown: u})
        self.unknown = unknown
        self.kernel, self.boundary = factored(gap.diff(u)), factored(-gap.xreplace({u: 0}))
        if self.kernel.has(u) or vanishes(self.kernel):
            raise InputError(f"the equation is not of the first degree in {unknown}")

    def connected(self, z: sp.Symbol) -> sp.Expr:
        """The other root of the kernel, which must be quadratic in `z`, where `z` is one root.

        The result is free of the other variables if the product or the sum of the roots is.
        """
        numerator = sp.numer(sp.cancel(function_of(self.kernel, z)))
        if any(part.has(z) for part in generators(numerator)) or sp.degree(numerator, z) != 2:
            raise InputError(f"the kernel {self.kernel} is not quadratic in {z}")
        a, b, c = sp.Poly(numerator, z).all_coeffs()
        by_product, by_sum = factored(c / a) / z, factored(-b / a) - z
        others = set(self.unknown.args) - {z}
        return by_sum if c == 0 or (by_product.has(*others) and not by_sum.has(*others)) else by_product

    def solve(self, boundary_values: Mapping[Any, Any]) -> sp.Expr:
        """`B / K`, with each boundary value such as `U(x, 0)` put in, and common factors cancelled."""
        boundary = self.boundary.xreplace({key: as_expression(v) for key, v in boundary_values.items()})
        if missing := sorted(str(call) for call in boundary.atoms(self.unknown.func)):
            raise InputError(f"the solution also needs {', '.join(missing)}")
        return factored(boundary / self.kernel)
