"""Pinotsi and Zazanis: the joint law of synchronized D/M/1 queues, by inclusion-exclusion."""

from . import section2, section3, section4
from .letters import paper

__all__ = ["paper", "section2", "section3", "section4"]
