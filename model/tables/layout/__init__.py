"""Finds the headings, units and rows of a table, however it was laid out."""
