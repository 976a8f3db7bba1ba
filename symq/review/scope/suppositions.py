r"""The cases that a text goes through.

What it says "when $a > b$" is not known "when $a = b$", and what it says of an $X \sim A$ is not known once
$X \sim B$.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from math import inf

from symq.read.indices import linear
from symq.read.shapes import is_capital
from symq.read.tree import ONE, Node, minus, name, number, walk
from symq.review.steps import Step

_OPENER = r"\b(?i:if|when|whenever|for|case|suppose|assume|assuming)(?: that| where)?,?"
_OPENS = re.compile(rf"{_OPENER} *$")
_RENEWS = re.compile(r"(?i)\b(let|now),? *$")
_ANEW = re.compile(
    r"\s*(be|is|denotes?)\b(?!.{0,60}\b(as (above|before|in)|defined|given (by|in)|from|of \ue002))"
)
_IN_PLAIN_TEXT = re.compile(rf"{_OPENER} ([A-Za-z]) ?([<>=]) ?([A-Za-z]|\d{{1,6}})(?=,? [a-z]{{2}}|[,:]|$)")


@dataclass(frozen=True)
class _Range:
    """That a linear quantity lies between two ends. An end that is left out is moved in a little."""

    subject: Hashable
    low: tuple[float, int]
    high: tuple[float, int]

    def excludes(self, other: _Range | _Law) -> bool:
        return isinstance(other, _Range) and (self.high < other.low or other.high < self.low)


@dataclass(frozen=True)
class _Law:
    """That a letter has a law of this name, with these parameters."""

    subject: Node
    word: str
    parameters: tuple[Node, ...]

    def excludes(self, other: _Range | _Law) -> bool:
        if not isinstance(other, _Law):
            return False
        short, long = sorted((self.word, other.word), key=len)
        return not long.startswith(short) or self.parameters != other.parameters


class Cases:
    """What each step is said under."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self._filed: dict[Hashable, list[tuple[int, _Range | _Law]]] = defaultdict(list)
        supposed: dict[int, list[_Range]] = defaultdict(list)
        self._under: list[list[_Range | _Law]] = []
        starts = list(_starts(steps))
        for step, start in zip(steps, starts, strict=True):
            for case in _ranges(step):
                supposed[start].append(case)
                self._filed[case.subject].append((start, case))
            if law := _law(step):
                self._filed[law.subject].append((step.setting.at, law))
            self._under.append([self._filed[x][-1][1] for x in _described(step) if x in self._filed])
        for under, start in zip(self._under, starts, strict=True):
            under += supposed.get(start, ())

    def has_left(self, other: Step, step: Step) -> bool:
        """Whether `other` is said under what the text, when it comes to `step`, has ruled out."""
        for case in self._under[other.number]:
            filed = self._filed[case.subject]
            start, latest = filed[max(0, bisect_right(filed, step.setting.at, key=lambda item: item[0]) - 1)]
            if other.setting.at < start <= step.setting.at and case.excludes(latest):
                return True
        return False


class Renewals:
    """The letters that words introduce anew, as "now let $g$ be any function" does."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self._filed: dict[Node, list[Step]] = defaultdict(list)
        for step in steps:
            node = (
                step.sides[0].node if step.sides and not step.sign and not step.formula.is_display else None
            )
            if node and _RENEWS.search(step.setting.before) and _ANEW.match(step.setting.after):
                self._filed[node.args[0] if node.op == "call" else node].append(step)

    def ends(self, other: Step, step: Step) -> bool:
        """Whether what `other` speaks of is introduced anew between it and `step`."""
        head = other.sides[0].node if other.sides and self._filed else None
        if head is None:
            return False
        sides = (side.node for side in other.sides[other.index : other.index + 1] if side.node)
        means = (part for part in walk(head, *sides) if part.op == "statistic")
        for x in (head.args[0] if head.op == "call" else head, *filter(is_capital, walk(*means))):
            filed = self._filed.get(x, [])
            for anew in filed[: bisect_right(filed, step.number, key=lambda each: each.number)][-2:]:
                is_later = anew.setting.at - len(anew.setting.before) > other.setting.at
                if is_later and all(b in step.setting.blocks for b in anew.setting.blocks if b.is_closed):
                    return True
        return False


def _starts(steps: Sequence[Step]) -> Iterator[int]:
    """Where each step's sentence starts. A "when ..." that goes on from a display is of that display's."""
    of_display = 0
    for step in steps:
        before = step.setting.before
        start = step.setting.at - len(before)
        of_display = start if step.formula.is_display else of_display
        is_tail = before == step.setting.lead and before.islower() and _OPENS.fullmatch(before.strip(" ,"))
        yield of_display if is_tail else start


def _described(step: Step) -> set[Node]:
    """The letters of which it gives a moment or the like, as `E[X] = p` does of X."""
    first = step.sides[0].node if step.sign == "=" and not step.problem else None
    is_about = first is not None and first.op in ("statistic", "call")
    return set(walk(first)) - set(walk(step.pair[1])) if first and is_about else set()


def _law(step: Step) -> _Law | None:
    """A law that is given, and not one that a variable is shown to have as well."""
    is_shown = step.setting.says("follows") or step.setting.is_conclusion
    if step.sign != "\\sim" or step.problem or step.index or is_shown:
        return None
    word = next((token.text for token in step.chain.sides[1] if token.text.isalpha()), "")
    is_named = step.pair[0].op == "name" and is_capital(step.pair[0]) and bool(step.pair[1].args)
    return _Law(step.pair[0], word.lower()[:3], step.pair[1].args[1:]) if is_named else None


def _ranges(step: Step) -> Iterator[_Range]:
    for left, sign, right in _IN_PLAIN_TEXT.findall(step.setting.before):
        yield from _range(name(left), sign, number(right) if right.isdigit() else name(right))
    is_plain = not step.problem and step.sign in ("=", "<", "<=", ">", ">=") and len(step.chain.signs) == 1
    if is_plain and not step.formula.is_display and _OPENS.search(step.setting.before):
        yield from _range(step.pair[0], step.sign, step.pair[1])


def _range(left: Node, sign: str, right: Node) -> Iterator[_Range]:
    gap = linear(minus(left, right))
    constant = gap.pop(ONE, 0)
    if terms := sorted((term for term, n in gap.items() if n), key=repr):
        scale = gap[terms[0]]
        end, is_open = -constant / scale, sign in ("<", ">")
        is_below = (sign[0] == "<") == (scale > 0)
        yield _Range(
            frozenset((term, gap[term] / scale) for term in terms),
            (-inf, 0) if sign != "=" and is_below else (end, is_open),
            (inf, 0) if sign != "=" and not is_below else (end, -is_open),
        )
