"""Turns a case into a Plan."""
