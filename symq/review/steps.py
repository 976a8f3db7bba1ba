"""A document's formulas as steps: each link `a = b` of each chain, parsed in every reading that it has."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from symq.read.caps import refuse_huge
from symq.read.chains import Chain, Layout, lay_out
from symq.read.formula import survey
from symq.read.grammar import expressions
from symq.read.grammar.conditions import Conditions, read_conditions, split, whole
from symq.read.grammar.cursor import Cursor, Notation
from symq.read.indices import instantiate
from symq.read.lowering.to_sympy import STATEMENTS, evaluated
from symq.read.patterns import without_dots
from symq.read.sources.outline import Formula, Source
from symq.read.tokens import Token, spell
from symq.read.tree import (
    DOTS,
    OPERATORS,
    Node,
    Unreadable,
    mentions,
    name,
    rewrite,
    unknowns,
    walk,
    with_constants,
)
from symq.read.vocabulary import COMPARISONS
from symq.review.annotations import Declared, Orders
from symq.review.formula_text import source
from symq.review.prose import Setting, Text

_MAX_DOUBTS = 6


@dataclass
class Side:
    """One side of a link: its likeliest reading, or why it has none.

    Attributes:
        others: the reading with each doubt settled the other way.
        has_pattern: whether dots in it were read as a sum or a product.
    """

    node: Node | None
    text: str
    problem: str = ""
    others: dict[str, Node] = field(default_factory=dict)
    has_pattern: bool = False


@dataclass(eq=False)
class Step:
    """One link of a chain, or a formula that has none.

    Attributes:
        number: its place among all the steps. `position` is its formula's among the formulas.
        sides: those of its whole chain; the link is from `index` to the next.
        conditions: those printed beside it. `restricted` are the names in any that cannot be used.
        names: the labels and the number by which it may be cited.
        order: "skip" or "check", if an annotation says so.
    """

    label: str
    line: int
    formula: Formula
    setting: Setting
    position: int
    number: int = 0
    chain: Chain = field(default_factory=Chain)
    index: int = 0
    sides: Sequence[Side] = ()
    text: str = ""
    problem: str = ""
    declared: Declared = field(default_factory=Declared)
    conditions: Conditions = field(default_factory=Conditions)
    restricted: frozenset[Node] = frozenset()
    names: tuple[str, ...] = ()
    order: str = ""
    notation: Notation = field(default_factory=Notation)

    @property
    def sign(self) -> str:
        """The relation, or "" for a formula that has none."""
        return self.chain.signs[self.index].text if self.chain.signs else ""

    @cached_property
    def pair(self) -> tuple[Node, Node]:
        """The two sides of a link that was read."""
        left, right = (side.node for side in self.sides[self.index : self.index + 2])
        assert left and right
        return left, right

    @property
    def is_displayed(self) -> bool:
        """Whether it is in a display, and no remark beside one."""
        return self.formula.is_display and not self.chain.aside

    @property
    def cited(self) -> tuple[str, ...]:
        """The labels cited over its sign, in its row, and in the words around its formula."""
        return (*self.chain.cited.get(self.index, ()), *self.setting.cited)


def read_side(tokens: Sequence[Token], notation: Notation) -> tuple[Node, set[str]]:
    """One side of a relation, and the doubts about it."""
    cursor = Cursor(tokens, notation)
    with cursor.until(len(tokens)):
        node = expressions.expression(cursor)
    refuse_huge(node)
    free, meanings = unknowns(node), {}
    exponents = [part.args[1] for part in walk(node) if part.op == "pow" and part.args[0] == name("e")]
    exponents += [part.args[0] for part in walk(node) if part.text == "exp" and part.op == "function"]
    turns = any(mentions(power, name("i")) for power in exponents)
    indexed = any(
        name("i") in part.args for part in walk(node) if part.op == "name" or "factorial" in part.text
    )
    indexed |= any(part.op in OPERATORS and part.args[1] == name("i") for part in walk(node))
    indexed |= any(part.op == "relation" and mentions(part, name("i")) for part in walk(node))
    for letter, likely in (("e", True), ("pi", True), ("i", turns and not indexed)):
        if name(letter) in free and letter not in notation.variables and (likely or not indexed):
            if (letter == "e" and exponents) or cursor.doubt(f"{letter} is the constant", likely):
                meanings[letter] = letter
    return instantiate(with_constants(node, meanings), {}), cursor.doubts


def as_typed(latex: str, step: Step) -> str:
    """The author's own text for the part of a step's right side that `wording.source` writes in this way."""
    tokens = step.chain.sides[step.index + 1]
    cursor = Cursor(tokens, step.notation)
    cursor.spans = {}
    with suppress(Unreadable):
        expressions.expression(cursor)
        for node, (start, end) in cursor.spans.items():
            if latex in (
                source(node),
                "-" + source(node),
                source(with_constants(node, {"e": "e", "pi": "pi"})),
            ):
                return "-" * (latex[0] == "-" != source(node)[0]) + lay_out(step.formula).text(
                    tokens[start], tokens[end - 1]
                )
    return latex


def read_steps(outline: Source, text: Text) -> list[Step]:
    """The steps of every formula, displayed or not, in order."""
    layouts = [_layout(formula) for formula, _ in text.formulas]
    seen = [_survey(layout) if isinstance(layout, Layout) else None for layout in layouts]
    cursors = [cursor for cursor in seen if cursor]
    notation = Notation(
        document=True,
        tex=True,
        called=frozenset().union(*(cursor.called for cursor in cursors)),
        bare=frozenset().union(*(cursor.bare for cursor in cursors)),
        bessel="Bessel" in text.words,
        functions=frozenset(["Gamma"] if any(map(_gives_gamma, layouts)) else []),
    )
    orders, steps = Orders(outline, notation), list[Step]()
    for position, ((formula, setting), layout, cursor) in enumerate(
        zip(text.formulas, layouts, seen, strict=True)
    ):
        orders.reach(formula)
        blank = Step(formula.number or f"line {formula.line}", formula.line, formula, setting, position)
        own = [replace(blank, problem=str(layout))] if isinstance(layout, Unreadable) else []
        if isinstance(layout, Layout) and cursor:
            local = replace(notation, nearby=frozenset(cursor.bare), integrated=frozenset(cursor.integrated))
            own = list(_steps(blank, layout, local, orders)) or [blank]
        orders.give(formula, [step for step in own if step.is_displayed])
        steps += own
    orders.finish()
    for number, step in enumerate(steps):
        step.number = number
    return steps


def _layout(formula: Formula) -> Layout | Unreadable:
    try:
        return lay_out(formula)
    except Unreadable as error:
        return error


def _gives_gamma(layout: Layout | Unreadable) -> bool:
    """Whether the document has a function Γ of its own: `\\Gamma(z) = ...`, with nothing of Euler's."""
    for chain in layout.chains if isinstance(layout, Layout) else []:
        first, rest = chain.sides[0], {token.text for side in chain.sides[1:] for token in side}
        if len(first) == 4 and first[0].text == "Gamma" and first[2].kind == "letter" and rest:
            return not rest & {"Gamma", "\\int", "!", "\\lim", "\\prod"}
    return False


