r"""What a document says and shows of its letters: which are matrices, random variables, integers.

A kind comes from a formula (`X \sim \mathrm{Exp}(\lambda)`, `A \in \mathbb{R}^{n \times n}`), from words
("let $A$ be a symmetric matrix") or from use (`A^\top`, `E[y_i]`). What is declared flows forward and
ends with its block. Use counts for the whole section, since to take a matrix for a number would prove false
things.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from symq.read.grammar.conditions import Conditions, law_in, read_conditions
from symq.read.letter_kinds import family
from symq.read.patterns import EXTREMES
from symq.read.shapes import (
    COLUMN,
    MATRIX,
    Shape,
    arrays_in,
    constant_array,
    is_capital,
    letter_of,
)
from symq.read.tree import ONE, Node, Unreadable, name, operands, walk
from symq.review.prose import INLINE, Text
from symq.review.scope import worded_laws
from symq.review.scope.descriptions import GIVEN, Descriptions
from symq.review.scope.equations import is_definition, is_open
from symq.review.scope.statements import is_equation
from symq.review.steps import Step

_IN_GENERAL = re.compile(
    r"(?i)\b(in general|otherwise|unconditional\w*|(not in|without in)?dependen(t|ce))\b"
)
_DROPPED = re.compile(r"(?i)\b(drop|without|no longer|relax)\w* (the |assum\w+ |of )*independen")
_PARAMETERS = {word: word for word in ("scale", "standard deviation", "precision")} | {
    "discrete": "integers",
    "failures": "on 0, 1",
}


class Kinds:
    """Every declaration, filed by the letter that it is about."""

    def __init__(self, steps: Sequence[Step], text: Text) -> None:
        self._words = Descriptions(steps, text)
        said = [*((step, found) for step in steps if (found := _in_formula(step))), *self._words.found]
        self._declared: dict[Node, list[tuple[Step, Conditions]]] = defaultdict(list)
        for step, found in sorted(said, key=lambda item: item[0].number):
            for x in dict.fromkeys(
                [*found.kinds, *found.shapes, *found.laws, *(x for _, xs in found.traits for x in xs)]
            ):
                self._declared[family(x)].append((step, found))
        self._used: dict[tuple[int, Node], list[tuple[Step, Shape]]] = defaultdict(list)
        self._matrices: dict[tuple[int, str], list[Step]] = defaultdict(list)
        self._averaged: dict[tuple[int, Node], list[Step]] = defaultdict(list)
        self._made_of: dict[Node, set[Node]] = defaultdict(set)
        self._defined: dict[tuple[int, Node], int] = {}
        for step in steps:
            if is_equation(step) and not step.index and (is_definition(step) or step.setting.says("defines")):
                self._defined.setdefault((step.setting.part, step.pair[0]), step.number)
            if is_equation(step) and (head := step.sides[0].node) and head.op == "name":
                self._made_of[head].update(walk(step.pair[1]))
            elif not step.sign and step.sides and (head := step.sides[0].node):
                following = steps[step.number + 1 : step.number + 1 + step.setting.after.count(INLINE)]
                self._made_of[head].update(
                    walk(*(s.sides[0].node for s in following if s.sides and s.sides[0].node))
                )
            self._note_use(step)

    def at(self, step: Step, nodes: Sequence[Node]) -> Conditions:
        """What is known here of the letters in these formulas."""
        found, laws = Conditions(), dict[Node, Step]()
        parts = list(dict.fromkeys(part for part in walk(*nodes) if part.op in ("name", "call", "opaque")))
        parts += [
            x
            for part in parts
            if part.text in EXTREMES.values()
            for x in (part.args[0], *walk(*part.args[1].args))
        ]
        parts += [
            index
            for part in parts
            if part.op == "call"
            for index in walk(*part.args[0].args)
            if index.op in ("name", "call")
        ]
        for part in parts:
            uses = [
                shape
                for other, shape in self._used.get((step.setting.part, part), [])
                if _shares(other, step)
            ]
            if uses:
                found.shapes[part] = max(uses, key=lambda shape: shape.count(ONE))
        for x in _barred(nodes):
            if any(
                _shares(other, step)
                for other in self._matrices.get((step.setting.part, letter_of(x)), [])[:3]
            ):
                found.shapes.setdefault(x, MATRIX)
        for subject in dict.fromkeys(family(x) for part in parts for x in (part, name(letter_of(part)))):
            filed = self._declared.get(subject, [])
            cut = bisect_right(filed, step.setting.display + 1, key=lambda item: item[0].setting.display)
            named = [item for item in filed[max(0, cut - 40) : max(0, cut - 6)] if _is_of(item[1], parts)]
            for other, said in (*named, *filed[max(0, cut - 6) : cut]):
                is_later = other.position > step.position
                has_ended = other.setting.part != step.setting.part or any(
                    block.kind == "item" and block not in step.setting.blocks
                    for block in other.setting.blocks
                )
                is_renewed = self._defined.get((step.setting.part, subject), step.number + 1) <= step.number
                is_stale = has_ended and bool(
                    not all(map(_shows_its_law, said.laws.items()))
                    or said.said("independent", "iid", "same law")
                    or is_renewed
                )
                if said.said("independent", "iid"):
                    is_stale |= bool(
                        _IN_GENERAL.search(step.setting.before) or _DROPPED.search(step.setting.lead)
                    )
                is_stale |= self._words.is_void(said, step)
                if (
                    is_open(other, step)
                    and not is_stale
                    and not (is_later and (said.laws or other.setting.is_conclusion))
                ):
                    own = _about(said, subject)
                    own.laws = {x: law for x, law in own.laws.items() if not _repeats(law, found.laws.get(x))}
                    found.add(own)
                    for x in set(own.shapes) - set(own.laws):  # A letter is used anew.
                        found.laws.pop(x, None)
                    laws |= dict.fromkeys(own.laws, other)
        found.laws = {x: law for x, law in found.laws.items() if law.op != "vague"}
        means = [
            x
            for x in parts
            if any(_shares(o, step) for o in self._averaged.get((step.setting.part, family(x)), [])[:3])
        ]
        if means := [x for x in means if x not in found.said("scalar")]:
            found.declare("random", means)
        events = [part.args[0] for part in walk(*nodes) if (part.op, part.text) == ("statistic", "P")]
        compared = [x for part in events if part.op == "relation" for x in part.args if x in found.shapes]
        numbers = [x for x in compared if ONE not in found.shapes[x]]  # A letter is used anew.
        for x, law in found.laws.items():  # A law of one number, stated just now, is about numbers.
            if laws[x].position == step.position:
                numbers += [x, *(arg for arg in law.args if arg.op == "name")]
        found.traits = [
            (word, xs) for word, xs in found.traits if word != "matrix" or not set(xs) & {*numbers}
        ]
        if not any(part.text == "transpose" for part in walk(*nodes)):
            numbers += found.said("number")
        for scalar in (*found.said("scalar"), *numbers):
            found.shapes.pop(scalar, None)
        for x in found.said("apart"):
            others = [y for y in parts if y.op == "name" and is_capital(y) and family(y) != family(x)]
            found.traits += [("independent", (x, y)) for y in others[:6] if not self._ties(x, y)]
        found.add(step.declared.conditions)
        found.relations = []
        return found

    def _ties(self, x: Node, y: Node) -> bool:
        """Whether formulas or words give y in terms of x, directly or by way of another letter."""
        parts = self._made_of.get(y, set())
        return x in parts or any(x in self._made_of.get(part, ()) for part in parts)

    def _note_use(self, step: Step) -> None:
        if step.problem or not step.sides:
            return
        node = (
            Node("relation", *step.pair, text="=")
            if step.sign in ("=", "=*", ":=")
            else step.sides[step.index].node
        )
        assert node
        for part in walk(node):
            if part.op == "statistic" and part.text in ("E", "Var", "Cov"):
                for x in (x for x in part.args if x.op == "name" and x.family):
                    self._averaged[step.setting.part, family(x)].append(step)
        for part, shape in arrays_in([node], self.at(step, [node]).shapes).items():
            uses = self._used[step.setting.part, part]
            coarse = (ONE if shape[0] == ONE else None, ONE if shape[1] == ONE else None)
            if not constant_array(part) and not any(
                s == coarse and o.setting.blocks == step.setting.blocks for o, s in uses[-3:]
            ):
                uses.append((step, coarse))
                self._matrices[step.setting.part, letter_of(part)] += [step] * (coarse == MATRIX)


def _repeats(law: Node, known: Node | None) -> bool:
    """Whether words without parameters only recall the law that is known. Another law ends that one."""
    if known is None or law.op != "vague":
        return False
    short, long = sorted((law.text, known.text.split()[0].lower()), key=len)
    return long.startswith(short[:3]) or short == "n"


def _barred(nodes: Sequence[Node]) -> Iterator[Node]:
    """The capitals between bars. Where their letter names matrices, the bars are a determinant's."""
    for part in walk(*nodes):
        if (part.op, part.text) == ("function", "Abs"):
            inside = (x.args[0] if x.op == "pow" else x for x in operands(part.args[0], "mul"))
            yield from (x for x in inside if x.op == "name" and is_capital(x))


