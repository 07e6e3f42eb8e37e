"""Brings a case up to the present."""