def _survey(layout: Layout) -> Cursor:
    """How a formula uses its names. A name with nothing around it, as in "the function $f$", says nothing."""
    sides = [side for chain in layout.chains for side in chain.sides]
    tokens = [token for side in sides for token in [*side, Token(";")]]
    cursor = survey(tokens, Notation(document=True, tex=True))
    if len(sides) == 1 and not any(token.text in ("+", "-", "/", "\\frac") for token in tokens):
        cursor.bare.clear()
    if any(chain.signs and [token.text for token in chain.sides[0]] == ["E"] for chain in layout.chains):
        cursor.bare.add("E=")  # A letter that is given a value takes no mean of what follows it.
    return cursor


def _steps(blank: Step, layout: Layout, local: Notation, orders: Orders) -> Iterator[Step]:
    formula = blank.formula
    numbers = [_numbers(formula, layout, chain) for chain in layout.chains]
    total, so_far = Counter(number for row in numbers for number in row), Counter[str]()
    for chain, row in zip(layout.chains, numbers, strict=True):
        steps = []
        for index, number in enumerate(row):
            so_far[number] += 1
            label = f"{number}: step {so_far[number]}" if total[number] > 1 else number
            line = chain.signs[index].line if chain.signs else formula.line
            own = [name for at in chain.rows[index : index + 1] if (name := layout.labels.get(at))]
            names = (number, formula.group, *(own or layout.labels.values()))
            steps.append(replace(blank, label=label, line=line, chain=chain, index=index, names=names))
        declared = orders.declared_for(steps if formula.is_display else [])
        notation = declared.applied_to(local)
        sides = [_side(tokens, layout, notation) for tokens in chain.sides]
        _share_ranges(sides)
        _share_differentials(sides)
        conditions, restricted, unread = _conditions(chain, notation)
        for step in steps:
            pair, signs = sides[step.index : step.index + 2], chain.signs[step.index : step.index + 1]
            rest = " ".join([*(layout.text(sign, sign) for sign in signs), *(side.text for side in pair[1:])])
            is_new_row = (
                signs and chain.sides[step.index] and signs[0].line > chain.sides[step.index][-1].line
            )
            step.text = (pair[0].text + ("\n" if is_new_row else " ") + rest).strip()
            step.problem = next(filter(None, [*(side.problem for side in pair), unread]), "")
            step.sides, step.declared, step.notation = sides, declared, notation
            step.conditions, step.restricted = conditions, restricted
        yield from steps


