"""A finite model as a witness: in the user's own letters, sizes first, with the defined letters last.

Putting the sizes into a claim, writing out its sums and then putting in the rest replays it.
"""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.core.function import UndefinedFunction

from symq.decide.finite import letters, solving
from symq.decide.finite.choices import Model
from symq.decide.finite.exact_matrices import Undefined
from symq.decide.finite.setting import Setting
from symq.decide.finite.unfolding import Unfolding
from symq.decide.matrices.notation import IndexedMatrix


def witness_of(model: Model, setting: Setting) -> dict[Any, Any]:
    """The model in the user's own letters, defined ones too. Raises `Undefined` if one of those is amiss."""
    unfolding, named = Unfolding(model), {}
    wanted = [d.letter for d in setting.definitions if not d.variables]
    if any(d.variables for d in setting.definitions):
        wanted += [e for e in model.touched(setting.stated) if any(d.defines(e) for d in setting.definitions)]
    for letter in wanted:
        named[letter] = unfolding.value(setting.meaning(letter))
        if not isinstance(letter, sp.MatrixExpr) and not solving.admits(letter, named[letter]):
            raise Undefined(f"the definition of {letter} gives a value of another kind")
    for letter in sorted(setting.free, key=str):
        model.number(letter)

    def place(letter: Any) -> tuple[Any, ...]:
        indices = letters.subscripts(letter) if isinstance(letter, sp.Indexed | IndexedMatrix) else ()
        name = letter.base.name if isinstance(letter, sp.Indexed) else letter.name
        return letter not in model.models.counts, letter in named, name, indices

    witness: dict[Any, Any] = {}
    tables: dict[Any, dict[Any, Any]] = {}
    for letter, value in sorted((model.values | named).items(), key=lambda item: place(item[0])):
        if isinstance(letter, sp.Indexed):
            owner = setting.origin.get(letter.base, letter.base)
            if isinstance(owner, UndefinedFunction):
                tables.setdefault(owner, {})[letter.indices] = value
                witness[owner] = _table(tables[owner])
            else:
                witness[owner[letter.indices]] = value
        else:
            witness[
                setting.origin.get(letter.name if isinstance(letter, sp.MatrixSymbol) else letter, letter)
            ] = value
    return witness


def _table(values: dict[tuple[sp.Expr, ...], sp.Expr]) -> sp.Lambda:
    """A function with these values. Elsewhere it has the last one."""
    *rows, (indices, last) = values.items()
    ks = sp.symbols(f"k1:{len(indices) + 1}") if len(indices) > 1 else (sp.Symbol("k"),)
    cases = [(value, sp.And(*map(sp.Eq, ks, at))) for at, value in rows if value != last]
    return sp.Lambda(ks, sp.Piecewise(*cases, (last, True)))
