"""Zazanis: the joint workload of synchronized M/G/1 queues whose service times are ordered."""

from . import section2, section3, section4
from .letters import paper

__all__ = ["paper", "section2", "section3", "section4"]
