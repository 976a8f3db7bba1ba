"""Queueing systems whose methods return SymPy expressions."""
