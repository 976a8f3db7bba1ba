"""From an entry's declared sides to the statements that the checker takes."""

from __future__ import annotations

import inspect
import traceback
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanFunction

from symq.decide.claim import as_conditions, as_expression, as_sympy, nodes
from symq.derivation.entries import Entry
from symq.errors import AssumptionError, InputError
from symq.verdict import Estimate

_BINDERS = (sp.Derivative, sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Subs, sp.Lambda)


def is_lazy(side: Any) -> bool:
    return callable(side) and not isinstance(side, sp.Basic | type)


def as_side(value: Any) -> Any:
    """An expression, a condition, an Estimate, or a flat tuple of those."""
    if isinstance(value, Estimate):
        return value
    if isinstance(value, list | tuple | sp.Tuple | sp.MatrixBase):
        flat = tuple(part for item in value for part in parts(as_side(item)))
        if not flat:
            raise InputError("a side is an empty list")
        return flat
    if isinstance(value, bool):
        raise InputError(f"a side is Python's {value}: use Eq or Ne in place of == or !=")
    return as_sympy(value)


def parts(side: Any) -> tuple[Any, ...]:
    return side if isinstance(side, tuple) else (side,)


def compute(side: Any, case: Mapping[str, Any]) -> Any:
    """The side itself, or what it returns for the case's values that it asks for."""
    if not is_lazy(side):
        return side
    try:
        parameters = inspect.signature(side).parameters
        takes_all = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
        return as_side(side(**{name: v for name, v in case.items() if takes_all or name in parameters}))
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        place = f" at line {frames[0].lineno}" if frames else ""
        raise InputError(f"computing a side raised {type(error).__name__}{place}: {error}") from None


def specialise(expr: Any, entry: Entry, case: Mapping[str, Any]) -> Any:
    """`expr` with the entry's definitions and the case's values put in."""
    if isinstance(expr, Relational):
        return expr.func(*(specialise(side, entry, case) for side in expr.args), evaluate=False)
    if isinstance(expr, BooleanFunction):
        return expr.func(*(specialise(part, entry, case) for part in expr.args))
    where = definitions_used([expr], entry.where)
    circular = _circular(where)
    straight = {key: value for key, value in where.items() if key not in circular}
    expr = _expand(expr, straight)
    if circular:
        expr = _expand(_at_once(expr, {key: where[key] for key in circular}), straight)
    for symbol in sp.ordered(expr.free_symbols):
        if getattr(symbol, "name", None) in case:
            expr = _put(expr, symbol, as_expression(case[symbol.name]))
    return expr


def conditions_for(sides: Iterable[Any], entry: Entry, case: Mapping[str, Any]) -> tuple[Any, ...]:
    """The entry's assumptions that bear on `sides`, directly or through one another."""
    pending: list[Any] = []
    for declared in entry.common + entry.assumptions:
        condition = specialise(declared, entry, case)
        if not _letters(condition) and isinstance(condition, Relational):
            condition = condition.func(*condition.args)
        if condition is sp.false:
            raise AssumptionError(f"the assumption {declared} fails at the values given")
        pending.extend(as_conditions(condition))
    letters = set[Any]().union(*map(_letters, sides))
    while fresh := [c for c in pending if _letters(c) & letters and _letters(c) - letters]:
        letters.update(*map(_letters, fresh))
    return tuple(c for c in pending if _letters(c) <= letters)


def definitions_used(sides: Iterable[Any], where: Mapping[Any, Any]) -> dict[Any, Any]:
    """The part of `where` that the sides need."""
    wanted = set().union(*(_reach(side, where) for side in sides if isinstance(side, sp.Basic)))
    return {key: value for key, value in where.items() if key in wanted}


@lru_cache(maxsize=4096)
def _letters(expr: sp.Basic) -> frozenset[Any]:
    """The free symbols, the undefined functions and their calls."""
    calls = nodes(expr, AppliedUndef)
    return frozenset(expr.free_symbols | calls | {call.func for call in calls})


def _keys_in(expr: sp.Basic, where: Mapping[Any, Any]) -> list[Any]:
    return [key for key in _letters(expr) if key in where]


def _reach(expr: sp.Basic, where: Mapping[Any, Any]) -> set[Any]:
    found: set[Any] = set()
    pending = _keys_in(expr, where)
    while pending:
        key = pending.pop()
        if key not in found:
            found.add(key)
            pending += _keys_in(where[key], where)
    return found


def _circular(where: Mapping[Any, Any]) -> list[Any]:
    """The keys whose values lead back to them, as in a swap of two letters. They are put in only once."""
    return [key for key, value in where.items() if key in _reach(value, where)]


def _expand(expr: sp.Basic, where: Mapping[Any, Any]) -> sp.Basic:
    """Put in each key after all those whose values hold it, so that a derivative sees the whole formula."""
    needs = {key: _reach(where[key], where) for key in _reach(expr, where)}
    if all(key.is_Symbol is True for key in needs) and not (needs and expr.has(*_BINDERS)):
        return expr.xreplace({key: _expand(where[key], where) for key in _keys_in(expr, where)})
    for key in sorted((key for key in where if key in needs), key=lambda key: -len(needs[key])):
        expr = _put(expr, key, where[key])
    return expr


def _at_once(expr: sp.Basic, where: Mapping[Any, Any]) -> sp.Basic:
    stand_ins = {
        key: sp.Function(f"{key}~") if isinstance(key, UndefinedFunction) else sp.Dummy() for key in where
    }
    for key, stand_in in stand_ins.items():
        expr = _put(expr, key, stand_in)
    for key, stand_in in stand_ins.items():
        expr = _put(expr, stand_in, where[key])
    return expr


def _put(expr: sp.Basic, key: Any, value: Any) -> sp.Basic:
    if isinstance(key, UndefinedFunction):
        return expr.replace(key, lambda *arguments: _call(value, arguments))
    if key.is_Symbol and key not in expr.free_symbols:
        return expr
    if not expr.has(*_BINDERS) or (not key.is_Symbol and not expr.has(sp.Derivative)):
        return expr.xreplace({key: value})
    return expr.subs(key, value)


def _call(function: Any, arguments: tuple[Any, ...]) -> sp.Basic:
    """Calling a Lambda replaces blindly, which fails where its body has a derivative in its variable."""
    if isinstance(function, sp.Lambda) and function.has(sp.Derivative) and len(arguments) in function.nargs:
        fresh = [sp.Dummy() for _ in arguments]
        body = function.expr.xreplace(dict(zip(function.variables, fresh, strict=True)))
        return body.subs(list(zip(fresh, arguments, strict=True)))
    return function(*arguments)
