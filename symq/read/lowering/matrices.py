"""SymPy's matrix expressions for what an author writes. A 1 x 1 result is a number at once."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from symq.decide.matrices.notation import MATRICES, AsMatrix, AsScalar, shape_of
from symq.read.lowering.unevaluated import built
from symq.read.tree import Unreadable


def is_array(value: Any) -> bool:
    """Whether a value is a vector or a matrix."""
    return isinstance(value, MATRICES)


def alike(terms: list[Any]) -> list[Any]:
    """Terms or sides, with 0 as a matrix if the others are."""
    shapes = {tuple(term.shape) for term in terms if is_array(term)}
    if not shapes:
        return terms
    if len(shapes) > 1 or any(not is_array(term) and term != 0 for term in terms):
        raise Unreadable("the sizes of its matrices do not fit")
    return [term if is_array(term) else sp.ZeroMatrix(*min(shapes)) for term in terms]


def wrapped(value: Any) -> Any:
    """The exponential, sum or the like of a matrix as a matrix, and anything else as it is."""
    is_of_matrix = any(map(is_array, value.args[:1])) or (
        isinstance(value, sp.Derivative) and is_array(value.variable_count[-1][0])
    )
    return AsMatrix(value) if is_of_matrix and shape_of(value) else value


def product(factors: list[Any]) -> Any:
    """The product, in which each run of factors that starts with a row and ends with a column is a number."""
    numbers, run = list[Any](), list[Any]()
    for factor in factors:
        if not is_array(factor):
            numbers.append(factor)
            continue
        if run and run[-1].cols != factor.rows:
            raise Unreadable("the sizes of its matrices do not fit")
        run.append(factor)
        if (run[0].rows, factor.cols) == (1, 1):
            numbers.append(AsScalar(_chain(run)))
            run = []
    scale = [built(sp.Mul, *numbers)] if numbers else []
    return _chain([*scale, *run]) if run else scale[0]


def _chain(factors: list[Any]) -> Any:
    return factors[0] if len(factors) == 1 else sp.Basic.__new__(sp.MatMul, *factors)


def power(base: Any, exponent: Any) -> Any:
    """A power or the inverse."""
    return sp.Inverse(base) if exponent == -1 else sp.MatPow(base, exponent)


def applied(word: str, args: list[Any]) -> Any:
    """A function of matrices. Bars around a matrix are its determinant."""
    first = args[0]
    if word == "entry" and is_array(first) and len(args) == 3 - (first.cols == 1):
        row, column = [*(index - 1 for index in args[1:]), sp.S.Zero][:2]
        return MatrixElement(first, row, column)
    if word == "kron" and len(args) == 2:
        return sp.KroneckerProduct(*args, check=False) if all(map(is_array, args)) else product(args)
    if len(args) == 1 and not is_array(first) and word in ("transpose", "det", "trace"):
        return first
    if len(args) == 1 and is_array(first):
        if word == "norm" and first.cols == 1:
            return sp.Pow(product([sp.Transpose(first), first]), sp.S.Half, evaluate=False)
        if word == "exp":
            return wrapped(sp.exp(first, evaluate=False))
        heads = {"transpose": sp.Transpose, "trace": sp.Trace, "inverse": sp.Inverse}
        if head := (heads | dict.fromkeys(("det", "Abs"), sp.Determinant)).get(word):
            return head(first)
    raise Unreadable(f"cannot take {word} of {'a matrix' if is_array(first) else 'a number'} in this way")
