"""One reading of a step with some premises put in, and the forms in which it can be put to the checker."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from symq.decide.screen.looks import Look, Screen
from symq.read.grammar.conditions import Conditions
from symq.read.letter_kinds import Letters, counted, family, varying
from symq.read.lowering.matrices import alike
from symq.read.lowering.to_sympy import Lowering
from symq.read.lowering.traits import assumed
from symq.read.shapes import constant_array
from symq.read.tree import (
    ONE,
    OPERATORS,
    Node,
    Unreadable,
    has,
    mentions,
    name,
    rewrite,
    unknowns,
    walk,
)
from symq.review.forms.by_terms import (
    has_ranges,
    has_shifts,
    is_limit_of_unknown,
)
from symq.review.forms.preparing import (
    INERT,
    NAMED_TERMS,
    PARTIAL,
    RANGED_TERMS,
    SHIFTED_TERMS,
    TERMS,
    TERMWISE,
    WHOLE,
    Pair,
    prepared,
    primitive_variable,
)
from symq.review.forms.taking import letters_of, ranges_of
from symq.review.obligations.gathering import Obligation
from symq.review.scope.rewriting import Premise, Trust


@dataclass(frozen=True)
class Case:
    """
    Attributes:
        pair: the sides as read; `doubt` is the one that was settled the less likely way, if any.
        used: the premises, in the order in which they are put in.
        equation: the one that `pair` is put into as a solution, if any.
        guesses: the bounds from the text that are assumed as well.
    """

    obligation: Obligation
    pair: Pair
    doubt: str = ""
    used: tuple[Premise, ...] = ()
    equation: Premise | None = None
    guesses: tuple[Node, ...] = ()

    @cached_property
    def premises(self) -> tuple[Premise, ...]:
        """All that it rests on."""
        return (*filter(None, [self.equation]), *self.used)

    @property
    def trust(self) -> Trust:
        return min((premise.trust for premise in self.premises), default=Trust.BINDS)

    @cached_property
    def start(self) -> Pair:
        """The sides before the premises are put in."""
        if self.equation is None:
            return self.pair
        solution = Premise.of(*self.pair, is_general=self.pair[0].op != "opaque")
        if self.pair[0].op == "name":
            solution = replace(solution, parameters=tuple(x for x in self.pair[0].args if x.op == "name"))
        solution = replace(solution, is_recursive=True)
        if self.equation.head == self.equation.value:  # The p_0 of p_n = r^n p_0, against itself.
            return solution.rewritten(self.equation.head), self.equation.head
        return solution.rewritten(self.equation.head), solution.rewritten(self.equation.value)

    @cached_property
    def sides(self) -> Pair:
        left, right = map(self.put_in, self.start)
        return left, right

    @property
    def unknowns(self) -> frozenset[Node]:
        """The free names and opaque terms of both sides."""
        return unknowns(self.sides[0]) | unknowns(self.sides[1])

    def put_in(self, node: Node) -> Node:
        for premise in self.used:
            node = premise.rewritten(node)
        return node

    @cached_property
    def counts(self) -> tuple[Counter[Hashable], Counter[Hashable]]:
        """How often each unknown occurs on each side."""
        families = varying(self.sides)
        left, right = (_unknowns(side, families) for side in self.sides)
        for size in (size for shape in self.obligation.said.shapes.values() for size in shape if size):
            if any(
                part.text in ("det", "Abs", "trace") or constant_array(part) for part in walk(*self.sides)
            ):
                del left[size.text], right[size.text]
        return left, right

    @cached_property
    def lonely(self) -> set[Hashable]:
        """The unknowns that are on one side only."""
        return set(self.counts[0]) ^ set(self.counts[1])

    @cached_property
    def stray(self) -> int:
        """How many unknowns occur just once, so that nothing can cancel them."""
        return sum(self.counts[0][x] + self.counts[1][x] == 1 for x in self.lonely) * self.is_exact

    @cached_property
    def is_exact(self) -> bool:
        """Whether it is an equation with no term, such as o(h) or a constant of integration, that takes
        up others.
        """
        is_open = any(has(side, "order") for side in self.sides) or primitive_variable(self.sides)
        return self.obligation.sign == "=" and not is_open

    @cached_property
    def conditions(self) -> list[Node]:
        """Those that bear on its letters."""
        stated = [
            *self.obligation.conditions,
            *self.guesses,
            *(c for p in self.premises for c in p.conditions),
        ]
        found = [self.put_in(condition) for condition in dict.fromkeys(stated)]
        solved = [premise for premise in self.used if premise.obligation == "declared"]
        found = [
            c
            for c, old in zip(found, dict.fromkeys(stated), strict=True)
            if not (c.text == "=" and c != old and solved)
        ]
        letters = self.unknowns
        letters |= {index for x in letters for index in x.args}
        for _ in range(2):
            letters |= {
                x for condition in found if unknowns(condition) & letters for x in unknowns(condition)
            }
        return [
            condition for condition in found if unknowns(condition) & letters and not has(condition, "vague")
        ]

    @cached_property
    def _forms(self) -> dict[str, Form | None]:
        return {}

    def form(self, mode: str) -> Form | None:
        """None if the sides make no sense in this mode."""
        if mode not in self._forms:
            try:
                self._forms[mode] = Form(self, mode)
            except Unreadable as error:
                self._forms[mode] = None
                self.problems.append(str(error))
        return self._forms[mode]

    @cached_property
    def problems(self) -> list[str]:
        """Why some of its forms make no sense."""
        return []

    def modes(self) -> Iterator[str]:
        """Those in which the screen should look at it: each later one only if it can say more."""
        parts = list(walk(*self.sides))
        has_sets = any(part.op in ("over", "antiderivative") for part in parts) and not primitive_variable(
            self.sides
        )
        has_law = any(part.op == "law" and not part.text.endswith(("density", "cdf")) for part in parts)
        has_events = any(part.op == "given" or (part.op, part.text) == ("statistic", "P") for part in parts)
        if self.obligation.sign == "=" and any(map(is_limit_of_unknown, parts)):
            yield TERMS  # In the screen's worlds every unknown function tends to 0.
            return
        if not has_sets:
            yield from [INERT, WHOLE] if has_events and not has_law else [WHOLE]
            if self.look_in(WHOLE) is not Look.BLIND or has_law:
                return
            yield from [INERT] * (not has_events and any(part.op == "statistic" for part in parts))
        if any(part.op in ("sum", "integral", "over", "antiderivative", "statistic") for part in parts):
            yield TERMS
            yield from [NAMED_TERMS] * (sum(part.op in OPERATORS for part in parts) > 3)
            yield from [RANGED_TERMS] * (has_ranges(self.sides) and not has_sets)
            yield from [SHIFTED_TERMS] * (has_shifts(self.sides) and not has_sets)

    def forms(self) -> list[Form]:
        """Those in which the screen has looked at it, that of its sight first."""
        modes = dict.fromkeys([self.sight[1], *self.modes()])
        return [
            form
            for mode in modes
            if (form := self.form(mode)) and (mode == self.sight[1] or form.look is not Look.BLIND)
        ]

    def look_in(self, mode: str) -> Look:
        form = self.form(mode)
        return form.look if form else Look.BLIND

    @cached_property
    def sight(self) -> tuple[Look, str]:
        """What the screen makes of it, and in which mode."""
        first = Look.BLIND, WHOLE
        for mode in self.modes():
            if (look := self.look_in(mode)) is Look.AGREE:
                return look, mode
            if mode in (RANGED_TERMS, SHIFTED_TERMS):
                continue
            is_told = any(
                has(side, "over", "antiderivative", "call", "opaque", "statistic") for side in self.sides
            )
            if mode in (TERMS, NAMED_TERMS) and not is_told and self.form(WHOLE):
                continue  # sums of known terms may be equal although their terms are not
            first = (look, mode) if first[0] is Look.BLIND and look is not Look.BLIND else first
        # The screen cannot condition on a variable or copy one, and the checker can.
        conditions = (x for part in walk(*self.sides) if part.op == "given" for x in part.args[1:])
        copies = set(map(family, self.obligation.said.said("same law"))) & set(map(family, walk(*self.sides)))
        is_unseen = len(copies) > 1 or any(x.op != "relation" for x in conditions)
        is_unseen = is_unseen and self.look_in(WHOLE) is Look.BLIND
        return (Look.BLIND, WHOLE) if is_unseen and self.form(WHOLE) else first

    @property
    def holds(self) -> bool:
        """Whether the screen finds no fault with it."""
        return self.is_balanced and self.sight[0] is Look.AGREE

    @cached_property
    def is_balanced(self) -> bool:
        """Whether the unknowns that are on one side only could all come to nothing."""
        own = [len(set(mine) - set(other)) for mine, other in (self.counts, self.counts[::-1])]
        return not self.is_exact or not (
            self.stray or (min(own) and sum(own) > 2) or (max(own) > 3 and all(self.counts))
        )


def as_numbers(case: Case) -> Case:
    """The case with a number for each matrix."""

    def change(node: Node) -> Node:
        if node.op == "function" and node.text in ("transpose", "trace", "det", "norm"):
            return node.args[0]
        if constant_array(node) in ("identity", "ones"):
            return ONE
        return name(node.text.replace("bm", "")) if node.op == "name" and "bm" in node.text else node

    obligation = replace(case.obligation, said=Conditions(kinds=case.obligation.said.kinds))
    return Case(obligation, (rewrite(case.sides[0], change), rewrite(case.sides[1], change)))


class Form:
    """A case in one mode, in SymPy, with its assumptions and the screen that suits them."""

    def __init__(self, case: Case, mode: str) -> None:
        self.case, self.mode = case, mode
        self.sign = "=" if case.obligation.sign == "\\propto" else case.obligation.sign
        self.nodes = prepared(case.sides, case.obligation, mode)
        conditions = [*case.conditions, *ranges_of(self.nodes)]
        self.letters: Letters = replace(
            letters_of(self.nodes, conditions, case.obligation),
            inert=mode in (INERT, PARTIAL, *TERMWISE),
        )
        self.lower = Lowering(self.letters, [*self.nodes, *conditions])
        self.left, self.right = self._lowered(self.nodes)
        self.assumptions = [*self._usable(conditions), *assumed(self.lower, case.obligation.said, self.nodes)]
        self.screen = self.screen_for(0)

    def screen_for(self, seed: int) -> Screen:
        rank = Counter[Node]()
        for rows, columns in self.letters.shapes.values():
            is_oblong = ONE not in (rows, columns)
            rank.update(dict.fromkeys(counted(rows), is_oblong))
            rank.subtract(dict.fromkeys(counted(columns), is_oblong))
        return Screen(
            self.assumptions,
            [self.lower(size) for size in sorted(rank, key=lambda x: (rank[x], x.text))],
            seed,
        )

    @cached_property
    def look(self) -> Look:
        return self.screen.compare(self.left, self.right, self.sign)

    def look_at(self, sides: Pair, screen: Screen | None = None) -> Look:
        """What the screen makes of other sides in the same letters."""
        try:
            return (screen or self.screen).compare(
                *self._lowered(prepared(sides, self.case.obligation, self.mode)), self.sign
            )
        except Unreadable:
            return Look.BLIND

    def _usable(self, conditions: Sequence[Node]) -> Iterator[Any]:
        for condition in conditions:
            try:
                yield self.lower(condition)
            except Unreadable:
                if condition in self.case.obligation.conditions:
                    raise

    def _lowered(self, nodes: Pair) -> tuple[Any, Any]:
        left, right = alike([self.lower(node) for node in nodes])
        return left, right


def _unknowns(side: Node, families: frozenset[str]) -> Counter[Hashable]:
    """One that stands under a sum, a derivative or the like counts twice, since it may come to nothing."""
    found = Counter[Hashable]()

    def visit(node: Node, bound: frozenset[Node], weight: int) -> None:
        if node.op in OPERATORS:
            bound, weight = bound | {node.args[1]} - ({node.args[1]} if node.op == "derivative" else set()), 2
        if node.op in ("statistic", "cases", "law", "order") or node.text in (
            "Min",
            "Max",
            "entry",
            "det",
            "trace",
        ):
            weight = 2
        if node.op == "statistic" and node.text != "1":
            found.update({} if has(node, "law") else {"statistic": 1 + (node.args[0].op != "name")})
        elif node.op == "call":
            found[node.args[0].key] += weight
        elif node.op == "opaque" and "=" in node.text and node.text.startswith("#("):
            found[node.args[0].key, node.text] += 2
        elif node.op in ("name", "opaque") and node not in bound and not constant_array(node):
            is_moving = any(mentions(node, x) for x in bound) or node.family in families
            found[
                node.key.partition("_")[0]
                if is_moving and node.op == "name"
                else node.key
                if is_moving
                else node.text
                if not node.args
                else node
            ] += weight
        for part in node.parts[: 2 if node.op == "over" else None]:
            visit(part, bound, 2 if node.op == "call" or (node.op in ("sum", "product")) else weight)

    visit(side, frozenset(), 1)
    return found
