"""Widgets, messages and progress, for any page."""
