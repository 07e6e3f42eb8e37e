"""Views of one run's plan."""
