"""Plans to a reliability standard. `search.py` has the loop."""
