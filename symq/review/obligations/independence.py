r"""Independence that a step invokes by name.

    E[X Y^2] = E[X] E[Y]^2   \quad \text{by independence}    % caught

The remark is taken to be about the letters that it names, or else the step's few random letters, unless a
formula ties two of them together.

Known false alarms: none. To assume more can only make a step hold.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from symq.read.grammar.conditions import Conditions
from symq.read.indices import reindexed
from symq.read.letter_kinds import family, random_letters
from symq.read.shapes import letter_of
from symq.read.tokens import spell
from symq.read.tree import Node, name, walk
from symq.review.prose import INLINE, STOP
from symq.review.scope.rewriting import Premise
from symq.review.steps import Step

Trait = tuple[str, tuple[Node, ...]]
_MOST = 3
_INDEPENDENT = re.compile(r"(?i)independence|\band (are )?independent[,.]|[({]ind(ep|ependent)?\b")
_NAMED = re.compile(r"\$([^{}]*)\$ *are independent(?! of)")
_OF = re.compile(rf"(?i)independence (?:of|between) ((?:(?:\$[^$]*\$|{INLINE}\d+{STOP}),? ?(?:and )?)+)")
_ALIKE = re.compile(r"\bi\.? ?i\.? ?d\b|identically|\bident\.", re.I)
_DENIED = re.compile(
    r"\b(not|no|without|conditional\w*|pairwise|linear\w*|given|unless|only|increments)\b", re.I
)


def invoked(
    step: Step, steps: Sequence[Step], premises: Sequence[Premise], said: Conditions
) -> Iterator[Trait]:
    """What the step's own row, or the sentence of its display, says of its random letters."""
    before = step.setting.before if step.setting.lead.endswith(step.setting.before) else ""
    words = f"{before} {_remarks(step)} {step.setting.after}"
    traits = [word for word, cue in (("independent", _INDEPENDENT), ("iid", _ALIKE)) if cue.search(words)]
    named = _NAMED.search(words)
    if not (traits or named) or _DENIED.search(words) or not step.is_displayed:
        return
    random = random_letters(step.pair, list(map(family, said.said("random"))), said.said("scalar"))
    members = {family(x): x for x in walk(*step.pair) if x.op == "name" and family(x) in random}
    is_tied = any(
        family(premise.head) in members and any(family(x) in members for x in walk(premise.value))
        for premise in premises
    )
    if is_tied or len(random) > min(_MOST, len(members)):
        return
    subjects = [reindexed(x, [name("i")] * len(x.args)) if x.family else x for x in members.values()]
    subjects = [x for x in subjects if not named or _is_in(x, named[1])]
    if listed := _OF.search(words):
        places = set(map(int, re.findall(rf"{INLINE}(\d+)", listed[1])))
        typed = listed[1] + "".join(spell(s.formula.tokens) for s in steps if s.position in places)
        subjects = [x for x in subjects if _is_in(x, typed)]
    yield "independent", tuple(subjects)
    families = [x for x in subjects if x.family]
    if "iid" in traits and len(families) == 1:
        yield "iid", tuple(families)


def _is_in(x: Node, typed: str) -> bool:
    r"""Whether its letter is typed there, and not only as part of a command such as `\Pr`."""
    return letter_of(x) in re.findall(r"(?<=\\)[A-Za-z]+|[A-Za-z]", typed) or (
        len(letter_of(x)) > 1 and letter_of(x) in typed
    )


def _remarks(step: Step) -> str:
    """What is typed from the step's sign to the next."""
    lines = [sign.line for sign in step.chain.signs[step.index : step.index + 2]]
    last = max(lines[0], lines[1] - 1) if lines[1:] else step.formula.tokens[-1].line
    return spell([token for token in step.formula.tokens if lines[0] <= token.line <= last])
