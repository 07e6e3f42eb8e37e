"""Turns downloads of generation, fleets and hours into a case."""
