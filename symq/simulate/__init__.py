"""The same systems run from their definitions, sharing no formula with `symq.models`."""
