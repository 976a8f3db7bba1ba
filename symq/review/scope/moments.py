"""The moments that words give: "X has mean $m$ and variance $v$", and "$v$ is the variance of $X$"."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from symq.read.letter_kinds import is_general
from symq.read.shapes import is_capital, letter_of
from symq.read.tree import ZERO, Node, has, number, unknowns, walk
from symq.review.prose import INLINE, STOP, Text
from symq.review.scope.rewriting import Premise
from symq.review.scope.worded_laws import is_subject
from symq.review.steps import Step

_MARK = rf"{INLINE}(\d+){STOP}"
_WORD = r"(?!(?:and|or|of|in|to|for|if|where|whose|given|conditional\w*|log\S*)\b)[\w.-]+,?\s+"
_SAID = re.compile(
    rf"(?<!\bof )(?<!\bgiven ){_MARK},?\s+(?:{_WORD}){{0,7}}?(?:with|has|have|having)\s+"
    r"(?:common\s+|finite\s+)?"
    rf"(?:(?:mean|expectation)\s+(?:{_MARK}|zero)|zero\s+mean)(?:,?\s+and\s+(?:finite\s+)?variance\s+{_MARK})?+"
    r"(?!\s+(?:given|conditional|if|when|under)\b)"
)
_CALLED = re.compile(
    rf"(?<!\bof ){_MARK}\s+(?:is|be|denotes?)\s+the\s+(mean|expectation|expected value|variance|scv|SCV"
    rf"|squared coefficient of variation)\s+of\s+(?:the\s+random\s+variable\s+)?{_MARK}"
    rf"(?=[.;)]|,?\s+and\s+{INLINE}\d+{STOP}\s+(?:is|be|the)\b|,\s+(?:then|so|we)\b)"
)


def stated(steps: Sequence[Step], text: Text) -> Iterator[tuple[Step, Premise]]:
    """The mean, the variance and the second moment, each with the last formula that it takes."""
    firsts = {step.position: step for step in reversed(steps)}
    yield from _called(firsts, text)
    for match in _SAID.finditer(text.words) if text.has_words("mean|expectation") else ():
        x, mean, variance = (_alone(firsts, place) for place in match.groups())
        mean = mean if match[2] else ZERO
        if x is None or mean is None or x.op != "name" or not (is_capital(x) or is_general(x)):
            continue
        step = firsts[int(match[3] or match[2] or match[1])]
        if re.search(r"(?i)\b(given|conditional\w*|if|when)\b", step.setting.before):
            continue
        if not is_subject(firsts[int(match[1])]):
            continue
        moments = {Node("statistic", x, text="E"): mean}
        if variance:
            second = Node("statistic", Node("pow", x, number(2)), text="E")
            moments[Node("statistic", x, text="Var")] = variance
            moments[second] = Node("add", variance, Node("pow", mean, number(2)))
        yield from ((step, Premise.of(head, value)) for head, value in moments.items())


def _called(firsts: Mapping[int, Step], text: Text) -> Iterator[tuple[Step, Premise]]:
    for match in _CALLED.finditer(text.words):
        head, x, step = _alone(firsts, match[1]), _alone(firsts, match[3]), firsts[int(match[3])]
        is_given = re.search(r"(?i)\b(given|conditional\w*|sample|if|when)\b", step.setting.before)
        if head is None or x is None or x.op != "name" or not is_capital(x) or is_given or head.size > 3:
            continue
        mean, variance = (Node("statistic", x, text=kind) for kind in ("E", "Var"))
        value = mean if match[2][0] in "me" else variance
        value = Node("div", variance, Node("pow", mean, number(2))) if match[2][0] in "sS" else value
        if unknowns(head) and not any(letter_of(part).endswith(("bar", "hat")) for part in walk(head)):
            yield step, Premise(head, value)


def _alone(firsts: Mapping[int, Step], place: str | None) -> Node | None:
    """The first side of a formula, if it is one value."""
    step = firsts.get(int(place)) if place else None
    node = step.sides[0].node if step and step.sides and step.sign in ("", "=", ">", "<") else None
    return None if node is None or has(node, "vague", "statistic") else node
