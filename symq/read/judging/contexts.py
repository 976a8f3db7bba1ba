"""The sets of facts that a step may be leaning on, from none at all to everything nearby."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from symq.read.judging.annotations import is_head
from symq.read.judging.memory import COUNTERS, Fact, Memory, Origin, Strength, key, letter, naming
from symq.read.judging.steps import Step
from symq.read.tree import BINDERS, Node, unknowns, walk

_MAX_FACTS, _MAX_SIZE, _MAX_VARIED = 24, 3000, 12
_NEAR = 12  # displays


class Trust(IntEnum):
    """What follows if a step holds in a context."""

    FIRM = 0  # it is checked
    STATED = 1  # it is skipped: it needs what the prose says
    POSSIBLE = 2  # the same, but the facts may be stale, so a failure there says nothing
    REMOTE = 3  # it may be a coincidence


class TooLarge(Exception):
    """Putting the facts in makes too large an expression."""


@dataclass
class Context:
    """Facts to put in, one for each name, call or opaque term that has one."""

    chosen: Mapping[Node, Fact]
    trust: Trust = Trust.FIRM
    _done: dict[Node, Node] = field(default_factory=dict)

    @property
    def facts(self) -> list[Fact]:
        """The facts, in the document's order."""
        return sorted(dict.fromkeys(self.chosen.values()), key=lambda fact: fact.origin.position)

    @property
    def is_formal(self) -> bool:
        """Whether it has only definitions and annotations."""
        return all(fact.strength >= Strength.DEFINITION for fact in self.chosen.values())

    def without(self, fact: Fact) -> Context:
        """The same, less one fact."""
        return Context({node: other for node, other in self.chosen.items() if other is not fact}, self.trust)

    def put_in(self, node: Node, bound: frozenset[Node] = frozenset(), depth: int = 0) -> Node:
        """`node` with every chosen fact put in, over and over."""
        if not self.chosen or node in bound:
            return node
        if not bound and node in self._done:
            return self._done[node]
        if depth > 120:
            raise TooLarge
        value = self._value(node)
        if value:
            result = self.put_in(value, bound, depth + 1)
        else:
            inner = bound | {node.args[1]} if node.op in (*BINDERS, "derivative") else bound
            parts = [self.put_in(p, inner if at < 2 else bound, depth + 1) for at, p in enumerate(node.parts)]
            result = node.with_parts(parts)
            if node.op == "derivative" and node.args[1] in self.chosen:
                result = Node("at", result, node.args[1], self.put_in(node.args[1], bound, depth + 1))
        if result.size > _MAX_SIZE:
            raise TooLarge
        if not bound:
            self._done[node] = result
        return result

    def _value(self, node: Node) -> Node | None:
        if node in self.chosen:
            return self.chosen[node].applied(node)
        if node.op != "call":
            return None
        general = (fact for fact in self.chosen.values() if fact.parameters and key(fact.head) == key(node))
        return next(filter(None, (fact.applied(node) for fact in general)), None)


def heads(*nodes: Node) -> list[Node]:
    """What could be given a value: the free names, the calls and the opaque terms."""
    free = frozenset().union(*map(unknowns, nodes))
    return list(dict.fromkeys(part for part in walk(*nodes) if part.op == "call" or part in free))


Choice = Callable[[Node, int], Fact | None]


