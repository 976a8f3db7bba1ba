"""One slip is reported once, at the line that has it, and a theorem is no better than its proof."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from symq.report import Result
from symq.review.judgement.outcomes import NAMING
from symq.review.scope.asides import is_reason
from symq.review.steps import Step
from symq.verdict import Status


@dataclass
class Judged:
    """A step with its result, the steps that it rests on, and whether the fault may lie in one of those."""

    step: Step
    result: Result
    sources: Sequence[Step] = ()
    blames_earlier: bool = False

    @property
    def is_alarm(self) -> bool:
        return self.result.status == Status.REFUTED or self.result.suspect


def settle(judged: Sequence[Judged]) -> None:
    """Change the results in place. `judged` has every step, by its number."""
    alarms = {each.step.number: each.result for each in judged if each.is_alarm}
    for each in judged:
        step = each.step
        if step.order == "check":
            continue
        if claim := _assumed(each, judged):
            _withdraw(each, f"it follows only from line {claim.line}, which its chain is there to show")
        elif aside := _doubted_aside(each, alarms):
            _withdraw(each, f"it follows from line {aside.line}, which is in doubt")
        elif each.result.obligation == "theorem":
            if not step.setting.is_conclusion and not _is_derived(each, judged):
                _withdraw(each, NAMING)
            _against_its_proof(each, judged, alarms)
            if not each.is_alarm:
                alarms.pop(step.number, None)
        elif each.is_alarm and (each.blames_earlier or step.index):
            earlier = [
                *([step.number - 1] if step.index else []),
                *(source.number for source in each.sources),
            ]
            slips = [
                alarms[n] for n in earlier if n in alarms and (each.result.suspect or not alarms[n].suspect)
            ]
            if slips:
                _withdraw(each, f"it differs only by the slip at line {slips[0].line}")


def _assumed(each: Judged, judged: Sequence[Judged]) -> Step | None:
    """The claim, that a chain's ends are equal, by which alone its last link would hold."""
    step = each.step
    if not each.result.status.holds or not step.index or step.sides[0].node is None:
        return None
    ends = {step.sides[0].node, step.pair[1]}
    goes_back = any(source.chain is step.chain for source in each.sources)
    links = judged[step.number - step.index + 1 : step.number]
    if not goes_back or all(other.result.status.holds for other in links):
        return None
    claims = (s for s in each.sources if s.chain is not step.chain and len(s.chain.signs) == 1)
    return next((s for s in claims if not s.problem and set(s.pair) == ends), None)


def _doubted_aside(each: Judged, alarms: dict[int, Result]) -> Step | None:
    """A reason or a hint with a slip in it, by which the step would hold."""
    asides = (s for s in each.sources if is_reason(s) or any(b.kind == "hint" for b in s.setting.blocks))
    doubted = (s for s in asides if s.number in alarms and s.position != each.step.position)
    return next(doubted, None) if each.result.status.holds else None


def _is_derived(announced: Judged, judged: Sequence[Judged]) -> bool:
    """Whether the later line that it is held against is checked, by a chain that does not lead back to it."""
    later = [source.number for source in announced.sources if source.number > announced.step.number]
    waiting, seen = later[:1], set[int]()
    while waiting:
        if (each := judged[waiting.pop()]) is announced:
            return False
        if each.step.number > announced.step.number and each.step.number not in seen:
            seen.add(each.step.number)
            waiting += [source.number for source in each.sources if each.result.status.holds]
            waiting += [each.step.number - 1] * bool(each.step.index)
    return not later or judged[later[0]].result.status.holds


def _is_shown(stated: Judged, last: Judged) -> bool:
    """What the words of both a theorem and its proof only mention is a hypothesis that is being used."""
    if any(sign.text == "\\sim" for sign in last.step.chain.signs):
        return stated.step.is_displayed  # The proof recalls what it is to find the law of.
    return stated.step.is_displayed or last.step.is_displayed or last.step.index > 0


def _withdraw(each: Judged, reason: str) -> None:
    old = each.result
    each.result = Result(
        old.label,
        Status.SKIPPED,
        reason,
        file=old.file,
        line=old.line,
        section=old.section,
        text=old.text,
        rests_on=old.rests_on if reason != NAMING else (),
    )


def _against_its_proof(each: Judged, judged: Sequence[Judged], alarms: dict[int, Result]) -> None:
    proof = [judged[source.number] for source in each.sources if source.number > each.step.number]
    if not proof:
        return
    last = proof[0]
    if each.result.status.holds and last.step.number in alarms:
        _withdraw(each, f"it is what its proof arrives at, but line {last.step.line} there is in doubt")
    elif each.result.status.holds and not (last.result.status.holds or _is_shown(each, last)):
        _withdraw(each, NAMING)
    elif each.result.status.holds and not last.result.status.holds:
        caveat = f"it agrees with line {last.step.line} of its proof, which is not itself checked"
        each.result = replace(each.result, reading="; ".join(filter(None, [each.result.reading, caveat])))
    elif each.is_alarm and any(
        other.step.number in alarms and not alarms[other.step.number].suspect for other in proof
    ):
        _withdraw(each, f"it differs from its proof, which has a slip at line {last.step.line}")
    elif (
        each.is_alarm
        and last.result.status == Status.SKIPPED
        and last.step.is_displayed
        and not each.result.mend
    ):
        old, statement = last.result, each.result
        last.result = replace(
            statement,
            label=old.label,
            file=old.file,
            line=old.line,
            section=old.section,
            text=old.text,
            rests_on=((statement.file, statement.line),),
        )
        _withdraw(each, f"it differs from its proof at line {last.step.line}")
