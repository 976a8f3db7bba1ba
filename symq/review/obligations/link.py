r"""A link: `a = b` in a chain, with the namings that reach it put in.

    With $\rho = \lambda/\mu$:    \frac{\rho}{1-\rho} = \frac{\lambda}{\mu+\lambda}    % caught

Known false alarms: a relation between the letters that only words state.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from symq.read.letter_kinds import outside_means
from symq.read.shapes import is_capital
from symq.read.tree import ONE, OPERATORS, ZERO, Node, Unreadable, has, unknowns, walk
from symq.review.annotations import is_head
from symq.review.obligations import restatement
from symq.review.prose import CUES
from symq.review.scope.equations import Fact, Facts, is_definition, is_open
from symq.review.scope.isolating import solved
from symq.review.scope.rewriting import COUNTERS, Premise, Trust, canonical, key, parts_by_key
from symq.review.steps import Step

_MOST, _DEPTH, _NEAR = 30, 5, 10
_PASSAGE = 800  # characters


def premises(step: Step, facts: Facts, nodes: Sequence[Node]) -> Iterator[tuple[Premise, Step]]:
    """What gives a value to some part of `nodes`, then to some part of those values, and so on."""
    citing = facts.within_reach(step)
    cited = [fact for other in citing for fact in facts.stated_by(other)]
    seen: dict[tuple[Node, Node], Trust] = {}
    done: set[Node] = set()
    for depth in range(_DEPTH):
        wanted: dict[Hashable, list[Node]] = {}
        for node in nodes:
            for filed, parts in parts_by_key(node).items():
                if facts.knows(filed):
                    wanted.setdefault(filed, []).extend(part for part in parts if part not in done)
        done.update(part for parts in wanted.values() for part in parts)
        nodes = []
        for filed, parts in wanted.items():
            if not parts or len(seen) >= _MOST:
                continue
            before, after = facts.about(filed, step.number)
            found = [
                *(fact for fact in cited if fact.premise.key == filed),
                *(fact for fact in before if _is_an_end(fact, step)),
                *after,
            ]
            for fact, trust in _chosen(
                step, facts, found, list(dict.fromkeys(parts))[:12], 2 if depth else 4
            ):
                offered = _offered(fact, trust, step, facts)
                known = seen.get((offered.head, offered.value))
                if known is None or known < Trust.PROVES <= offered.trust:
                    seen[offered.head, offered.value] = offered.trust
                    nodes += [offered.value] * (trust > Trust.EXCUSES or not depth)
                    singly = () if depth else _singly(offered, parts, step)
                    yield from ((each, fact.step) for each in (offered, *singly))


def moments(step: Step, facts: Facts) -> Iterator[tuple[Premise, Step]]:
    """What is known of a variable's moments, solved for a letter of the step.

    `E[X] = m` is in `E[a X + b]` only by linearity, so m becomes `E[X]`, and the rest is the checker's.
    """
    parts = list(dict.fromkeys(walk(*step.pair)))
    statistics = [part for part in parts if part.op == "statistic" and part.text != "1"]
    operands = (x.args[0] if x.op == "pow" else x for part in statistics for x in part.args)
    compound = [x for x in operands if x.op not in ("name", "relation")]
    subjects = dict.fromkeys(x for x in walk(*compound) if x.op == "name" and is_capital(x))
    seen = set[tuple[Node, Node]]()
    for filed in ((kind, x.key) for x in list(subjects)[:4] for kind in ("E", "Var", "P")):
        for fact in facts.about(filed, step.number)[0][:8]:
            head, value, trust = fact.premise.head, fact.premise.value, facts.trust(fact.step, step)
            is_plain = not (fact.premise.parameters or has(head, "given") or has(value, *OPERATORS))
            if head in parts or not is_plain or trust is None or fact.step.chain is step.chain:
                continue
            offered = _offered(fact, min(trust, Trust.PROVES), step, facts)
            letters = [x for x in walk(value) if x in parts and x in outside_means(value) and x.op == "name"]
            letters = [x for x in letters if x not in walk(head) and x.text not in COUNTERS]
            if offered.trust == Trust.PROVES and offered.obligation == "link" and letters:
                if (head, letters[0]) in seen:
                    continue
                seen.add((head, letters[0]))
                if found := solved(head, value, letters[0]):
                    yield replace(offered, head=letters[0], value=found, solves=(head, value)), fact.step


def open_sums(step: Step, facts: Facts, nodes: Sequence[Node]) -> Iterator[tuple[Premise, Step]]:
    r"""A `\sum_j y_j` has the value that the text has just given to `y_1 + \dots + y_k`."""
    sums = [
        p for p in dict.fromkeys(walk(*nodes)) if (p.op, p.text) == ("over", "sum") and not p.args[2].text
    ]
    for other in facts.steps[max(0, step.number - _NEAR) : step.number] if sums else ():
        for fact in facts.stated_by(other):
            head, trust = fact.premise.head, facts.trust(other, step)
            if head.op == "sum" and head.args[2] in (ZERO, ONE) and trust == Trust.PROVES:
                same = (
                    p
                    for p in sums
                    if canonical(head.with_parts([*p.args[:2], *head.args[2:]])) == canonical(head)
                )
                yield from ((replace(fact.premise, head=part), other) for part in same)


def _singly(premise: Premise, parts: list[Node], step: Step) -> Iterator[Premise]:
    """A recursion at each single place: to unroll it is to put it into one term, and not into all.

    So too a formula for the left side of a step that is itself a recursion.
    """
    if premise.trust >= Trust.PROVES:
        places = [part for part in dict.fromkeys(parts) if is_head(part) and _applies(premise, part)]
        is_recursion = premise.key in parts_by_key(premise.value)
        chosen = places[:3] if is_recursion else [part for part in places if part == step.pair[0]]
        for part in chosen if len(places) > 1 else ():
            yield replace(premise, head=part, value=premise.rewritten(part), parameters=(), conditions=())


def _offered(fact: Fact, trust: Trust, step: Step, facts: Facts) -> Premise:
    """Among the hundreds of facts in a book, some will prove any step by chance. So only a definition reaches
    another section, or a formula with no rival. A number or a letter given to a letter soon stops counting.
    """
    there, here, head, value = fact.step.setting, step.setting, fact.premise.head, fact.premise.value
    is_cited = fact.step in facts.within_reach(step)
    distance = 0 if is_cited else here.display - there.display
    is_special = not unknowns(value) or (
        value.op == head.op == "name" and not (head.args and value.args) and not any(map(unknowns, head.args))
    )
    is_defined = trust >= Trust.PROVES and is_definition(fact.step)
    is_special &= head.op != "sum"  # That weights add up to 1 is no passing choice.
    is_name = head.op in ("name", "statistic", "sum") and there.part == here.part
    is_far = distance > _NEAR and not is_defined and not is_name
    has_lapsed = is_far or (is_special and _has_lapsed(fact.step, step))
    has_lapsed |= there.part != here.part and not (is_defined or (there.says("defines") and not is_special))
    kind = "special" if is_special and (distance > 1 or head.text in COUNTERS) else "link"
    kind = "stated" if trust == Trust.HINTS and not here.says("turns") else kind
    may_reach = kind == "link" and not is_special and is_head(head) and (step.is_displayed or step.index)
    if there.part != here.part and head.op == "name" and not head.args:  # It may be solved for anew.
        may_reach = may_reach and all(each.step.chain is step.chain for each in facts.later(key(head), step))
    if (
        has_lapsed
        and may_reach
        and not is_cited
        and (facts.is_unrivalled(fact, step) or _recalls(fact, step, facts))
    ):
        return replace(fact.premise, trust=min(trust, Trust.PROVES), obligation="remote")
    trust = min(trust, Trust.EXCUSES) if has_lapsed and not is_cited and kind != "stated" else trust
    return replace(fact.premise, trust=trust, obligation=kind, is_defined=is_defined)


def _recalls(fact: Fact, step: Step, facts: Facts) -> bool:
    """Whether the step appeals to a definition or a recursion without a label, and this may be the one."""
    is_shown = fact.step.is_displayed and not fact.step.index and bool(fact.premise.parameters)
    if not (is_shown and step.setting.says("recalls") and is_open(fact.step, step)):
        return False
    since = (
        f.step for f in facts.about(fact.premise.key, step.number)[0] if f.step.number > fact.step.number
    )
    rivals = (s for s in since if s.position not in (fact.step.position, step.position) and is_open(s, step))
    defining = (s for s in rivals if s.is_displayed or s.setting.says("defines") or s.setting.says("sets"))
    return all(facts.trust(rival, step) == Trust.HINTS for rival in defining)


def _has_lapsed(other: Step, step: Step) -> bool:
    """Whether a special value is past its sentence, if that is "for k = 0, ...", or else its passage."""
    there, here = other.setting, step.setting
    closed = [block.kind for block in there.blocks if block.is_closed]
    is_hypothesis = closed[-1:] == ["theorem"] and not there.is_conclusion
    if not other.formula.is_display and not is_hypothesis and CUES["instance"].search(there.before):
        return here.display > there.display or here.at - len(here.before) > there.at
    is_held = any(block.is_closed for block in there.blocks) or is_definition(other)
    return not is_held and (here.display - there.display > 3 or here.at - there.at > _PASSAGE)


def _is_an_end(fact: Fact, step: Step) -> bool:
    """A chain gives its head many values. The first says what it is, and the last is the result."""
    return fact.is_last or fact.step.index < 2 or fact.step.number + 1 == step.number


def _chosen(
    step: Step, facts: Facts, found: list[Fact], parts: list[Node], most: int
) -> Iterator[tuple[Fact, Trust]]:
    """For each part, the latest few facts. One from another section counts only if this one has none."""
    taken, citing = Counter[tuple[Node, bool]](), facts.within_reach(step)
    own = key(step.pair[0])
    trusts = {other: facts.trust(other, step) for other in {fact.step for fact in found}}
    for fact in found:
        there, trust = fact.step.setting, trusts[fact.step]
        is_remote = there.part != step.setting.part and fact.step not in citing
        if trust is None or (
            trust == Trust.EXCUSES and is_remote and step.setting.display - there.display > _NEAR
        ):
            continue
        if (
            fact.step.number > step.number
            and trust == Trust.EXCUSES
            and not unknowns(fact.premise.value)
            and there.display > step.setting.display + 1
        ):
            continue
        is_again = step.index == 0 and fact.premise.key == own and is_head(step.pair[0])
        if (
            is_again
            and (is_remote or trust == Trust.EXCUSES)
            and not is_definition(fact.step)
            and step.order != "check"
        ):
            continue  # a name that is given a value anew
        is_firm = trust >= Trust.PROVES
        room = 1 if is_remote and not _recalls(fact, step, facts) else most if is_firm else most - 1
        if targets := [
            part for part in parts if taken[part, is_firm] < room and _applies(fact.premise, part)
        ]:
            since = [
                f.step
                for f in found
                if fact.step.number < f.step.number < step.number
                and (trusts[f.step] or 0) >= Trust.PROVES
                and _applies(f.premise, targets[0])
            ]
            if is_firm and fact.step not in citing and any(_chooses(o, fact.step, step) for o in since):
                trust, is_firm = Trust.EXCUSES, False
            is_latest = is_firm and not since
            taken.update((part, is_firm) for part in targets)
            yield fact, Trust.BINDS if is_firm and restatement.binds(fact, step, facts, is_latest) else trust


def _chooses(other: Step, earlier: Step, step: Step) -> bool:
    """Whether it chooses a value for the step's passage, in place of the earlier one."""
    is_apart = other.setting.at - len(other.setting.before) > earlier.setting.at
    is_apart &= step.setting.display - other.setting.display <= 3
    return is_apart and not other.index and not other.formula.is_display and other.setting.says("sets")


def _applies(premise: Premise, part: Node) -> bool:
    try:
        return premise.rewritten(part) != part
    except Unreadable:
        return False
