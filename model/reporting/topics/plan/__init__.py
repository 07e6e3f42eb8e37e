"""One run's plan."""
