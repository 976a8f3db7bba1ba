r"""An announcement: a result that is stated first, and derived later in its section.

    We show below that   V = \rho/(1-\rho)^3.   ...   V = E[L^2] - E[L]^2 = ... = \rho/(1-\rho)^2    % caught

It counts only if the later line is itself checked, and its chain does not rest on the announcement
(`blame.py`). The later line binds if the text refers from one to the other.

Known false alarms: a formula for another model, one token away, that is derived later under the same name.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from symq.read.tree import unknowns
from symq.review.annotations import is_head
from symq.review.scope.equations import Facts, is_attached
from symq.review.scope.rewriting import Premise, Trust, canonical, key, parts_by_key
from symq.review.scope.statements import is_equation
from symq.review.steps import Step

_MOST = 3


def premises(step: Step, facts: Facts) -> Iterator[tuple[Premise, Step]]:
    """The ends of the later chains that start from this step's left side."""
    head, value = step.pair
    is_stated = step.is_displayed and is_equation(step) and not step.index and bool(unknowns(value))
    if not is_stated or key(head) in parts_by_key(value):  # A recursion is what its solution comes from.
        return
    if is_attached(step) or step.setting.says("defines"):
        return
    if any(block.kind in ("proof", "solution", "hint", "example") for block in step.setting.blocks):
        return
    found = []
    for fact in facts.later(key(head), step):
        other, premise = fact.step, fact.premise
        is_end = fact.is_last and other.index > 0 and other.chain is not step.chain
        is_own = canonical(premise.head) == canonical(head) or (
            is_head(head) and premise.rewritten(head) != head
        )
        if is_end and is_own and not other.setting.is_denied and not other.setting.is_conclusion:
            is_tied = facts.refers(step, other) or step in facts.within_reach(other)
            trust = Trust.BINDS if is_tied else Trust.PROVES
            found.append((replace(premise, trust=trust, obligation="announced"), other))
    yield from sorted(found, key=lambda item: len(unknowns(item[0].value) ^ unknowns(value)))[:_MOST]