class Contexts:
    """The contexts of one step."""

    def __init__(self, step: Step, sides: Sequence[Node], memory: Memory, barred: Node | None = None) -> None:
        """`barred` is a name that the step may be giving a new value, so only its definition counts."""
        self.step, self.sides, self.memory, self.barred = step, sides, memory, barred
        here = Origin("", "", 0, position=-1)
        self.lets = [naming(head, value, "", here, Strength.DECLARED) for head, value in step.declared.lets]
        self._known: dict[Node, list[Fact]] = {}

    def __iter__(self) -> Iterator[Context]:
        """The contexts, the firmest and smallest first."""
        seen = set()
        for choose in self._choices():
            context = self.build(choose)
            identity = frozenset(context.chosen.items())
            if identity not in seen:
                seen.add(identity)
                yield context

    def _choices(self) -> Iterator[Choice]:
        yield lambda node, depth: None
        yield (
            lambda node, depth: (
                self.latest(node, Trust.FIRM, Strength.DEFINITION) if node.op == "name" else None
            )
        )
        for trust in (Trust.FIRM, Trust.STATED, Trust.POSSIBLE):
            for deepest in (0, 1, _MAX_FACTS):
                yield self.choice(trust, deepest, names_only=True)
                yield self.choice(trust, deepest, names_only=False)
        for trust in (Trust.FIRM, Trust.POSSIBLE):
            usual = self.choice(trust, _MAX_FACTS, names_only=False)
            reached = heads(*self.sides, *(fact.value for fact in self.build(usual).facts))
            for varied in [node for node in reached if self.candidates(node)][:_MAX_VARIED]:
                for other in [None, *self.candidates(varied)[:5]]:
                    yield _except(usual, varied, other)
                    if other and varied in heads(*self.sides):
                        yield _except(lambda node, depth: None, varied, other)

    def choice(self, trust: Trust, deepest: int, names_only: bool) -> Choice:
        """The latest fact that is trusted so far, down to some depth."""

        def choose(node: Node, depth: int) -> Fact | None:
            return None if depth > deepest or (names_only and node.op != "name") else self.latest(node, trust)

        return choose

    def candidates(self, node: Node) -> list[Fact]:
        """The facts about `node`, latest first."""
        if node not in self._known:
            facts = self.memory.namings(node, self.step.origin)
            if self.barred and key(node) == key(self.barred):
                facts = [f for f in facts if f.strength >= Strength.DEFINITION or not _restates(node, f)]
            self._known[node] = facts
        return self._known[node]

    def latest(self, node: Node, trust: Trust, strength: Strength = Strength.PROSE) -> Fact | None:
        """The latest fact about `node` that is trusted so far."""
        return next(
            (f for f in self.candidates(node) if f.strength >= strength and self.trust(node, f) <= trust),
            None,
        )

    def trust(self, node: Node, fact: Fact) -> Trust:
        """How far a fact can be relied on at this step."""
        here, there = self.step.origin, fact.origin
        if fact.strength == Strength.DECLARED:
            return Trust.FIRM
        distance = here.display - there.display
        is_near = here.part == there.part and distance <= _NEAR
        if fact.strength < Strength.DEFINITION and node.op == "name":
            is_special_case = not unknowns(fact.value) or (is_head(fact.value) and not fact.strength)
            if is_special_case:
                vanishes = len({node in unknowns(side) for side in self.sides}) > 1
                return Trust.POSSIBLE if vanishes or (is_near and distance <= 1) else Trust.REMOTE
        rivals = [f for f in self.candidates(node) if f.strength >= fact.strength and f.value != fact.value]
        if any(there.position < f.origin.position <= here.position for f in rivals if unknowns(f.value)):
            return Trust.POSSIBLE
        if there.position > here.position:
            return Trust.STATED if distance >= -1 and there.position <= here.position + 3 else Trust.POSSIBLE
        if fact.strength == Strength.DEFINITION:
            return Trust.FIRM
        if node.op == "opaque" and distance > _NEAR / 4:
            return Trust.POSSIBLE
        if node.op != "name" and not (is_near or (fact.parameters and here.part == there.part)):
            return Trust.POSSIBLE
        return Trust.FIRM if fact.strength == Strength.DISPLAY else Trust.STATED

    def build(self, choose: Choice) -> Context:
        """Follow the names from the step outwards, leaving out any fact that would close a circle."""
        chosen: dict[Node, Fact] = {}
        needs: dict[Node, list[Node]] = {}
        conditions = [*self.step.declared.conditions.relations, *self.step.conditions.relations]
        queue = [(node, 0) for node in heads(*self.sides)] + [(n, _MAX_FACTS + 1) for n in heads(*conditions)]
        for node, depth in queue:
            if node in chosen or len(chosen) >= _MAX_FACTS:
                continue
            fact = next((let for let in reversed(self.lets) if _gives(let, node)), None)
            if fact is None and depth > _MAX_FACTS and node.op == "name":
                fact = self.latest(node, Trust.FIRM, Strength.DEFINITION)
                if fact and (
                    node in heads(*self.sides) or not unknowns(fact.value) <= set(heads(*self.sides))
                ):
                    fact = None
            elif fact is None and depth <= _MAX_FACTS:
                fact = choose(node, depth)
            value = fact and fact.applied(node)
            if fact and value and not _reaches(needs, heads(value), node):
                chosen[node], needs[node] = fact, heads(value)
                queue += [(inner, depth + 1) for inner in needs[node]]
        return Context(chosen, max((self.trust(*item) for item in chosen.items()), default=Trust.FIRM))


def _gives(fact: Fact, node: Node) -> bool:
    return key(fact.head) == key(node) and fact.applied(node) is not None


def _restates(node: Node, fact: Fact) -> bool:
    """Whether `node` is the fact's own head, and not the function at some point or its derivative."""
    if node.op != "call" or node == fact.head:
        return True
    pairs = zip(node.parts, fact.head.parts, strict=True)
    return node.text == fact.head.text and all(
        a == b or a.op == b.op == "name" or (a.op == "number" and letter(b) in COUNTERS) for a, b in pairs
    )


def _except(usual: Choice, varied: Node, other: Fact | None) -> Choice:
    return lambda node, depth: other if node == varied else usual(node, depth)


def _reaches(needs: Mapping[Node, list[Node]], start: list[Node], goal: Node) -> bool:
    stack, seen = list(start), set()
    while stack:
        node = stack.pop()
        if key(node) == key(goal) and (node == goal or node.op != "call" or unknowns(goal)):
            return True
        if node not in seen:
            seen.add(node)
            stack += needs.get(node, [])
    return False
