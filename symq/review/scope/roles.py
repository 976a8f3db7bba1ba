"""The plain f and F that a text calls a density or a distribution function, and whose they are."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from symq.read.shapes import is_capital
from symq.read.tree import Node
from symq.review.prose import INLINE, STOP
from symq.review.steps import Step

CDF = r"distribution function|c\.?d\.?f|C\.?D\.?F"
_WORDS = {"f": r"density|p\.?[dm]\.?f|mass function", "F": CDF}
_CALLED = {
    letter: re.compile(
        rf"(?i)({words})\.?( function)?( of \S+)?,?( is| be| given by)*:? *§"
        rf"|§ *(is|be|denotes?) (\w+ ){{1,3}}({words})"
    )
    for letter, words in _WORDS.items()
}


class Roles:
    """For each such letter, the random variables in the sentences that give it its role."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self._owners: dict[str, dict[int, set[Node]]] = defaultdict(dict)
        firsts = {step.position: step.sides[0].node for step in reversed(steps) if step.sides}
        for step in steps:
            letter = step.sides[0].text[:2].removesuffix("(") if step.sides and not step.index else ""
            sentence = f"{step.setting.before[-80:]}§{step.setting.after[:80]}"
            if letter in _CALLED and _CALLED[letter].search(sentence):
                named = (firsts.get(int(at)) for at in re.findall(rf"{INLINE}(\d+){STOP}", sentence))
                owners = self._owners[letter].setdefault(step.setting.part, set())
                owners.update(x for x in named if x and x.op == "name" and is_capital(x))

    def has(self, letter: str) -> bool:
        """Whether the text gives the letter its role."""
        return letter in self._owners

    def may_describe(self, letter: str, variable: Node, step: Step) -> bool:
        """Whether the step's section has not given the letter to other variables only."""
        return variable in (self._owners.get(letter, {}).get(step.setting.part) or {variable})
