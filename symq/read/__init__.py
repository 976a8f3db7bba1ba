"""Typed text and documents to claims. Nothing that is read is ever run, as TeX or as Python."""
