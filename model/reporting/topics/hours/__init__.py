"""A plan's hours, its zones and its reliability."""
