"""Why an expression gave no ball."""

from __future__ import annotations

from symq.errors import EvaluationError


class Undefined(EvaluationError):
    """The expression has no finite value here: a pole, 0/0, or no case that applies."""


class Divergent(EvaluationError):
    """A sum, an integral or a limit was shown to diverge."""


class Unsupported(EvaluationError):
    """There may be a value, but no method here finds it."""


class Imprecise(Unsupported):
    """A ball was too wide to go on with. More precision may help."""


class Exhausted(Unsupported):
    """The evaluation has used up the work that it is allowed."""


class NearZero(Unsupported):
    """Every ball found holds zero, so that no digit is known."""
