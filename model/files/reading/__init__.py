"""From tables of cells to a Case, with every problem found on the way."""
