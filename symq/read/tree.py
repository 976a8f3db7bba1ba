"""The syntax tree of a formula. It keeps what was typed: nothing is simplified, so nothing can hang."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import is_
from typing import Any

from symq.errors import InputError

BINDERS = ("sum", "product", "integral", "limit", "at", "over")
_DEEPEST = 100  # so that nothing that walks a tree runs out of stack
OPERATORS = (*BINDERS, "derivative", "antiderivative")


class Unreadable(InputError):
    """A formula cannot be read whole."""


class Node:
    """An immutable node. `op` says what `text` and `args` hold.

    | op | text | args |
    |---|---|---|
    | number, constant | the digits; pi, e, i or oo | |
    | name | `x_{n+1}`, whose `family` is `x_#` | the indices |
    | opaque | a term that is not looked into, such as `p(#|#)` | what stands for each `#` |
    | vague | what it is: an ellipsis, a set | |
    | statistic | E, Var, Cov, P, or 1 for an indicator | the operands; the last may be a `given` |
    | given | | the operand, then its conditions |
    | law | its name and reading; density, cdf or the variable's name | perhaps a point; the parameters |
    | matrix | the number of columns | the entries, row by row |
    | order | o or O, and a number that tells it from others | its argument |
    | add, mul, neg, div, pow | | the operands |
    | function | SymPy's name for it, or transpose, det, trace, norm, kron | the arguments |
    | call | the primes | the function's name, then the arguments |
    | sum, product, integral | | body, variable, low, high |
    | over | sum, integral or mean | body, variable, the set or the law that it runs over |
    | limit | the direction | body, variable, point |
    | at | | body, variable, value |
    | derivative, antiderivative | | body, variable and, for a derivative, the order |
    | cases | | value, condition, value, ... |
    | relation | its sign | the two sides |
    | and, or, not, iff, implies, true | | the statements |
    """

    __slots__ = (
        "_hash",
        "_ops",
        "_unknowns",
        "args",
        "depth",
        "family",
        "key",
        "op",
        "parts",
        "size",
        "text",
    )

    def __init__(self, op: str, *args: Node, text: str = "", family: str = "") -> None:
        self.op, self.args, self.text, self.family = op, args, text, family
        size = depth = 0
        for arg in args:
            size += arg.size
            depth = arg.depth if arg.depth > depth else depth
        self.size: int = 1 if op in ("name", "opaque") else 1 + size
        self.depth: int = 1 + depth
        if self.depth > _DEEPEST:
            raise Unreadable("the formula is nested too deeply")
        # The subexpressions. The indices of a name and the inside of an opaque term are not among them.
        self.parts = () if op in ("name", "opaque") else args[1:] if op == "call" else args
        self.key = family or text  # `x_{ij}` and `x_{i,j}` are one name
        self._hash = hash((op, self.key, args))
        self._unknowns: frozenset[Node] | None = None
        self._ops: frozenset[str] | None = None

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: Any) -> bool:
        return self is other or (
            type(other) is Node
            and self._hash == other._hash
            and (self.op, self.key, self.args) == (other.op, other.key, other.args)
        )

    def __repr__(self) -> str:
        return f"{self.op}{self.text and ':' + self.text}({', '.join(map(repr, self.args))})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.op, self.args, self.text, self.family)  # another process hashes text otherwise

    def with_parts(self, parts: Sequence[Node]) -> Node:
        """This node with other subexpressions."""
        if len(parts) == len(self.parts) and all(map(is_, parts, self.parts)):
            return self
        return Node(self.op, *self.args[: self.op == "call"], *parts, text=self.text)


def _rebuilt(op: str, args: tuple[Node, ...], text: str, family: str) -> Node:
    return Node(op, *args, text=text, family=family)


def number(value: int | str) -> Node:
    """A number that is not negative."""
    return Node("number", text=str(value))


def name(text: str) -> Node:
    """A name without indices."""
    return Node("name", text=text)


def function(text: str, *args: Node) -> Node:
    """A known function, by SymPy's name."""
    return Node("function", *args, text=text)


def relation(sign: str, left: Node, right: Node) -> Node:
    """`left sign right`."""
    return Node("relation", left, right, text=sign)


def joined(op: str, args: Sequence[Node]) -> Node:
    """The sum, product, conjunction or disjunction of one node or more."""
    return args[0] if len(args) == 1 else Node(op, *args)


ZERO, ONE, INFINITY = number(0), number(1), Node("constant", text="oo")
DOTS = Node("vague", text="an ellipsis")


def minus(left: Node, right: Node) -> Node:
    """`left - right`."""
    return Node("add", left, Node("neg", right))


def operands(node: Node, op: str) -> list[Node]:
    """The terms of a sum or the factors of a product, through any brackets."""
    return [inner for arg in node.args for inner in operands(arg, op)] if node.op == op else [node]


def walk(*nodes: Node) -> Iterator[Node]:
    """Every subexpression, outermost first."""
    stack = list(reversed(nodes))
    while stack:
        node = stack.pop()
        yield node
        if node.parts:
            stack += node.parts[::-1]


def has(node: Node, *ops: str) -> bool:
    """Whether some subexpression is of one of these kinds."""
    return not _ops(node).isdisjoint(ops) if node.parts else node.op in ops


def _ops(node: Node) -> frozenset[str]:
    if node._ops is None:
        node._ops = frozenset([node.op]).union(*map(_ops, node.parts))
    return node._ops


def unknowns(node: Node) -> frozenset[Node]:
    """The free names and the opaque terms."""
    if node.op in ("name", "opaque"):
        return frozenset([node])
    if node._unknowns is None:
        found = [unknowns(part) for part in node.parts]
        if node.op in BINDERS:
            found[:2] = [found[0] - found[1]]
        node._unknowns = frozenset().union(*found)
    return node._unknowns


def mentions(node: Node, variable: Node) -> bool:
    """Whether `variable` is free in `node`, if only in an index or inside an opaque term."""
    if node.op in BINDERS and node.args[1] == variable:
        return any(mentions(arg, variable) for arg in node.args[2:])
    return node == variable or any(mentions(arg, variable) for arg in node.args)


def rewrite(node: Node, change: Callable[[Node], Node]) -> Node:
    """`node` with `change` applied to every subexpression, innermost first."""
    return change(node.with_parts([rewrite(part, change) for part in node.parts]))


def substitute(node: Node, values: Mapping[Node, Node]) -> Node:
    """`node` with values for its free names."""
    if node in values:
        return values[node]
    if not node.parts:
        return node
    if node.op in BINDERS and node.args[1] in values:
        inner = {key: value for key, value in values.items() if key != node.args[1]}
        rest = [substitute(arg, values) for arg in node.args[2:]]
        return node.with_parts([substitute(node.args[0], inner), node.args[1], *rest])
    if node.op in ("derivative", "antiderivative") and node.args[1] in values:
        inner = {key: value for key, value in values.items() if key != node.args[1]}
        body = node.with_parts([substitute(arg, inner) for arg in node.args])
        return Node("at", body, node.args[1], values[node.args[1]])
    return node.with_parts([substitute(part, values) for part in node.parts])


def with_constants(node: Node, meanings: Mapping[str, str]) -> Node:
    """`node` with the free letters of `meanings`, such as e and pi, as constants."""
    return substitute(node, {name(key): Node("constant", text=value) for key, value in meanings.items()})
