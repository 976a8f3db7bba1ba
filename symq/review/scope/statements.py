"""What one step states, as rules by which later steps may be rewritten."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from symq.read.chains import EQUALITIES
from symq.read.indices import reindexed
from symq.read.tree import DOTS, INFINITY, OPERATORS, Node, has, name, unknowns, walk
from symq.review.annotations import is_head
from symq.review.scope.differences import core
from symq.review.scope.isolating import solved
from symq.review.scope.rewriting import Premise
from symq.review.steps import Step

_MAX_SIZE = 400
_GLOSS = re.compile(r"^[A-Za-z,./-]{3,} [A-Za-z]{2}")


def is_usable(node: Node | None) -> bool:
    """Whether a side stands for one value, and is not too long to put in."""
    return node is not None and node.size < _MAX_SIZE and not has(node, "vague", "order")


@lru_cache(maxsize=1024)
def is_equation(step: Step) -> bool:
    """Whether it is an equality whose sides were both read."""
    return step.sign in EQUALITIES and all(
        is_usable(side.node) for side in step.sides[step.index : step.index + 2]
    )


def run_of(step: Step) -> list[Node]:
    """The sides before this step's right side that the chain says are equal to it, from the first."""
    start = step.index
    while start and step.chain.signs[start - 1].text in EQUALITIES:
        start -= 1
    return [side.node for side in step.sides[start : step.index + 1] if side.node and is_usable(side.node)]


def stated(step: Step) -> Iterator[Premise]:
    """The right side as the value of the chain's first side and of each name in it, and the other way
    round.
    """
    if not step.sign or not is_usable(step.sides[step.index + 1].node):
        return
    right, run = step.sides[step.index + 1].node, run_of(step)
    assert right
    if step.sign == "\\propto" and run and is_head(run[0]):
        constant = Node("opaque", text=f"a constant of line {step.number}")
        yield Premise(run[0], Node("mul", constant, right))
    if step.sign not in EQUALITIES or not run or _is_gloss(right):
        return
    if general := general_member(step):
        yield Premise(general, right, general.args)
    pairs = [
        (head, right)
        for at, head in enumerate(run)
        if at == 0 or is_head(head) or _is_worked_out(head, right)
    ]
    is_named = is_head(right) and (right.op != "name" or run[-1].op != "name" or step.sign == "=:")
    is_named &= right.op != "name" or step.is_displayed or step.index > 0 or step.sign == "=:"
    pairs += [(right, value) for value in dict.fromkeys([run[-1], run[0]]) if is_named]
    pairs = [(head, value) for head, value in pairs if (head, value.op) != (right, "call") or head.args]
    pairs += _implied(step)
    conditions = tuple(step.conditions.relations)
    is_general = step.sign in (":=", "\\equiv") or step.setting.says("defines")
    for head, value in pairs:
        head = name(head.text) if head.op == "constant" and head.text != "oo" else head
        atoms = [part for part in walk(head) if is_head(part)]
        if not atoms or head == value or value == INFINITY:
            continue
        for branch, where in _branches(value):
            yield Premise.of(head, branch, is_general and head.op == "call", conditions=(*conditions, *where))
        inner = head.args[0] if head.op in ("pow", "function") else head
        if (
            inner is not head
            and is_head(inner)
            and not has(value, "cases")
            and (found := solved(head, value, inner))
        ):
            yield replace(Premise.of(inner, found), conditions=conditions)


def _implied(step: Step) -> list[tuple[Node, Node]]:
    """The mean or the probability that a link puts a value for, if it changes nothing else."""
    if not is_equation(step) or len(step.chain.signs) < 2:
        return []
    sides = [side.args[0] if side.op == "neg" else side for side in core(*step.pair)]
    head, value = sorted(sides, key=lambda side: side.op != "statistic")
    is_value = head.op == "statistic" and head.text != "1" and not has(value, "statistic", *OPERATORS)
    is_alike = len({side.op == "neg" for side in core(*step.pair)}) == 1
    powers = (p for p in walk(*step.pair) if p.op in ("pow", "function") and head in walk(p))
    is_alike &= next(powers, None) is None  # Equal squares need not have equal roots.
    return [(head, value)] if is_value and is_alike and head not in step.pair and unknowns(value) else []


def _is_gloss(node: Node) -> bool:
    """Whether it is words that say what a letter means, and give it no value."""
    return node.op in ("name", "opaque") and bool(_GLOSS.search(node.text))


def general_member(step: Step) -> Node | None:
    """The `a_i` of `a_1 = ... = a_n = 0`, where the step is its last link."""
    first, dots, last = [None, None, None, *(side.node for side in step.sides[: step.index + 1])][-3:]
    if dots != DOTS or not first or not last or not first.family or first.family != last.family:
        return None
    return reindexed(first, [name(x) for x in "ijkl"[: len(first.args)]])


def _is_worked_out(side: Node, value: Node) -> bool:
    return side.op in OPERATORS and not has(value, *OPERATORS)


def _branches(value: Node) -> list[tuple[Node, tuple[Node, ...]]]:
    """A value, or each of its cases that is not constant, with its condition, and then the whole."""
    if value.op != "cases":
        return [(value, ())]
    pairs = zip(value.args[::2], value.args[1::2], strict=True)
    return [
        (value, ()),
        *((v, c.args if c.op == "and" else (c,)) for v, c in pairs if unknowns(v) and c.op != "true"),
    ]
