"""Turns public statistics on generation into a case."""
