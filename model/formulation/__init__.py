"""The Pyomo model, and its translation to a matrix."""
