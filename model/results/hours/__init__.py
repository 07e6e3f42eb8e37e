"""Figures of one year of hours."""
