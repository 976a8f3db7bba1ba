"""A document's outline to a report: what each line claims, and whether it holds.

It may import `read`, `typeset`, `decide` and all below them. Start with `run.py`, which has the stages:

    steps.py, prose.py    the outline's formulas as steps, each with the words around it
    scope/                what is known at each place: equations, and the kinds of letters
    obligations/          why a step is a claim, and the premises that it may rest on: one rule a file
    forms/                a step's sides and letters, as the checker can take them
    judgement/            a step and its premises to a verdict of `symq.check`
"""
