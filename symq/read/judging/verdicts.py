"""From a step to its result: defined, skipped with the reason, or the checker's verdict."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from symq.decide import check
from symq.derivation.report import Result
from symq.errors import AssumptionError, InputError
from symq.read.chains import EQUALITIES
from symq.read.formula import listed
from symq.read.judging import evidence
from symq.read.judging.annotations import is_head
from symq.read.judging.contexts import Context, TooLarge, Trust, heads
from symq.read.judging.domain import Domain, exact, is_plain, proper
from symq.read.judging.memory import Fact, Memory, Strength
from symq.read.judging.steps import Step
from symq.read.judging.trial import Case, Trial
from symq.read.lower import to_sympy
from symq.read.tree import (
    INFINITY,
    ZERO,
    Node,
    Unreadable,
    bind_indices,
    has,
    relation,
    substitute,
    unknowns,
    walk,
)
from symq.read.vocabulary import COMPARISONS, words
from symq.verdict import Status, Verdict

_BRANCHING = words("Abs Min Max sqrt floor ceiling sign asin acos atan log")
_CHECK = "If it is meant to hold for all values, add `% symq: check`."
_MAX_PREFERENCES = 8


class Judge:
    """Judges one step."""

    def __init__(self, step: Step, memory: Memory, timeout: float) -> None:
        self.step, self.memory, self.timeout = step, memory, timeout
        origin = step.origin
        self.result = Result(
            origin.label,
            Status.SKIPPED,
            file=origin.file,
            line=origin.line,
            section=step.section,
            text=step.text,
        )

    def __call__(self) -> Result:
        """The result."""
        try:
            return self._screened() or self._judged()
        except (Unreadable, TooLarge) as error:
            return self._skip(f"not read: {error}" if str(error) else "too large with its definitions put in")
        except AssumptionError as error:
            if not self.step.declared.conditions.relations:
                return self._skip("no values meet its conditions")
            raise AssumptionError(
                f"{self.result.file}:{self.result.line}: {error}. "
                "`% symq: forget NAME` drops what was assumed of a name earlier"
            ) from None
        except InputError as error:
            return self._skip(f"not checked: {error}")

    def _skip(self, reason: str, advice: str = "") -> Result:
        return replace(self.result, method=reason, explanation=advice)

    def _screened(self) -> Result | None:
        """The result of a step that its form alone settles."""
        step = self.step
        if step.problem:
            return self._skip(f"not read: {step.problem}")
        if not step.sign:
            return self._skip("no equation")
        if vague := next((node.text for node in walk(*step.pair) if node.op == "vague"), ""):
            return self._skip("one side is missing" if vague == "nothing" else f"it has {vague}")
        self._show(Domain(step, step.pair), *bind_indices(step.pair))
        if step.order == "skip":
            return self._skip("an annotation says to skip it")
        if step.sign in (":=", "=:") or (step.sign == "\\equiv" and is_head(step.pair[0]) and not step.order):
            return replace(self.result, status=Status.DEFINED, method="a definition")
        if step.sign in COMPARISONS and step.sign != "=":
            self.result = replace(self.result, derived=None, printed=self._relation())
            return None if step.order else self._skip("an inequality", _CHECK)
        if step.sign not in EQUALITIES:
            self.result = replace(self.result, derived=None, printed=None)
            sign = "a qualified `=`" if step.sign == "=?" else f"`{step.sign}`"
            return self._skip(f"{sign} is not an equality of numbers")
        return None

    def _relation(self) -> Any:
        return to_sympy(
            relation(self.step.sign, *bind_indices(self.step.pair)), Domain(self.step, self.step.pair).symbol
        )

    def _show(self, domain: Domain, left: Node, right: Node) -> None:
        derived, printed = (to_sympy(side, domain.symbol) for side in (left, right))
        self.result = replace(self.result, derived=derived, printed=printed)

    def _judged(self) -> Result:
        step = self.step
        named = self._named()
        trials = [Trial(step, pair, self.memory, named) for pair in (step.pair, *step.others)]
        if step.order == "check":
            return self._demanded(trials[0])
        if named and not any(
            trials[0].contexts.build(trials[0].contexts.choice(Trust.STATED, 0, False)).chosen.get(n)
            for n in [named]
        ):
            return self._naming()
        excused = None
        for trial in trials:
            case = trial.holding()
            if case and case.context.trust == Trust.FIRM:
                return self._confirmed(trial, case, named)
            if case and case.context.trust < Trust.REMOTE:
                excused = excused or case
        if excused:
            return self._needs(excused.context.facts, "let")
        return self._failing(trials, named)

    def _named(self) -> Node | None:
        """What the step gives a value to, if it looks like a naming."""
        left, right = self.step.pair
        if self.step.index == 0 and is_head(left) and left not in walk(right):
            return left
        is_last = len(self.step.chain.signs) == 1
        return right if is_last and is_head(right) and right not in walk(left) else None

    def _naming(self) -> Result:
        if any(side.op == "opaque" for side in self.step.pair):
            return self._skip("it gives a value to a term that symq does not look into")
        return self._skip("a naming: it gives a value, which later steps may use")

    def _needs(self, facts: list[Fact], verb: str) -> Result:
        facts = [fact for fact in facts if fact.strength < Strength.DEFINITION]
        stated = listed(
            [f"{fact.text} (line {fact.origin.line})" for fact in facts] or ["an earlier definition"]
        )
        notes = " and ".join(f"`% symq: {verb} {fact.text}`" for fact in facts)
        return self._skip(f"it needs {stated}", notes and f"Add {notes}.")

    def _ask(self, trial: Trial, sides: tuple[Node, Node], conditions: list[Node]) -> Verdict:
        lowered = [to_sympy(node, trial.domain.symbol) for node in (*sides, *conditions)]
        return check(lowered[0], lowered[1], assume=lowered[2:], timeout=self.timeout)

    def _verdict(self, trial: Trial, case: Case, verdict: Verdict, conditions: list[Node]) -> Result:
        symbol = trial.domain.symbol
        if self.result.derived is not None:
            self._show(trial.domain, trial.left, trial.right)
        reached = _reached(case.context, trial.left, trial.right)
        used = [case.context.chosen[node] for node in reached]
        lines = sorted({fact.origin.line for fact in used if fact.strength < Strength.DECLARED})
        given = f", given line{'s' * (len(lines) > 1)} {listed([str(n) for n in lines])}" if lines else ""
        return replace(
            self.result,
            status=verdict.status,
            method=verdict.method + given,
            witness=verdict.witness,
            values=verdict.values,
            explanation=verdict.explanation,
            note=trial.domain.note(case.sides),
            assumptions=tuple(to_sympy(node, symbol) for node in conditions),
            where={to_sympy(fact.head, symbol): to_sympy(fact.value, symbol) for fact in used},
        )

    def _undecided(self, verdict: Verdict) -> Result:
        if "converge" in verdict.explanation:
            condition = re.search(
                r"(?:needs?|where|when|if|for|assume)\s+`?([^`;]*[<>][^`;]*)", verdict.explanation
            )
            advice = f"Add `% symq: assume {condition[1].strip(' .') if condition else '...'}`"
            return self._skip(verdict.explanation, advice + ("." if condition else " with the condition."))
        return self._skip(
            f"undecided: {verdict.explanation}", "Narrow its letters with `% symq: assume ...`."
        )

    def _demanded(self, trial: Trial) -> Result:
        """A step that an annotation says must hold."""
        formal = trial.contexts.build(
            lambda node, depth: trial.contexts.latest(node, Trust.FIRM, Strength.DEFINITION)
        )
        held = trial.holding() if self.step.sign in EQUALITIES else None
        case = held if held and held.context.trust == Trust.FIRM else trial.case(formal)
        if case is None:
            raise TooLarge
        if self.step.sign in EQUALITIES:
            verdict = self._ask(trial, case.sides, case.conditions)
        else:
            claim, *assumed = (
                to_sympy(node, trial.domain.symbol)
                for node in (relation(self.step.sign, *case.sides), *case.conditions)
            )
            verdict = check(claim, assume=assumed, timeout=self.timeout)
        if verdict.status == Status.UNDECIDED:
            return self._undecided(verdict)
        return self._verdict(trial, case, verdict, case.conditions)

    def _confirmed(self, trial: Trial, case: Case, named: Node | None) -> Result:
        """A step that holds at the probe's points."""
        fact = case.context.chosen.get(named) if named else None
        if named and fact and fact.strength < Strength.DECLARED:
            other = trial.right if named == self.step.pair[0] else trial.left
            if evidence.is_trivial(trial, fact.applied(named) or ZERO, other):
                return self._skip(f"it repeats line {fact.origin.line}")
        conditions = case.conditions
        verdict = self._ask(trial, case.sides, conditions)
        granted = [node for node in proper(case.sides) if np.all(case.probe.holds(node)[case.valid])]
        if not verdict and granted and verdict.method != "stopped":
            conditions = conditions + granted
            verdict = self._ask(trial, case.sides, conditions)
        if verdict.status == Status.UNDECIDED:
            return self._undecided(verdict)
        if verdict.status == Status.REFUTED and evidence.is_rounded(case):
            return self._skip("it holds up to rounding")
        if verdict.status == Status.REFUTED and case.names:
            return self._partly()
        return self._verdict(trial, case, verdict, conditions)

    def _partly(self) -> Result:
        return self._skip("it holds for some values only", "Say which with `% symq: assume ...`.")

    def _failing(self, trials: list[Trial], named: Node | None) -> Result:
        """A step that holds in no context, or that the probe cannot evaluate."""
        step, trial = self.step, trials[0]
        plain = next(iter(trial), None)
        if plain is None:
            raise TooLarge
        balanced = not any(map(is_head, step.pair)) and evidence.unknown_terms(
            plain.left
        ) == evidence.unknown_terms(plain.right)
        blind = None
        if balanced and not np.any(plain.valid):
            blind = self._ask(trial, plain.sides, plain.conditions)
            if blind:
                return self._verdict(trial, plain, blind, plain.conditions)
        if reason := self._caution():
            return self._skip(f"it does not hold as it is read, but {reason}", _CHECK)
        cases = [case for each in trials for case in each if case.context.trust < Trust.REMOTE]
        if any(evidence.is_rounded(case) for case in cases):
            return self._skip("it holds up to rounding")
        branches = any(
            n.text in _BRANCHING or (n.op == "pow" and has(n.args[1], "div")) for n in walk(*plain.sides)
        )
        declared = all(map(trial.domain.is_declared, plain.names))
        if branches and not declared and any(case.agreed > 2 for case in cases):
            return self._partly()
        for fact in trial.equations:
            if trial.holds_on(fact.head):
                return self._needs([fact], "assume")
        for seek in (evidence.mended, evidence.offset, evidence.closed):
            for each in trials if seek is evidence.mended else trials[:1]:
                if found := seek(each):
                    return self.refuted(each, found)
        if branches and declared and plain.agreed > 2:
            return self.refuted(trial, evidence.Evidence(plain))
        if blind is not None and blind.status == Status.UNDECIDED:
            return self._undecided(blind)
        return self._unexplained(trial, plain, named)

    def _caution(self) -> str:
        """Why a step that fails may not be what the author means, whatever the evidence."""
        step = self.step
        if step.chain.caution:
            return step.chain.caution
        if step.restricted & (unknowns(step.pair[0]) | unknowns(step.pair[1])):
            return "it has a condition that symq cannot use"
        if re.search(r"contradict|absurd|impossible", step.prose) and not any(map(unknowns, step.pair)):
            return "the text calls it a contradiction"
        if (
            INFINITY in step.pair
            or (all(
                side.op in ("number", "constant")
                for side in step.pair
                if side.text.isalnum() or side.op != "number"
            )
            and not any("." in side.text for side in step.pair))
        ):
            return "it is no calculation"
        for node in walk(*step.pair):
            if any(factor.text in ("d", "Delta") for factor in node.args[:-1] if node.op == "mul"):
                return "d or Δ may be an operator"
        return ""

    def _unexplained(self, trial: Trial, plain: Case, named: Node | None) -> Result:
        if named:
            return self._naming()
        if terms := evidence.unknown_terms(plain.left) ^ evidence.unknown_terms(plain.right):
            text = min(term.text for term in terms).removesuffix("_")
            advice = f"Give it a value with `% symq: let {text}{'' if '[' in text else '(...)'} = ...`."
            return self._skip(f"it needs to know {text}", advice)
        lonely = sorted(node.text for node in unknowns(plain.left) ^ unknowns(plain.right))
        if len(self.step.chain.signs) == 1 or evidence.is_posed(trial):
            return self._skip("an equation to be solved, or a condition: it is no identity", _CHECK)
        if lonely:
            advice = f"Say what it is with `% symq: let {lonely[0]} = ...`."
            return self._skip(f"it needs a relation for {listed(lonely[:4])}", advice)
        return self._skip(
            "it needs a relation that symq has not been given", "Add it with `% symq: assume ...`. " + _CHECK
        )

    def refuted(self, trial: Trial, found: evidence.Evidence) -> Result:
        """Seek a witness that the author would accept: the checker's own, or else the probe's point."""
        case = found.case
        preferred, column = self._preferences(trial, case)
        verdict = self._ask(trial, case.sides, case.conditions + preferred)
        if (
            verdict.status == Status.UNDECIDED
            and column is not None
            and not any(c.text == "=" for c in case.conditions)
        ):
            point = {node: exact(case.probe.values(node)[column]) for node in sorted(case.names, key=repr)}
            pinned = self._ask(trial, (substitute(case.left, point), substitute(case.right, point)), [])
            if pinned.status == Status.REFUTED:
                witness = {trial.domain.symbol(n): to_sympy(v, trial.domain.symbol) for n, v in point.items()}
                verdict = replace(pinned, witness={**witness, **(pinned.witness or {})}, explanation="")
        if verdict.status == Status.UNDECIDED:
            return self._undecided(verdict)
        if verdict:
            return self._partly() if preferred else self._verdict(trial, case, verdict, case.conditions)
        if column is None and not found.repair and case.names and "diverg" in str(verdict):
            return self._skip("it does not converge for positive letters", "Add `% symq: assume ...`.")
        hints = [verdict.explanation]
        if found.repair:
            old, new = (_typed(node, trial.domain) for node in (found.repair.old, found.repair.new))
            hints.append(f"it would hold with {new} in place of {old} on the {('left', 'right')[found.side]}")
        verdict = replace(verdict, explanation="; ".join(filter(None, hints)))
        return self._verdict(trial, case, verdict, case.conditions)

    def _preferences(self, trial: Trial, case: Case) -> tuple[list[Node], int | None]:
        """Conditions that a witness should meet if it can, and a point where the step fails that does."""
        names = case.names | frozenset(case.context.chosen)
        wishes = proper(case.sides) + [
            relation(">", node, ZERO)
            for node in sorted(names, key=repr)
            if node in trial.domain.signed or node in case.context.chosen
        ]
        wishes += [fact.head for fact in self.memory.bounds(names, self.step.origin)[:12]]
        for node in walk(trial.left, trial.right):
            if node.op == "add" and [arg.op == "neg" for arg in node.args] == [False, True]:
                wishes.append(relation(">", node, ZERO))
        points, kept = case.differs if np.any(case.differs) else case.allowed, []
        for wish in dict.fromkeys(map(case.context.put_in, wishes)):
            if len(kept) < _MAX_PREFERENCES and is_plain(wish, case.names):
                meets = case.probe.holds(wish)
                if np.any(points & meets) and (not np.all(meets) or wish.args[1] != ZERO):
                    points, kept = points & meets, [*kept, wish]
        return kept, int(np.argmax(points)) if np.any(case.differs) else None

    def blamed(self) -> Result | None:
        """Refute the naming before a wrong step, if the name's earlier value agrees with what comes after."""
        step, named = self.step, self._named()
        third = step.sides[2]
        if not named or named != step.pair[0] or not third or step.order or has(third, "vague"):
            return None
        self._screened()
        onward = Trial(step, (named, third), self.memory, None)
        held = onward.holding()
        if not held or held.context.trust > Trust.FIRM:
            return None
        trial = Trial(step, step.pair, self.memory, None)
        case = trial.case(held.context)
        result = self.refuted(trial, evidence.Evidence(case)) if case and np.any(case.differs) else None
        return result if result and result.status == Status.REFUTED else None


def _reached(context: Context, *sides: Node) -> list[Node]:
    """Those of a context's names that the sides lead to."""
    found = [node for node in heads(*sides) if node in context.chosen]
    for node in found:
        value = context.chosen[node].applied(node) or ZERO
        found += [inner for inner in heads(value) if inner in context.chosen and inner not in found]
    return found


def _typed(node: Node, domain: Domain) -> str:
    return str(sp.sstr(to_sympy(node, domain.symbol), order="none")).replace("**", "^")
