"""Reads a table against a schema: its headings, units and rows, however it was laid out."""
