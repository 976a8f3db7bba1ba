"""A step as the checker can take it: the kinds of its letters, its blocks, and the terms of its sums."""