def _is_of(said: Conditions, parts: Sequence[Node]) -> bool:
    """Whether it gives a law to one of these processes, and not just to one with the same letter."""
    heads = {part.args[0] for part in parts if part.op == "call"}
    return any(x.op == "call" and x.args[0] in heads for x in said.laws)


def _shows_its_law(item: tuple[Node, Node]) -> bool:
    r"""Whether a process has its rate in its name, as `N_\lambda` has, and so keeps it in another section."""
    x, law = item
    return x.op == "call" and law.args == (Node("mul", *x.args[0].args, worded_laws.TIME),)


def _shares(other: Step, step: Step) -> bool:
    return is_open(other, step) or is_open(step, other)


def _about(said: Conditions, subject: Node) -> Conditions:
    def own(table: dict) -> dict:
        return {x: value for x, value in table.items() if family(x) == subject}

    traits = [(word, xs) for word, xs in said.traits if subject in map(family, xs)]
    return Conditions([], own(said.kinds), traits, own(said.shapes), own(said.laws))


def _in_formula(step: Step) -> Conditions | None:
    found = Conditions()
    found.kinds |= step.conditions.kinds
    found.shapes |= step.conditions.shapes
    nodes = [side.node for side in step.sides[: step.index + 1] if side.node]
    processes = [
        x for x in nodes if step.sign == "\\sim" and x.op == "call" and is_capital(x) and x.size == 3
    ]
    subject = next((x for x in nodes if x.op == "name" or x in processes), None)
    if step.sign in ("\\in", "\\sim") and subject:
        with suppress(Unreadable):
            if step.sign == "\\in":
                first = next(
                    t for t, side in zip(step.chain.sides, step.sides, strict=True) if side.node == subject
                )
                tokens = [*first, step.chain.signs[step.index], *step.chain.sides[step.index + 1]]
                found.add(read_conditions(tokens, step.notation))
            else:
                _distributed(found, step, subject)
    if step.sign == "=" and not step.problem and "determinant" in step.setting.before:
        bars = (part for part in walk(*step.pair) if (part.op, part.text) == ("function", "Abs"))
        letters = [part.args[0] for part in bars if part.args[0].op == "name" and is_capital(part.args[0])]
        found.shapes |= dict.fromkeys(letters, MATRIX)
    found.relations = []
    if step.sign == "\\in" and subject and found.kinds.get(subject) == "real":
        found.declare("number", [subject])
    found.kinds = {x: kind for x, kind in found.kinds.items() if kind in ("integer", "even", "odd")}
    return found if found != Conditions() else None


