"""Draws plans and studies, and offers them as files."""
