r"""A restatement: the same left side again in one argument, with a new right side.

    V = \frac{1}{p^2} - \frac{1}{p}.   Simplifying,   V = \frac{1+p}{p^2}    % caught

An author also gives one name different values in different cases, so the earlier value binds only if no
word between the two turns to another case, and no section or item has begun.

Known false alarms: a change of case that no word announces.
"""

from __future__ import annotations

from symq.read.tree import Node
from symq.review.prose import CUES
from symq.review.scope.equations import Fact, Facts, is_attached, is_open
from symq.review.steps import Step

_REACH = 12


def binds(fact: Fact, step: Step, facts: Facts, is_latest: bool) -> bool:
    """Whether `step` is wrong if it gives the fact's head another value."""
    other = fact.step
    if other.chain is step.chain or other.number > step.number:
        return True
    if _conditions(other) != _conditions(step) and other.chain.conditions:
        return False
    is_inside = step.index > 0 or (len(step.chain.signs) > 1 and fact.premise.head != step.pair[0])
    is_here = other.setting.part == step.setting.part and is_open(other, step)
    if is_inside:
        before = facts.about(fact.premise.key, step.number)[0]
        places = {each.step.position for each in before if each.step.setting.part == step.setting.part}
        is_reused = len(places) > 3 and step.setting.display - other.setting.display > 3
        if fact.premise.head == step.pair[0] and step.setting.display - other.setting.display > 0:
            is_reused |= bool(CUES["turns"].search(facts.text.between(other.setting, step.setting)))
        return (is_here and not is_reused) or other in facts.cited(step) or other.sign == ":="
    if step.setting.says("defines") or is_attached(step) or not step.is_displayed:
        return False
    if other in facts.cited(step):
        return not step.setting.says("turns") or not set(step.chain.cited.get(0, ())).isdisjoint(other.names)
    items = [[block for block in each.setting.blocks if block.kind == "item"] for each in (other, step)]
    is_near = step.setting.display - other.setting.display <= _REACH and items[0] == items[1][: len(items[0])]
    turns = CUES["turns"].search(facts.text.between(other.setting, step.setting)) or CUES["turns"].search(
        step.setting.after
    )
    turns = turns or CUES["sets apart"].match(step.setting.before)
    is_case = other.position == step.position and (step.chain.ranges or other.chain.ranges)
    return is_latest and is_here and is_near and not turns and not is_case


def _conditions(step: Step) -> set[Node]:
    return {*step.conditions.relations, *step.restricted}
