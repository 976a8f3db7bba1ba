"""The residue at a pole, which may be known only as the root of an equation.

It is the coefficient of `1 / (z - pole)` in the Laurent series. All turns on seeing that a denominator
vanishes, so the pole's equation takes part: that of an `ImplicitRoot`, a `CRootOf` or Lambert's W, or one
given in `assume`. Where no pole is found the answer is an error, never 0: the usual cause is a rounded pole
or a forgotten equation.

>>> z, tau = sp.symbols("z tau")
>>> A = sp.Function("A")
>>> residue(A(z) / (z - A(z)), z, tau, assume=[sp.Eq(A(tau), tau)])
tau/(1 - Derivative(A(tau), tau))
"""

from __future__ import annotations

from typing import Any

import sympy as sp

from symq.decide.claim import as_conditions
from symq.errors import ModelError
from symq.transforms.laurent import Laurent, NotMeromorphic
from symq.transforms.series import finite_point, function_of


def residue(f: Any, z: sp.Symbol, pole: Any, *, assume: Any = ()) -> sp.Expr:
    """The residue of `f` at `z = pole`, a pole of any order. `assume` takes conditions, as `symq.check` does.

    Raises:
        ModelError: `f` is regular there, or has a singularity that is not a pole.
    """
    f, pole = function_of(f, z), finite_point(pole)
    series = Laurent(f, z, pole, as_conditions(assume))
    try:
        if series.order() < 0:
            return series[-1]
    except NotMeromorphic as error:
        raise ModelError(f"the residue is found only at a pole: {error}") from None
    raise ModelError(
        f"{f} has no pole at {z} = {pole}. Give the pole exactly (a decimal is taken at its word), "
        "as a symq.ImplicitRoot, or as a symbol with its equation in `assume`"
    )