def _distributed(found: Conditions, step: Step, subject: Node) -> None:
    """A law makes its subject random.

    A capital that is a normal law's second parameter is a covariance matrix.
    """
    right = step.sides[step.index + 1].node
    law = law_in(step.chain.sides[step.index + 1], step.notation)
    if not law and not (right and right.op in ("call", "opaque") and len(letter_of(right)) > 1):
        return
    found.declare("random", [subject])
    if "independent" in step.chain.cited.get(step.index, ()):
        found.declare("independent", [subject])
    spreads = [
        x for arg in (right.parts[1:] if right else ()) for x in walk(arg) if x.op == "name" and is_capital(x)
    ]
    matrices = (
        [x for x in spreads if x.text[0] not in "NKMT" or len(x.text) > 1]
        if right and letter_of(right).endswith(("Ncal", "N"))
        else []
    )
    if right and letter_of(right).removesuffix("cal") in ("W", "NW", "Wishart"):
        found.shapes |= dict.fromkeys([x for x in right.parts if x.op == "name" and is_capital(x)], MATRIX)
    if matrices:
        found.shapes[subject] = MATRIX if right and len(right.parts) > 2 else COLUMN
        plain = [x for x in matrices if not any(p.text == "transpose" for p in walk(right or x))]
        found.declare("symmetric", [x for x in plain if not constant_array(x)])
    elif law and not step.setting.is_conclusion and not GIVEN.search(_sentence(step)):
        found.laws[subject] = _as_named(law, _sentence(step))


def _sentence(step: Step) -> str:
    return f"{step.setting.before[-80:]} {step.setting.after[:120]}"


def _as_named(law: Node, sentence: str) -> Node:
    """The law in the parametrisation that its sentence has a word for, or else in the usual one."""
    from symq.decide.probability.named_laws import laws_named

    word = law.text.split()[0]
    readings = [reading.words for reading in laws_named(word, len(law.args))]
    for said, meaning in _PARAMETERS.items():
        named = [at for at, words in enumerate(readings) if meaning in words]
        if named and said in sentence:
            return Node("law", *law.args, text=f"{word} {named[0]}")
    return law
