"""The SymPy object that stands for an unknown: a Symbol, an entry, a function, a matrix, a random
variable.
"""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from symq.decide.matrices.notation import IndexedMatrix
from symq.read.display import shown
from symq.read.letter_kinds import family
from symq.read.lowering.matrices import is_array
from symq.read.lowering.unevaluated import built
from symq.read.shapes import constant_array, letter_of
from symq.read.tree import Node, Unreadable, has, mentions, name, walk

if TYPE_CHECKING:
    from symq.read.lowering.to_sympy import Lowering

_SLOT = name("·")


def unknown(lower: Lowering, node: Node) -> Any:
    """A name, a call or an opaque term."""
    letters, head = lower.letters, node.args[0] if node.op == "call" else node
    indices = list(head.args) if head.family in lower.varying else []
    label = _stem(head) if indices else shown(head)
    flags = dict.fromkeys(letters.kind(node).split(), True)
    is_moving = any(mentions(part, x) for part in node.args for x in lower.moving)
    if node in letters.shapes:
        return _array(lower, node, label, indices, is_moving)
    if letters.is_random(node) and not letters.inert:
        return _random(lower, node, label, [*indices, *node.parts])
    if node.op == "opaque" or (node.op == "name" and is_moving and not indices):
        return _term(lower, node, flags)
    if node.op == "call":
        return _call(lower, node, label, indices)
    if not indices:
        return sp.Symbol(label, **flags)
    places = [_index(lower, index) for index in indices]
    whole = name(letter_of(node))
    if whole in letters.shapes and len(places) == 2 - (letters.shapes[whole][1].text == "1"):
        return MatrixElement(lower.value(whole), *[*(place - 1 for place in places), sp.S.Zero][:2])
    if letters.sequences:
        return sp.Function(label)(*places)
    return _base(label, *flags)[tuple(places)]


@lru_cache(maxsize=2000)
def _function(label: str) -> Any:
    return sp.Function(label)


@lru_cache(maxsize=2000)
def _base(label: str, *flags: str) -> Any:
    return sp.IndexedBase(sp.Symbol(label, **dict.fromkeys(flags, True)), **dict.fromkeys(flags, True))


def _stem(head: Node) -> str:
    """A family's name without its slots.

    Families that differ in their marks or their number of slots differ here.
    """
    stem = head.family.replace("_#", "", 1) if head.family.count("#") == 1 else head.family
    return stem.replace("_##", "_{··}").replace("#", "·")


def _index(lower: Lowering, node: Node) -> Any:
    value = lower.value(node)
    return value.doit() if value.args else value


def _array(lower: Lowering, node: Node, label: str, indices: list[Node], is_moving: bool) -> Any:
    shape = [_index(lower, size) for size in lower.letters.shapes[node]]
    if kind := constant_array(node):
        return {
            "identity": sp.Identity(shape[0]),
            "ones": sp.OneMatrix(*shape),
            "zeros": sp.ZeroMatrix(*shape),
        }[kind]
    if indices and node.op == "name":
        return IndexedMatrix(label, *shape, *(_index(lower, index) for index in indices))
    if is_moving:
        raise Unreadable(f"the matrix {shown(node)} varies")
    return sp.MatrixSymbol(shown(node), *shape)


def _term(lower: Lowering, node: Node, flags: dict[str, bool]) -> Any:
    """A term that is not looked into is a function of those of its parts that a sum or the like moves."""
    moving = [
        arg
        for at, arg in enumerate(node.args)
        if any(mentions(arg, x) for x in lower.moving)
        or ((node.text, at) in lower.slots and (arg.op != "name" or arg in lower.ends))
    ]
    if not moving:
        return sp.Symbol(shown(node), **flags)
    if node.op == "name":
        return built(_function(node.text), *map(lower.value, moving))
    template = Node(node.op, *(_SLOT if arg in moving else arg for arg in node.args), text=node.text)
    places = [inner for arg in moving for inner in _numeric(lower, arg)]
    return built(_function(shown(template)), *places)


def _numeric(lower: Lowering, node: Node) -> list[Any]:
    """A part as a number; or, if it is none, the moving letters in it."""
    is_plain = node.op != "opaque" and not any(part in lower.letters.shapes for part in walk(node))
    if is_plain and not any(lower.letters.is_random(part) for part in walk(node)):
        return [lower.value(node)]
    return [lower.value(x) for x in sorted(lower.moving, key=repr) if mentions(node, x)]


def _call(lower: Lowering, node: Node, label: str, indices: list[Node]) -> Any:
    *others, last = arguments = [*(_index(lower, index) for index in indices), *map(lower.value, node.parts)]
    if any(map(is_array, arguments)):
        flags = dict.fromkeys(lower.letters.kind(node).split(), True)
        return _term(
            lower, Node("opaque", *node.args, text=f"#{node.text}({','.join('#' * len(node.parts))})"), flags
        )
    head = _function(label)
    if not node.text:
        return built(head, *arguments)
    if last.is_Symbol and not any(other.has(last) for other in others):
        return sp.Derivative(head(*arguments), (last, len(node.text)))
    x = sp.Dummy("x")
    return sp.Subs(sp.Derivative(head(*others, x), (x, len(node.text))), x, last)


