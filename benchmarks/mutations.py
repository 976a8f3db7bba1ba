"""Look for wrong proofs: change one sign or digit in each proved step, and list those that are still proved.

    python benchmarks/mutations.py paper.tex notes.md [--seed N]

A changed step may still be true, as where a term is 0, so each one that is listed has to be read. The change
is made in the step's right side as it was read, and the rest of the document stays as it is.
"""

from __future__ import annotations

import argparse
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from symq import workers
from symq.read.display import shown
from symq.read.document import verify_document
from symq.read.sources.opening import read_source
from symq.read.tree import OPERATORS, Node, number
from symq.review.judgement.judge import PATIENCE, judge
from symq.review.obligations.gathering import Gatherer
from symq.review.prose import Text
from symq.review.scope.declarations import Kinds
from symq.review.scope.equations import Facts, is_equation
from symq.review.steps import Step, read_steps

SECONDS = 5.0


def mutants(node: Node) -> Iterator[Node]:
    """With the sign of one term turned, or one 2 made a 3."""
    if node == number(2):
        yield number(3)
    for at, part in enumerate(node.parts):
        turned = [part.args[0] if part.op == "neg" else Node("neg", part)] if node.op == "add" and at else []
        for new in (*turned, *(() if node.op in OPERATORS and at == 1 else mutants(part))):
            yield node.with_parts([*node.parts[:at], new, *node.parts[at + 1 :]])


def changed(path: Path, seed: int) -> Iterator[tuple[Step, str]]:
    """Each proved step with one change, and its status."""
    proved = {(r.file, r.line, r.text) for r in verify_document(path).results if r.status.holds}
    source = read_source(path)
    text = Text(source)
    steps = read_steps(source, text)
    gather = Gatherer(Facts(steps, text), Kinds(steps, text))

    def status(step: Step) -> str:
        return str(workers.run(judge, (gather(step)[0], SECONDS), SECONDS * (PATIENCE + 1)).result.status)

    spoilt = []
    for step in filter(is_equation, steps):
        if (step.formula.file, step.line, step.text) in proved and (found := list(mutants(step.pair[1]))):
            sides, new = list(step.sides), random.Random(f"{seed} {step.number}").choice(found)
            sides[step.index + 1] = replace(sides[step.index + 1], node=new, others={})
            spoilt.append(replace(step, sides=sides))
    return workers.parallel(status, spoilt)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    options, counts = parser.parse_args(), Counter[str]()
    for path in options.files:
        for step, status in changed(path, options.seed):
            counts[status] += 1
            if status in ("proved", "tested"):
                print(f"{step.formula.file}:{step.line}: {shown(step.pair[0])} = {shown(step.pair[1])}")
    print(", ".join(f"{n} {status}" for status, n in counts.most_common()))


if __name__ == "__main__":
    main()
