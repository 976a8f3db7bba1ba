"""Two named laws, compared parameter by parameter. Each pair of parameters is judged as a link."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from symq.read.tree import Node
from symq.review.formula_text import tex
from symq.review.judgement.outcomes import LAW, Outcome, skipped
from symq.review.obligations.gathering import Obligation
from symq.review.scope.rewriting import Premise, Trust
from symq.verdict import Status


def compared(obligation: Obligation, judge: Callable[[Obligation], Outcome]) -> Outcome:
    """Proved if it is a law that is expected; refuted if one parameter differs from a law that binds."""
    alarm = None
    for law in obligation.equations:
        if len(law.head.args) != len(law.value.args) or law.head.text != law.value.text:
            continue
        pairs = list(zip(law.value.args, law.head.args, strict=True))
        differing = [pair for pair in pairs if pair[0] != pair[1]] or pairs[-1:]
        outcomes = [judge(_as_link(obligation, *pair)) for pair in differing]
        failing = [each for each in outcomes if not each.result.status.holds]
        if not failing:
            return _resting_on(law, outcomes) if law.trust > Trust.EXCUSES else skipped(LAW)
        if law.trust == Trust.BINDS and [each.result.status for each in failing] == [Status.REFUTED]:
            alarm = alarm or replace(_resting_on(law, failing), blames_earlier=True)
    return alarm or skipped(LAW)


def _as_link(obligation: Obligation, left: Node, right: Node) -> Obligation:
    traits = (
        "chain",
        "displayed",
        *(t for t in obligation.traits if t in ("explained", "rough")),
    )
    return replace(
        obligation,
        left=left,
        right=right,
        sign="=",
        readings=(),
        equations=(),
        neighbours=(None, None, None),
        traits=traits,
    )


def _resting_on(law: Premise, outcomes: list[Outcome]) -> Outcome:
    result = outcomes[-1].result
    reading = "; ".join(filter(None, [result.reading, f"its law is held against {tex(law.value)}"]))
    sources = [law.source, *(source for each in outcomes for source in each.sources)]
    return Outcome(
        replace(result, obligation=law.obligation, reading=reading),
        tuple(dict.fromkeys(source for source in sources if source is not None)),
    )
