r"""The equations that a document has stated, filed by what they speak of, and which of them reach a step."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from symq.read.chains import EQUALITIES
from symq.read.tree import Node, unknowns, walk
from symq.review.annotations import is_head
from symq.review.prose import CUES, INLINE, Text
from symq.review.scope import asides, moments, statements
from symq.review.scope.rewriting import Premise, Trust, key
from symq.review.scope.roles import Roles
from symq.review.scope.statements import is_equation, is_usable
from symq.review.scope.suppositions import Cases, Renewals
from symq.review.steps import Step

_LOOK_BACK, _LOOK_AHEAD = 24, 6
_FOR = re.compile(rf"\W*for (?:all |every )?{INLINE}(\d+)")
_ORDERINGS = ("<", "<=", ">", ">=")


@dataclass(frozen=True, eq=False)
class Fact:
    """What a step states. `is_last` says that no later link of its chain gives the head a value."""

    premise: Premise
    step: Step
    is_last: bool = True


def is_definition(step: Step) -> bool:
    """Whether the sign makes it one."""
    return step.sign in (":=", "=:") or (step.sign == "\\equiv" and is_head(step.pair[0]) and not step.order)


def is_attached(step: Step) -> bool:
    """Whether it is in a "where ..." that explains the display before it."""
    lead = step.setting.lead
    is_one_sentence = step.setting.before.strip() == lead.strip() and step.setting.display > 0
    return step.chain.attached or bool(
        is_one_sentence and CUES["attached"].match(lead) and not re.search(r"\bwe\b|solution|solv|root", lead)
    )


class Facts:
    """All of a document's facts. Which of them a step may use is for `trust` to say."""

    def __init__(self, steps: Sequence[Step], text: Text) -> None:
        self.steps, self.text = steps, text
        self._filed: dict[Hashable, list[Fact]] = defaultdict(list)
        self._bounds: dict[Node, list[tuple[int, Node]]] = defaultdict(list)
        self._named: dict[str, list[Step]] = defaultdict(list)
        self._concluded: dict[str, list[Step]] = defaultdict(list)
        self._reached: dict[Step, list[Step]] = {}
        self._stated: list[list[Fact]] = []
        self._partial = set(filter(self._is_partial, steps))
        self._cited: dict[Step, list[Step]] = {}
        self.roles, self._cases = Roles(steps), Cases(steps)
        self._renewals = Renewals(steps)
        in_words: dict[Step, list[Premise]] = defaultdict(list)
        for step, premise in moments.stated(steps, text):
            in_words[step].append(premise)
        for step in steps:
            for label in dict.fromkeys(filter(None, step.names)) if step.formula.is_display else ():
                self._named[label].append(step)
            for block in step.setting.blocks[-1:] if step.setting.is_conclusion else ():
                self._concluded[block.label].append(step)
            is_last = (
                step.index + 1 == len(step.chain.signs)
                or step.chain.signs[step.index + 1].text not in EQUALITIES
                if step.sign
                else True
            )
            self._stated.append(
                [Fact(premise, step, is_last) for premise in (*statements.stated(step), *in_words[step])]
            )
            for fact in self._stated[-1]:
                self._filed[fact.premise.key].append(fact)
            own = (
                [Node("relation", *step.pair, text=step.sign)]
                if step.sign in _ORDERINGS and not step.problem
                else []
            )
            for bound in [*own, *(r for r in step.conditions.relations if r.text in _ORDERINGS)]:
                for x in unknowns(bound) if bound.size < 16 and is_usable(bound) else ():
                    self._bounds[x].append((step.number, bound))

    def cited(self, step: Step) -> list[Step]:
        """The earlier steps that this one cites."""
        if step not in self._cited:
            found = [other for label in step.cited for other in self._named.get(label, [])]
            self._cited[step] = [other for other in dict.fromkeys(found) if other.number < step.number][-24:]
        return self._cited[step]

    def within_reach(self, step: Step) -> list[Step]:
        """The earlier steps that are cited near it or anywhere in its argument, by their labels or by those
        of their theorems.
        """
        if step not in self._reached:
            blocks = [b for b in step.setting.blocks if b.is_closed]
            start = min([step.setting.at - len(step.setting.lead), *(block.start for block in blocks[-2:])])
            labels = self.text.references(max(start, step.setting.at - 3000), step.setting.at)
            found = [
                other
                for label in filter(None, reversed(labels))
                for other in (*self._named.get(label, []), *self._concluded.get(label, []))
            ]
            ends = [other for other in found if any(fact.is_last for fact in self._stated[other.number])]
            earlier = (other for other in (*self.cited(step)[::-1], *ends) if other.number < step.number)
            self._reached[step] = list(dict.fromkeys(earlier))[:30]
        return self._reached[step]

    def refers(self, step: Step, other: Step) -> bool:
        """Whether the words before a step cite a block that `other` is in."""
        labels = self.text.references(step.setting.at - len(step.setting.before) - 1, step.setting.at)
        return any(block.label in labels for block in other.setting.blocks)

    def later(self, key: Hashable, step: Step) -> list[Fact]:
        """The facts under this key in the rest of a step's section."""
        filed = self._filed.get(key, [])
        cut = bisect_left(filed, step.number + 1, key=lambda fact: fact.step.number)
        return [fact for fact in filed[cut : cut + 60] if fact.step.setting.part == step.setting.part]

    def is_unrivalled(self, fact: Fact, step: Step) -> bool:
        """Whether no section but its own gives its head a value before the step's chain."""
        filed = self._filed[fact.premise.key]
        cut = bisect_left(filed, step.number - step.index, key=lambda other: other.step.number)
        return cut > 0 and filed[0].step.setting.part == filed[cut - 1].step.setting.part

    def knows(self, key: Hashable) -> bool:
        """Whether anything is filed under this key."""
        return key in self._filed

    def about(self, key: Hashable, number: int) -> tuple[list[Fact], list[Fact]]:
        """Some facts under this key before a step, the latest first; and some after it."""
        filed = self._filed.get(key, [])
        cut = bisect_left(filed, number, key=lambda fact: fact.step.number)
        return filed[max(0, cut - _LOOK_BACK) : cut][::-1], filed[cut : cut + _LOOK_AHEAD]

    def stated_by(self, step: Step) -> list[Fact]:
        """The facts of one step."""
        return self._stated[step.number]

    def bounds(self, step: Step, letters: Sequence[Node]) -> list[Node]:
        """The inequalities that the text has lately mentioned about these letters alone."""
        found = []
        for x in letters:
            filed = self._bounds.get(x, [])
            cut = self._cut(x, step.number + 6)
            for number, bound in filed[max(0, cut - 3) : cut][::-1]:
                other = self.steps[number]
                is_near = other.setting.display <= step.setting.display + 1 and other.chain is not step.chain
                is_its_result = step.sign in _ORDERINGS and number > step.number and not is_attached(other)
                is_its_result |= _is_to_be_shown(other, step)
                if is_near and not is_its_result and is_open(other, step) and unknowns(bound) <= set(letters):
                    found.append((other.position > step.position, abs(number - step.number), bound))
        nearest: dict[frozenset[Node], Node] = {}  # Of x < 0 and x >= 0, only one is meant here.
        for *_, bound in sorted(found, key=lambda item: item[:2]):
            nearest.setdefault(frozenset(bound.args), bound)
        return list(nearest.values())[:6]

    def supposed(self, step: Step, letters: Sequence[Node]) -> list[Node]:
        """The inequalities in the prose just before a step."""
        found = [
            bound
            for x in letters
            for number, bound in self._bounds.get(x, [])[: self._cut(x, step.number)][-2:]
            if not self.steps[number].formula.is_display and _is_just_before(self.steps[number], step)
        ]
        return list(dict.fromkeys(found))[:3]

    def _cut(self, x: Node, number: int) -> int:
        return bisect_left(self._bounds.get(x, []), number, key=lambda item: item[0])

    def trust(self, other: Step, step: Step) -> Trust | None:
        """How far `step` may rely on what `other` states."""
        trust = self._trust(other, step)
        has_ended = trust and self._cases.has_left(other, step)
        has_ended = has_ended or (
            trust and self._renewals.ends(other, step) and other not in self.cited(step)
        )
        return Trust.EXCUSES if has_ended else trust

    def _trust(self, other: Step, step: Step) -> Trust | None:
        there, here = other.setting, step.setting
        if other.chain is step.chain:
            return Trust.PROVES if other.index < step.index else None
        is_result = (
            other.chain.posed and other.position != step.position and not unknowns(other.pair[1])
            if is_equation(other)
            else False
        )
        is_denied = there.is_denied and not (there.blocks and here.is_denied and is_open(other, step))
        if other.chain.caution or is_denied or is_result or other in self._partial:
            return Trust.EXCUSES
        if asides.is_reason(step) and other.is_displayed and there.display == here.display - 1:
            return Trust.EXCUSES  # A reason does not follow from what it is the reason for.
        if other.number > step.number:
            follows = (
                other.position == step.position or there.display == here.display + step.formula.is_display
            )
            is_new = (
                is_equation(other) and step.sides[0].node and key(other.pair[0]) != key(step.sides[0].node)
            )
            is_reason = step.index and not other.formula.is_display
            if is_new and not is_reason and step.sides[0].node in [*walk(other.pair[1])]:
                is_new = False  # That would be its inverse.
            is_given = is_attached(other) or asides.explains(other, step)
            if follows and is_new and is_given and not is_attached(step):
                return Trust.PROVES
            explains = (
                not other.is_displayed or is_attached(other) or there.says("defines") or there.says("because")
            )
            return (
                Trust.EXCUSES
                if there.display <= here.display + 3
                and (
                    explains
                    or (
                        other.position == step.position
                        and not other.index
                        and other.chain.ranges == step.chain.ranges
                        and not other.chain.posed
                        and other.line == step.line
                    )
                )
                else None
            )
        if there.is_conclusion and any(block.subject in there.blocks for block in here.blocks):
            return Trust.PROVES if self._only_names(other, other in self.cited(step)) else Trust.HINTS
        is_supposed = not other.formula.is_display and there.says("if") and not there.blocks
        if is_supposed and here.display - there.display > 2:
            return Trust.EXCUSES
        is_general = is_equation(other) and bool(unknowns(other.pair[1])) and there.part == here.part
        if is_open(other, step) or (
            there.is_conclusion and (there.blocks[-1].kind == "theorem" or is_general)
        ):
            return Trust.PROVES
        is_brought = other in self.within_reach(step) or asides.is_hinted(other, step, self.text)
        return Trust.PROVES if is_brought else Trust.EXCUSES

    def _is_partial(self, stated: Step) -> bool:
        """Whether the words after a formula in prose confine it, as "outside A" and "for i > n" do."""
        after = stated.setting.after
        if stated.formula.is_display or not (match := _FOR.match(after)):
            return not stated.formula.is_display and bool(CUES["provided"].match(after))
        ranges = (s for s in self.steps[stated.number : stated.number + 8] if s.position == int(match[1]))
        is_tail = any(s.sign in (">", ">=") and not s.problem and s.pair[1].size > 1 for s in ranges)
        return is_tail or (is_equation(stated) and not unknowns(stated.pair[1]))

    def _only_names(self, stated: Step, is_cited: bool) -> bool:
        """Whether part of a theorem's statement explains a letter, and is not what its proof sets out
        to show.
        """
        if is_cited and stated.sign == "=" and statements.general_member(stated):
            return True  # A hypothesis, such as that all effects are 0.
        if not is_equation(stated) or stated.index:
            return False
        head = stated.pair[0]
        if is_attached(stated) or stated.setting.says("defines"):
            return True
        arguments = [argument for block in stated.setting.blocks for argument in block.arguments]
        again = self.about(key(head), stated.number + 1)[1]
        is_derived = any(argument in fact.step.setting.blocks for fact in again for argument in arguments)
        around = self.steps[max(0, stated.number - _LOOK_BACK) : stated.number + _LOOK_BACK]
        beside = [s for s in around if s.setting.blocks == stated.setting.blocks and s.formula.is_display]
        sides = [side.node for s in beside if s.chain is not stated.chain for side in s.sides if side.node]
        has_law = any(sign.text == "\\sim" for sign in stated.chain.signs)
        is_given = is_cited or has_law or head in walk(*sides) or not stated.formula.is_display
        return head.op == "name" and is_given and not is_derived


def _is_to_be_shown(other: Step, step: Step) -> bool:
    """Whether it is the inequality that the step's proof sets out to show."""
    is_stated = other.setting.is_conclusion and other.is_displayed and other.sign in _ORDERINGS
    return is_stated and any(block.subject in other.setting.blocks for block in step.setting.blocks)


def _is_just_before(other: Step, step: Step) -> bool:
    return other.setting.display == step.setting.display and step.setting.at - other.setting.at < 160


def is_open(other: Step, step: Step) -> bool:
    """Whether no block has ended between them that takes what `other` says with it."""
    return all(block in step.setting.blocks for block in other.setting.blocks if block.is_closed)
