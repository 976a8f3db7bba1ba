r"""A distribution: the law after `\sim`, against the law that the text has given reason to expect.

    X \sim N(m, s^2),   so   Y = aX + b \sim N(am + b, a s^2)    % caught

That is the law before it in its chain, the one that a theorem's proof arrives at, or that of a linear
function of one normal variable or of the logarithm of a log-normal one. The laws are compared parameter by
parameter (`judgement/parameters.py`).

Known false alarms: a variable whose law has changed, with no word and no new `\sim`.
"""

from __future__ import annotations

from collections.abc import Iterator

from symq.read.grammar.conditions import Conditions, law_in
from symq.read.lowering import unknowns
from symq.read.tree import ONE, ZERO, Node, function, joined, number, rewrite, substitute, walk
from symq.review.scope.equations import Facts
from symq.review.scope.rewriting import Premise, Trust
from symq.review.scope.statements import is_equation, is_usable, run_of
from symq.review.steps import Step

_LOOK_BACK = 60


def law_of(step: Step, at: int = 1) -> Node | None:
    """The named law that is the step's right side or, for 0, its left."""
    is_after_sim = any(sign.text == "\\sim" for sign in step.chain.signs[: step.index + at])
    is_law = is_after_sim and step.sign in ("\\sim", "=", "=*")
    return law_in(step.chain.sides[step.index + at], step.notation) if is_law else None


def expected(step: Step, here: Step, facts: Facts, said: Conditions) -> Iterator[tuple[Premise, Step | None]]:
    """Each law that the step's may be, as the value of it. `here` is the step at its standpoint."""
    law = law_of(step)
    assert law
    if step.sign != "\\sim":
        if before := law_of(step, 0):
            yield Premise(law, before, trust=Trust.BINDS, obligation="link"), None
        return
    subjects, seen = run_of(step), set[Node]()
    for other in reversed(facts.steps[max(0, here.number - _LOOK_BACK) : here.number]):
        there = law_of(other) if other.chain is not step.chain else None
        trust = facts.trust(other, here) if there else None
        if not there or trust is None or trust < Trust.PROVES:
            continue
        theirs = run_of(next(s for s in facts.steps[other.number :: -1] if s.sign == "\\sim"))
        if (_word(there), _word(law)) == ("lognormal", "normal"):
            there, theirs = law.with_parts(there.args), [function("log", x) for x in theirs]
            if not set(subjects).isdisjoint(theirs) and seen.isdisjoint(theirs):
                yield Premise(law, there, trust=Trust.BINDS, obligation="known law"), other
        if there.text != law.text:
            continue
        is_latest = seen.isdisjoint(theirs)
        is_near = other.number > step.number or here.setting.display - other.setting.display < 3
        trust = Trust.BINDS if is_latest and (is_near or not step.setting.says("turns")) else trust
        seen.update(theirs)
        if other.number > step.number and not set(subjects).isdisjoint(theirs):
            yield Premise(law, there, trust=trust, obligation="theorem"), other
        elif _word(law) == "normal" and is_latest and set(subjects).isdisjoint(theirs):
            for subject in [*subjects, *_namings(subjects, step, facts)]:
                for x in theirs:
                    for at, image in enumerate(_images(subject, x, there, said, seen - set(theirs))):
                        yield Premise(law, image, (), (), Trust.EXCUSES if at else trust, "known law"), other


def _word(law: Node) -> str:
    """The first word of its entry in the table of laws."""
    return unknowns.law_of(law)[0].words.split()[0].rstrip(",")


def _namings(subjects: list[Node], step: Step, facts: Facts) -> list[Node]:
    """What the subject was last said to be, if it is a name alone."""
    found = facts.about(subjects[0].key, step.number)[0] if len(subjects) == 1 else []
    usable = [f for f in found if is_equation(f.step) and facts.trust(f.step, step) == Trust.PROVES]
    return [fact.premise.value for fact in usable[:1] if fact.premise.head == subjects[0]]


def _images(subject: Node, x: Node, law: Node, said: Conditions, others: set[Node]) -> Iterator[Node]:
    """The law of a linear function of `x`: by its variance, then by its deviation and its precision."""
    is_alone = not any(part in others or part in said.said("random") for part in _around(subject, x))
    slope = _slope(subject, x, x in said.shapes) if is_alone and is_usable(subject) else None
    if slope is None or len(law.args) != 2:
        return
    mean, spread = rewrite(substitute(subject, {x: law.args[0]}), _without_zeros), law.args[1]
    if x in said.shapes and any(part in said.shapes for part in walk(slope)):
        yield law.with_parts([mean, Node("mul", slope, spread, function("transpose", slope))])
        return
    square = Node("pow", slope, number(2))
    for scale in (square, slope, function("Abs", slope), Node("div", ONE, square)):
        yield law.with_parts([mean, Node("mul", scale, spread)])


def _without_zeros(node: Node) -> Node:
    """A 0 stands for a vector of any size, so it cannot be a factor."""
    if node.op == "add":
        return joined("add", [term for term in node.args if term != ZERO] or [ZERO])
    return ZERO if node.op in ("mul", "neg") and ZERO in node.args else node


def _around(node: Node, x: Node) -> Iterator[Node]:
    """The parts of `node` outside `x`."""
    if node != x:
        yield node
        for part in node.parts:
            yield from _around(part, x)


def _slope(node: Node, x: Node, is_vector: bool) -> Node | None:
    """The `a` of `a x + b`. A vector must be the last factor."""
    if node == x:
        return ONE
    places = [at for at, part in enumerate(node.parts) if x in walk(part)]
    inner = _slope(node.parts[places[0]], x, is_vector) if len(places) == 1 else None
    if inner is None or node.op == "add":
        return inner
    if node.op == "neg" or (node.op == "div" and places == [0]):
        return node.with_parts([inner, *node.parts[1:]])
    if node.op != "mul" or (is_vector and places[0] + 1 < len(node.args)) or ZERO in node.args:
        return None
    factors = [inner if at in places else part for at, part in enumerate(node.args)]
    return joined("mul", [factor for factor in factors if factor != ONE] or [ONE])
