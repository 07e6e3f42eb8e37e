"""Reads public statistics of generation by source and year."""
