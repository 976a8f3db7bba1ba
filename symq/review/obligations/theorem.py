r"""A theorem: its statement against what its proof arrives at. So too an exercise and its solution.

    Theorem. E[N(N-1)] = a^2 + a.    Proof. E[N(N-1)] = ... = a^2.    % caught

The statement is judged as if it stood at the end of its proof. The proof may never rest on the statement.

Known false alarms: a proof that ends with a special case, or that uses the statement's letters otherwise.
"""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import replace

from symq.review.prose import CUES
from symq.review.scope.equations import Facts, is_attached
from symq.review.scope.rewriting import Premise, Trust
from symq.review.steps import Step


def standpoint(step: Step, facts: Facts) -> Step:
    """The step itself or, for what a theorem states, the same step at the end of the proof."""
    stating = [block for block in step.setting.blocks if block.is_closed][-1:]
    arguments = [block for block in stating[0].arguments if block.kind != "hint"] if stating else []
    if (
        not step.setting.is_conclusion
        or not arguments
        or (step.chain.attached if step.sign == "\\sim" else is_attached(step))
    ):
        return step
    following = facts.steps[step.number + len(step.chain.signs) - step.index :][:1]
    if step.chain.posed and any(other.position == step.position and other.chain.posed for other in following):
        return step  # It stands before an arrow, and so is supposed.
    proof = arguments[0]
    last = facts.steps[bisect_right(facts.steps, proof.end, key=lambda other: other.setting.at) - 1]
    if proof not in last.setting.blocks:
        return step
    blocks = last.setting.blocks[: last.setting.blocks.index(proof) + 1]
    there = replace(
        last.setting, display=last.setting.display + 1, blocks=blocks, is_denied=step.setting.is_denied
    )
    there.before = there.lead = "hence"
    there.after, there.cited = "", ()
    return replace(step, number=last.number + 1, position=last.position + 1, setting=there)


def marked(premise: Premise, source: Step | None, step: Step) -> Premise:
    """A premise from the proof of what `step` states is of this obligation."""
    if (
        not source
        or not step.setting.is_conclusion
        or source.number < step.number
        or source.setting.is_conclusion
    ):
        return premise
    has_cases = CUES["turns"].search(f"{step.setting.lead} {step.setting.after}".rpartition("hen")[2])
    return replace(
        premise, obligation="theorem", trust=min(premise.trust, Trust.PROVES) if has_cases else premise.trust
    )
