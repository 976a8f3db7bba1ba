"""Expressions to balls, digits, NumPy callables and source code."""
