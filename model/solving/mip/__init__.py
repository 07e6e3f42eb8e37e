"""Whole blocks: rounding dives, branch and bound, and the search that combines them."""