def _random(lower: Lowering, node: Node, label: str, indices: list[Node]) -> Any:
    from symq.decide.probability.variables import RandomFamily, RandomSymbol

    if node in lower.letters.laws:
        law, parameters = _law(lower, lower.letters.laws[node])
        return law(shown(node), *parameters)
    kind = lower.letters.kinds.get(node) or lower.letters.kinds.get(family(node), "real")
    is_shared = bool(indices) and name(label) in lower.letters.random  # as in X_i and X
    symbol = sp.Symbol(label + "_·" * is_shared, **dict.fromkeys(kind.split(), True))
    return RandomFamily(symbol)[tuple(_index(lower, i) for i in indices)] if indices else RandomSymbol(symbol)


def _law(lower: Lowering, node: Node) -> tuple[Any, list[Any]]:
    law, _, nodes = law_of(node)
    parameters = [lower.value(arg) for arg in nodes]
    if any(map(is_array, parameters)):
        raise Unreadable("a parameter of its law is a matrix")
    if any(has(node, "statistic") for node in nodes):
        raise Unreadable("a parameter of its law is a mean")
    return law, [parameter.doit() for parameter in parameters]


def law_of(node: Node) -> tuple[Any, str, tuple[Node, ...]]:
    """A `law` node's entry in the table of laws, which part of it is meant, and its parameters."""
    from symq.decide.probability.named_laws import laws_named

    word, reading, part = [*node.text.split(" ", 2), ""][:3]
    parameters = node.args[part in ("density", "cdf") :]
    return laws_named(word, len(parameters))[int(reading)], part, parameters


def of_law(lower: Lowering, node: Node) -> Any:
    """A law's density or cdf at its first argument, or else a variable with that law."""
    law, parameters = _law(lower, node)
    part = law_of(node)[1]
    if part in ("density", "cdf"):
        x = lower.value(node.args[0])
        value, (low, high) = getattr(law, part)(x, *parameters), law.support(*parameters)
        if not x.free_symbols & set(lower.bound.values()):
            return value  # an author who states it at a point means a point of its support
        below = [] if low is -sp.oo else [(0, sp.Lt(x, low, evaluate=False))]
        above = [] if high is sp.oo else [(int(part == "cdf"), sp.Gt(x, high, evaluate=False))]
        return sp.Piecewise(*below, *above, (value, True), evaluate=False) if below or above else value
    return law(part or law.describe(*parameters), *parameters)


def statistic(lower: Lowering, node: Node) -> Any:
    """An expectation, a variance, a covariance, a probability or an indicator."""
    is_random = any(lower.letters.is_random(part) for part in walk(node))
    if node.text == "1" and not is_random:
        return sp.Piecewise((1, lower.truth(node.args[0])), (0, True), evaluate=False)
    if lower.letters.inert or not is_random or has(node, "vague", "opaque"):
        return _inert(lower, node)
    from symq.decide.probability import variables

    *operands, last = node.args
    given = [lower.any(condition) for condition in last.args[1:]] if last.op == "given" else []
    parts = [lower.any(operand) for operand in (*operands, last.args[0] if given else last)]
    if any(map(is_array, parts)) or any(part in lower.letters.shapes for part in walk(node)):
        raise Unreadable("it has a random vector or matrix")
    if node.text == "1":
        return variables.Indicator(parts[0])
    heads = {"E": "Expectation", "Var": "Variance", "Cov": "Covariance", "P": "Probability"}
    if node.text not in heads:
        raise Unreadable(f"cannot read {shown(node)}")
    condition = [sp.Tuple(*given)] if len(given) > 1 else given
    return sp.Expr.__new__(getattr(variables, heads[node.text]), *parts, *condition)


def _inert(lower: Lowering, node: Node) -> Any:
    """One unknown function of the fixed sides of its events, and of the letters that move."""
    slots: list[Node] = []

    def blanked(part: Node, is_side: bool) -> Node:
        is_fixed = not any(lower.letters.is_random(inner) or inner.op == "opaque" for inner in walk(part))
        if part in lower.moving or (is_side and is_fixed and part not in lower.letters.shapes):
            slots.append(part)
            return _SLOT
        if part.op == "name":
            slots.extend(index for index in part.args if part.family in lower.varying)
            return name(part.family.replace("#", "·")) if part.family in lower.varying else part
        return Node(part.op, *(blanked(arg, part.op == "relation") for arg in part.args), text=part.text)

    template = blanked(node, False)
    if shape := lower.letters.shapes.get(node):
        return sp.MatrixSymbol(shown(node), *(_index(lower, size) for size in shape))
    if any(slot in lower.letters.shapes for slot in slots):
        raise Unreadable("it has a random vector or matrix")
    flags = dict.fromkeys(lower.letters.kind(node).split(), True)
    if not slots:
        return sp.Symbol(shown(node), **flags)
    return built(_function(shown(template)), *map(lower.value, slots))
