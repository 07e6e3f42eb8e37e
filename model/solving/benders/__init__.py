"""Benders decomposition by the first branching of the tree."""
