"""What a step may take from beside its argument: a reason after its display, or its exercise's hint.

Either counts only where it plainly gives something a value. A question, a case or a claim gives none.
"""

from __future__ import annotations

import re

from symq.review.annotations import is_head
from symq.review.prose import Text
from symq.review.steps import Step

_BECAUSE = re.compile(r"\W*(because|since)\b")
_CONFINED = re.compile(r"\W*(for|if|when|whenever|on|at|in|provided|unless)\b")
_UNSURE = re.compile(r"\?|\(\w{1,3}\)")


def is_reason(step: Step) -> bool:
    """Whether it is in a "because ..." that ends the sentence of the display before it."""
    is_one_sentence = step.setting.before.strip() == step.setting.lead.strip() and step.setting.display > 0
    return is_one_sentence and not step.formula.is_display and bool(_BECAUSE.match(step.setting.lead))


def explains(reason: Step, step: Step) -> bool:
    """Whether it is a reason that gives a value to something, and is not the step's own claim again."""
    head = reason.sides[0].node if is_reason(reason) else None
    is_own = head in (step.sides[0].node, *(side.node for side in step.sides[step.index : step.index + 2]))
    return head is not None and is_head(head) and not is_own and not _CONFINED.match(reason.setting.after)


def is_hinted(other: Step, step: Step, text: Text) -> bool:
    """Whether a hint gives it to the solution that the step is in, and does not ask for it."""
    solved = [block.subject for block in step.setting.blocks if block.kind == "solution"]
    hints = [b for b in other.setting.blocks if b.kind == "hint" and b.subject and b.subject in solved]
    is_plain = not other.setting.says("asks") and not _CONFINED.match(other.setting.after)
    return is_plain and any(not _UNSURE.search(text.words[hint.start : hint.end]) for hint in hints)
