"""Expressions and reports as LaTeX, HTML, JSON, Markdown and terminal text."""
