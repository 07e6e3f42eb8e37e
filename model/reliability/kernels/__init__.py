"""The simulation's compiled loops. Import them late, because numba is slow to load."""
