"""Views of a case, before anything is solved."""
