"""`verify_document`: check the steps of a LaTeX, Markdown or Jupyter file."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from symq import workers
from symq.decide.claim import as_seconds
from symq.errors import AssumptionError, SymqError, WorkerError
from symq.read.chains import EQUALITIES
from symq.read.letter_kinds import Letters
from symq.read.lowering.to_sympy import Lowering
from symq.read.sources.opening import SUFFIXES, read_source
from symq.read.tree import Unreadable, has, relation, walk
from symq.read.vocabulary import COMPARISONS
from symq.report import Report, Result
from symq.review.annotations import is_head
from symq.review.blame import Judged, settle
from symq.review.formula_text import CHECK
from symq.review.judgement.judge import PATIENCE, judge
from symq.review.judgement.outcomes import LAW, NAMING, Outcome, skipped
from symq.review.obligations.distribution import law_of
from symq.review.obligations.gathering import Gatherer, Obligation
from symq.review.prose import Text
from symq.review.scope.declarations import Kinds
from symq.review.scope.equations import Facts, is_definition
from symq.review.scope.rewriting import Trust
from symq.review.steps import Step, as_typed, read_steps
from symq.verdict import Status

__all__ = ["SUFFIXES", "verify_document"]

_SECONDS = 5.0

PathLike = str | os.PathLike[str]


def verify_document(
    path: PathLike,
    *,
    annotations: Sequence[str] = (),
    side_file: PathLike | None = None,
    encoding: str | None = None,
    root: PathLike | None = None,
    timeout: float | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Report:
    """Judge each step of a document. One in a line of prose is reported only if it gets a verdict.

    Args:
        annotations: each is what would follow `% symq:`, and holds from the start of the document.
        side_file: a file of annotations, one a line.
        encoding: of the files that have no byte-order mark. By default it is detected.
        root: the folder from which the document may include files. By default it is its own.
        timeout: seconds for each call of the checker; twice as long to find the witness of a slip.
        progress: called with the number of steps done and the number in all.

    Raises:
        InputError: the file or an annotation cannot be used, or is past the stated limits.
    """
    seconds = _SECONDS if timeout is None else as_seconds(timeout)
    source = read_source(Path(path), annotations, side_file, encoding, root)
    text = Text(source)
    steps = read_steps(source, text)
    judged = _judged(
        steps,
        Gatherer(Facts(steps, text), Kinds(steps, text)),
        seconds,
        progress or (lambda done, total: None),
    )
    settle(judged)
    results = [
        each.result for each in judged if each.step.is_displayed or each.is_alarm or each.result.status.holds
    ]
    displays = {step.position: step for step in steps if step.formula.is_display}
    unread = {step.position for step in steps if step.is_displayed and step.problem}
    note = " ".join(
        [f"Displayed formulas read: {len(displays) - len(unread)} of {len(displays)}.", *source.remarks[:20]]
    )
    return Report(
        source.name,
        source.title,
        note=note,
        results=_with_distinct_labels(results),
        unread=tuple(source.unread),
        outline=source,
    )


def _judged(
    steps: list[Step], gather: Gatherer, seconds: float, progress: Callable[[int, int], object]
) -> list[Judged]:
    def judged(step: Step) -> Judged:
        try:
            if outcome := _by_its_form(step):
                return _placed(step, outcome, [])
            obligation, sources = gather(step)
            return _placed(step, _outcome(obligation, seconds), sources)
        except AssumptionError as error:
            advice = "`% symq: forget NAME` drops what was assumed of a name earlier"
            raise AssumptionError(f"{step.formula.file}:{step.line}: {error}. {advice}") from None
        except WorkerError:
            raise
        except (
            Exception
        ) as error:  # One step's failure is that step's alone, even if it is a fault of symq's.
            cause = error if isinstance(error, SymqError) else f"an internal error, {type(error).__name__}"
            return _placed(step, skipped(f"not checked: {cause}"), [])

    done, total = dict[int, Judged](), sum(step.is_displayed for step in steps)
    progress(shown := 0, total)
    for step, each in workers.parallel(judged, steps):
        done[step.number] = each
        if step.is_displayed:
            progress(shown := shown + 1, total)
    return [done[step.number] for step in steps]


def _outcome(obligation: Obligation, seconds: float) -> Outcome:
    if _only_names(obligation):
        return skipped(NAMING)
    if obligation.sign == "law" and not obligation.equations:
        return skipped(LAW)
    limit = seconds * (PATIENCE + 1)
    return workers.remembered(
        "step",
        repr(obligation),
        seconds,
        lambda: workers.run(judge, (obligation, seconds), limit),
        lambda outcome: outcome.result.status in (Status.PROVED, Status.REFUTED),
    )


def _only_names(obligation: Obligation) -> bool:
    """Whether it gives a value to something of which nothing is known yet."""
    named = next((side for side in (obligation.left, obligation.right) if is_head(side)), None)
    if (
        "naming" not in obligation.traits
        or "demanded" in obligation.traits
        or obligation.equations
        or not named
    ):
        return False
    if (named.op == "statistic" and has(obligation.right, "statistic")) or (
        is_head(obligation.right) and obligation.premises
    ):
        return False
    least = Trust.HINTS if "displayed" in obligation.traits or "chain" in obligation.traits else Trust.PROVES
    usable = [premise for premise in obligation.premises if premise.trust >= least]
    is_solved_for = [
        p for p in usable if p.obligation in ("consequence", "theorem") or p.head in walk(obligation.right)
    ]
    return not any(p.rewritten(named) != named for p in usable) and not any(
        named in walk(p.value) for p in is_solved_for
    )


def _by_its_form(step: Step) -> Outcome | None:
    """The outcome of a step that needs no judge."""
    if step.order == "skip":
        return skipped("an annotation says to skip it")
    if step.problem:
        return skipped(f"not read: {step.problem}")
    if not step.sign:
        return skipped("no equation")
    if vague := next((node.text for node in walk(*step.pair) if node.op == "vague"), ""):
        return skipped("one side is missing" if vague == "nothing" else f"it has {vague}")
    if is_definition(step):
        return Outcome(Result("", Status.DEFINED, "a definition"))
    if step.is_displayed and law_of(step):
        return None
    if step.sign in COMPARISONS and step.sign != "=" and not step.order:
        is_bound = any(map(is_head, step.pair)) and not any(
            sign.text in EQUALITIES for sign in step.chain.signs
        )
        if is_bound or step.sign == "!=" or (not step.is_displayed and len(step.chain.signs) < 2):
            return skipped("a condition, or a bound from elsewhere", CHECK)
    elif step.sign == "\\sim":
        if not step.is_displayed or any(is_head(side) for side in step.pair):
            return skipped(LAW)
    elif step.sign not in (*EQUALITIES, *COMPARISONS, "\\propto"):
        return skipped(
            f"{'a qualified `=`' if step.sign == '=?' else f'`{step.sign}`'} is not an equality of numbers"
        )
    is_slight = sum(side.size for side in step.pair) < 4 and not step.is_displayed and step.index == 0
    return skipped(NAMING) if is_slight else None


def _placed(step: Step, outcome: Outcome, sources: list[Step]) -> Judged:
    used, result = [sources[at] for at in outcome.sources], outcome.result
    has_pattern = any(side.has_pattern for side in step.sides[step.index : step.index + 2])
    is_demanded = step.order == "check" and result.status == Status.SKIPPED and result.method != NAMING
    if (
        result.printed is None
        and step.is_displayed
        and step.sign in (*EQUALITIES, *COMPARISONS)
        and not step.problem
    ):
        result = _as_read(step, result)
    result = replace(
        result,
        label=step.label,
        status=Status.UNDECIDED if is_demanded else result.status,
        method=result.method.replace("{0}", str(used[0].line)) if used else result.method,
        file=step.formula.file,
        line=step.line,
        section=step.setting.section,
        text=step.text,
        mend=result.mend and (as_typed(result.mend[0], step), result.mend[1]),
        obligation="pattern" if has_pattern and result.obligation == "link" else result.obligation,
        rests_on=tuple(dict.fromkeys((source.formula.file, source.line) for source in used)),
    )
    return Judged(step, result, used, outcome.blames_earlier)


def _as_read(step: Step, result: Result) -> Result:
    """With the step in SymPy, so that a reader sees what was passed over."""
    if any(part.op == "opaque" or part.text in ("transpose", "trace", "det") for part in walk(*step.pair)):
        return result  # With no kinds for its letters, it would be shown as something else.
    with suppress(Unreadable):
        lower = Lowering(Letters(default="positive", inert=True, sequences=True), step.pair)
        if step.sign in EQUALITIES:
            return replace(result, derived=lower(step.pair[0]), printed=lower(step.pair[1]))
        return replace(result, printed=lower(relation(step.sign, *step.pair)))
    return result


def _with_distinct_labels(results: list[Result]) -> tuple[Result, ...]:
    seen = Counter[str]()
    for at, result in enumerate(results):
        seen[result.label] += 1
        if seen[result.label] > 1:
            results[at] = replace(result, label=f"{result.label}: no. {seen[result.label]}")
    return tuple(results)
