"""The syntax tree of a formula. It keeps what was typed: nothing is simplified, so nothing can hang."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from symq.errors import InputError

BINDERS = ("sum", "product", "integral", "limit", "at")
_DEEPEST = 100  # so that nothing that walks a tree runs out of stack
OPERATORS = (*BINDERS, "derivative", "antiderivative")


class Unreadable(InputError):
    """A formula cannot be read whole."""


class Node:
    """An immutable node. `op` says what `text` and `args` hold.

    | op | text | args |
    |---|---|---|
    | number, constant | the digits; pi, e, i or oo | |
    | name | `x_{n+1}`, whose `family` is `x_` | the indices |
    | opaque | an expectation or the like, as typed | the names in it |
    | vague | what it is: an ellipsis, a matrix, an order term | |
    | add, mul, neg, div, pow | | the operands |
    | function | SymPy's name for it | the arguments |
    | call | the primes | the function's name, then the arguments |
    | sum, product, integral | | body, variable, low, high |
    | limit | the direction | body, variable, point |
    | at | | body, variable, value |
    | derivative, antiderivative | | body, variable and, for a derivative, the order |
    | cases | | value, condition, value, ... |
    | relation | its sign | the two sides |
    | and, or, not, iff, implies, true | | the statements |
    """

    __slots__ = ("_hash", "_unknowns", "args", "depth", "family", "op", "size", "text")

    def __init__(self, op: str, *args: Node, text: str = "", family: str = "") -> None:
        self.op, self.args, self.text, self.family = op, args, text, family
        self.size: int = 1 if op in ("name", "opaque") else 1 + sum(arg.size for arg in args)
        self.depth: int = 1 + max((arg.depth for arg in args), default=0)
        if self.depth > _DEEPEST:
            raise Unreadable("the formula is nested too deeply")
        self._hash = hash((op, text, args))
        self._unknowns: frozenset[Node] | None = None

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: Any) -> bool:
        return self is other or (
            isinstance(other, Node)
            and (self._hash, self.op, self.text, self.args) == (other._hash, other.op, other.text, other.args)
        )

    def __repr__(self) -> str:
        if not self.parts:
            return self.text or self.op
        return f"{self.op}{self.text and ':' + self.text}({', '.join(map(repr, self.args))})"

    @property
    def parts(self) -> tuple[Node, ...]:
        """The subexpressions. The indices of a name and the inside of an opaque term are not among them."""
        if self.op in ("name", "opaque"):
            return ()
        return self.args[1:] if self.op == "call" else self.args

    def with_parts(self, parts: Sequence[Node]) -> Node:
        """This node with other subexpressions."""
        if all(new is old for new, old in zip(parts, self.parts, strict=True)):
            return self
        return Node(self.op, *self.args[: self.op == "call"], *parts, text=self.text)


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


def walk(*nodes: Node) -> Iterator[Node]:
    """Every subexpression, outermost first."""
    stack = list(reversed(nodes))
    while stack:
        node = stack.pop()
        yield node
        stack.extend(reversed(node.parts))


def has(node: Node, *ops: str) -> bool:
    """Whether some subexpression is of one of these kinds."""
    return any(part.op in ops for part in walk(node))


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


def unknown_terms(node: Node) -> set[Node]:
    """The opaque terms, and the names of the functions that are called."""
    return {
        part.args[0] if part.op == "call" else part for part in walk(node) if part.op in ("opaque", "call")
    }


def sums_unknown_terms(node: Node) -> bool:
    """Whether a limit, or a sum or integral to infinity, is of an unknown function, so may not exist."""
    return any(
        (part.op == "limit" or (part.op in ("sum", "product", "integral") and INFINITY in part.args[2:]))
        and any(inner.op == "call" and mentions(inner, part.args[1]) for inner in walk(part.args[0]))
        for part in walk(node)
    )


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
    if node.op in BINDERS and node.args[1] in values:
        inner = {key: value for key, value in values.items() if key != node.args[1]}
        rest = [substitute(arg, values) for arg in node.args[2:]]
        return node.with_parts([substitute(node.args[0], inner), node.args[1], *rest])
    if node.op in ("derivative", "antiderivative") and node.args[1] in values:
        inner = {key: value for key, value in values.items() if key != node.args[1]}
        body = node.with_parts([substitute(arg, inner) for arg in node.args])
        return Node("at", body, node.args[1], values[node.args[1]])
    return node.with_parts([substitute(part, values) for part in node.parts])


def as_call(node: Node) -> Node:
    """An indexed name, a call of one, or an opaque term, as a function of its indices."""
    head = node.args[0] if node.op == "call" else node
    primes = node.text if node.op == "call" else ""
    return Node("call", name(head.family or head.text), *head.args, *node.parts, text=primes)


def bind_indices(nodes: Sequence[Node]) -> list[Node]:
    """Make `x_k` a function of `k` where a sum or the like runs over `k`, and then `x_1` too."""
    bound = {part.args[1] for part in walk(*nodes) if part.op in OPERATORS}

    def head(node: Node) -> Node:
        return node.args[0] if node.op == "call" else node

    def family(node: Node) -> tuple[str, int, int]:
        return head(node).family or head(node).text, len(head(node).args), len(node.parts)

    indexed = {part for part in walk(*nodes) if part.op in ("name", "opaque", "call")} - bound
    varying = {
        family(part) for part in indexed if any(mentions(i, v) for i in head(part).args for v in bound)
    }

    def change(node: Node) -> Node:
        is_member = node.op in ("name", "opaque", "call") and node not in bound and family(node) in varying
        return as_call(node) if is_member else node

    return [rewrite(node, change) for node in nodes] if varying else list(nodes)


def with_constants(node: Node, meanings: Mapping[str, str]) -> Node:
    """`node` with the free letters of `meanings`, such as e and pi, as constants."""
    return substitute(node, {name(key): Node("constant", text=value) for key, value in meanings.items()})
