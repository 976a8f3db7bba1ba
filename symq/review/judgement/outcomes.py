"""What judging a step gives, and how it is put into words."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from symq.read.letter_kinds import described
from symq.read.tree import ZERO, Node, Unreadable, relation, unknowns, walk
from symq.report import Result
from symq.review.annotations import is_head
from symq.review.forms.preparing import (
    INERT,
    NAMED_TERMS,
    PARTIAL,
    POINT,
    RANGED_TERMS,
    SHIFTED_TERMS,
    TERMS,
    WHOLE,
)
from symq.review.formula_text import source, tex
from symq.review.judgement.asking import Answer
from symq.review.judgement.cases import Case
from symq.review.judgement.evidence import Evidence
from symq.verdict import Status

NAMING = "a naming: it gives a value, which later steps may use"
LAW = "it gives a law, or an order of growth"
_MODES = {
    TERMS: "term by term, where its sums, integrals and limits converge and no divisor is 0",
    NAMED_TERMS: "term by term, where its sums and integrals converge and may be interchanged",
    RANGED_TERMS: "term by term, where its sums and integrals converge absolutely and run upwards",
    SHIFTED_TERMS: "term by term with its variables shifted, where all converges absolutely and runs upwards",
    PARTIAL: "for partial sums, and so where its sums converge absolutely",
    POINT: "each set that is only named has one point",
}


@dataclass(frozen=True)
class Outcome:
    """A result with no label or place yet. `{0}` in its method is the line of its first source.

    Attributes:
        sources: those of the obligation's sources that it rests on.
        blames_earlier: whether it would hold if an earlier side or premise were mended.
    """

    result: Result
    sources: tuple[int, ...] = ()
    blames_earlier: bool = False


def skipped(reason: str, advice: str = "", source: int | None = None) -> Outcome:
    """The outcome of a step that gets no verdict."""
    return Outcome(
        Result("", Status.SKIPPED, reason, explanation=advice), () if source is None else (source,)
    )


def partly() -> Outcome:
    return skipped("it holds for some values only", "Say which with `% symq: assume ...`.")


def undecided(answer: Answer | None) -> Outcome:
    reason = "it cannot be told whether its sums and integrals converge"
    reason = answer.verdict.explanation.partition("; try")[0] if answer else reason
    return skipped(
        f"undecided: {reason}", "Narrow its letters with `% symq: assume ...`, or allow more time."
    )


def suspected(outcome: Outcome, reason: str) -> Outcome:
    """A failure as a step that is worth a look."""
    result = replace(outcome.result, status=Status.SKIPPED, suspect=True, method=reason, explanation="")
    return replace(outcome, result=result)


def answered(answer: Answer) -> Outcome:
    """The checker's verdict, with the step as it was typed, how it was read and what it rests on."""
    verdict, form, case = answer.verdict, answer.form, answer.form.case
    bare = Case(case.obligation, case.pair)
    shown = (bare.form(WHOLE) or bare.form(INERT)) if case.obligation.sign == "=" else None
    sentences = described(form.letters, case.sides, tex)
    if sentences and case.sides[0] == case.sides[1]:
        sentences = ["its sides come to the same formula, whatever its letters are"]
    sentences += [premise.words for premise in case.used if premise.words]
    sentences += [f"it is read as {tex(case.pair[0])} against {tex(case.pair[1])}"] * bool(case.doubt)
    if case.equation:
        equation = tex(relation("=", case.equation.head, case.equation.value))
        sentences.append(f"it is put into {equation}, which may have other solutions")
    sentences += [_MODES[form.mode]] if form.mode in _MODES else []
    result = Result(
        "",
        verdict.status,
        verdict.method,
        verdict.witness,
        verdict.values,
        verdict.explanation,
        derived=shown.left if shown else None,
        printed=shown.right if shown else verdict.statement,
        assumptions=answer.assumptions,
        where=_values(case),
        obligation=_obligation(case),
        reading="; ".join(dict.fromkeys(sentences)),
    )
    main = sorted(case.premises, key=lambda p: p.head not in case.pair and p is not case.equation)
    return Outcome(result, tuple(dict.fromkeys(p.source for p in main if p.source is not None)))


def termwise(inner: Outcome, case: Case) -> Outcome:
    """The outcome of a case, from that of its terms."""
    sentences = [inner.result.reading, *(premise.words for premise in case.used), "term by term"]
    result = replace(inner.result, derived=None, printed=None, reading="; ".join(filter(None, sentences)))
    outer = (premise.source for premise in case.used if premise.source is not None)
    return Outcome(result, tuple(dict.fromkeys([*outer, *inner.sources])))


def _obligation(case: Case) -> str:
    kinds = {"start": "solution", "announced": "theorem"}
    named = {kinds.get(premise.obligation, premise.obligation) for premise in case.premises}
    if kind := next(
        (kind for kind in ("theorem", "solution", "known law", "consequence") if kind in named), ""
    ):
        return kind
    left, right = case.pair
    stated = [p for p in case.used if p.source is not None and "first" in case.obligation.traits]
    if any(p.head == left or (is_head(left) and p.rewritten(left) != left) for p in stated):
        return "restatement"
    return "consequence" if any(premise.head == right for premise in stated) else "link"


def _values(case: Case) -> dict[Any, Any]:
    """The namings that were put in."""
    form, found = case.form(WHOLE), {}
    present = set(walk(*case.sides))
    for premise in case.used:
        if form and form.letters.shapes and not unknowns(premise.value) <= present:
            continue  # The form does not know which of its letters are matrices.
        if form and premise.head.op in ("name", "call") and premise.value.op != "law" and not premise.solves:
            with suppress(Unreadable):
                found[form.lower(premise.head)] = form.lower(premise.value)
    return found


def mend(found: Evidence) -> tuple[str, str] | None:
    """The repair of this line that also makes the next link hold, or else the only kind that there is."""
    case, following = found.case, found.case.obligation.neighbours[1]
    own = [each.repair for each in found.mends if each.where == 1]
    onward = [repair for repair in own if following and replace(case, pair=(repair.side, following)).holds]
    is_own = len(own) == len(found.mends) or "first" not in case.obligation.traits or not case.premises
    chosen = onward or (own if is_own and len({repair.kind for repair in own}) == 1 else [])
    if not chosen or (ZERO in case.pair and chosen[0].kind == "exponent"):  # Many a power makes a sum 0.
        return None
    old, new = _narrowed(chosen[0].old, chosen[0].new)
    return source(old), source(new)


def _narrowed(old: Node, new: Node) -> tuple[Node, Node]:
    """A long sum with one term changed is shown by that term."""
    changed = [pair for pair in zip(old.parts, new.parts, strict=False) if pair[0] != pair[1]]
    is_long = old.size > 9 and old.op == new.op == "add" and len(old.args) == len(new.args)
    return changed[0] if is_long and len(changed) == 1 else (old, new)
