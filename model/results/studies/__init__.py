"""Figures that follow from the studies."""
