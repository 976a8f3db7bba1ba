"""Why a step is a claim, and the premises that it may rest on. Start with `gathering.py`.

Each other file is one rule. It says what it catches, shows an example, and names its known false alarms.
A pattern with dots is a link whose sum `symq.read.patterns` has written out.
"""
