"""The parts of a case that is built from what was imported."""