def _side(tokens: list[Token], layout: Layout, notation: Notation) -> Side:
    if not tokens:
        return Side(Node("vague", text="nothing"), "")
    text = layout.text(tokens[0], tokens[-1])
    try:
        node, doubts = read_side(tokens, notation)
        side = Side(without_dots(node, evaluated) if DOTS in walk(node) else node, text)
    except Unreadable as error:
        return Side(None, text, str(error))
    side.has_pattern = side.node != node
    for doubt in sorted(doubts)[:_MAX_DOUBTS]:
        try:
            other = read_side(tokens, replace(notation, flipped=frozenset([doubt])))[0]
            side.others[doubt] = without_dots(other, evaluated) if side.has_pattern else other
        except Unreadable:
            continue
    return side


def _share_ranges(sides: list[Side]) -> None:
    r"""A `\sum_n` has the range that every other sum over n in its chain has."""
    sums = {part.args[1:] for part in walk(*(side.node for side in sides if side.node)) if part.op == "sum"}

    def change(part: Node) -> Node:
        is_open = (part.op, part.text) == ("over", "sum") and not part.args[2].text
        ranges = [ends for ends in sums if ends[0] == part.args[1]] if is_open else []
        return Node("sum", part.args[0], *ranges[0]) if len(ranges) == 1 else part

    for side in sides if sums else ():
        side.node = side.node and rewrite(side.node, change)
        side.others = {doubt: rewrite(node, change) for doubt, node in side.others.items()}


def _share_differentials(sides: list[Side]) -> None:
    """An integral with no differential is by the one letter that the other integrals of its chain are by."""
    parts = list(walk(*(side.node for side in sides if side.node)))
    variables = {part.args[1] for part in parts if part.op == "integral"}

    def change(part: Node) -> Node:
        is_bare = part.op == "vague" and len(part.args) == 3 and len(variables) == 1
        x = next(iter(variables), part)
        return (
            Node("integral", part.args[0], x, *part.args[1:])
            if is_bare and mentions(part.args[0], x)
            else part
        )

    for side in sides:
        side.node = side.node and rewrite(side.node, change)


def _numbers(formula: Formula, layout: Layout, chain: Chain) -> list[str]:
    per_row = formula.environment in ("align", "alignat", "flalign", "gather", "eqnarray")
    lines = [sign.line for sign in chain.signs] or [formula.line]
    return [
        layout.number(chain, row, per_row) or formula.number or f"line {line}"
        for row, line in zip(chain.rows or [0], lines, strict=True)
    ]


def _conditions(chain: Chain, notation: Notation) -> tuple[Conditions, frozenset[Node], str]:
    """The usable conditions, the names in those that are read and not usable, and what cannot be read."""
    found, restricted = Conditions(), set[Node]()
    for tokens in chain.conditions:
        if tokens[0].text == "(" and len(split(tokens, ")")[0]) == len(tokens) - 1:
            tokens = tokens[1:-1]
        try:
            read = read_conditions(tokens, notation)
            for node in read.relations:
                refuse_huge(node)
            if not all(map(_is_usable, read.relations)):
                raise Unreadable("")
            found.add(read)
        except Unreadable:
            try:
                nodes = [whole(piece, notation) for piece in split(tokens, ",")]
            except Unreadable:
                nodes = [name(token.text) for token in tokens if token.kind == "letter"]
            is_condition = any(node.op in (*STATEMENTS, "name") for node in nodes)
            is_condition |= all(node.op == "number" and len(node.text) < 3 for node in nodes)
            if nodes and not is_condition and not re.match(r"[(\[]", tokens[0].text):
                return found, frozenset(), f"`{spell(tokens)[:40]}` stands beside it, and is no condition"
            restricted = restricted.union(*map(unknowns, nodes))
    return found, frozenset(restricted), ""


def _is_usable(node: Node) -> bool:
    return not any(
        part.op == "vague"
        or (node.text == "=" and part.text == "Abs")
        or (part.op == "relation" and part.text not in COMPARISONS)
        for part in walk(node)
    )
