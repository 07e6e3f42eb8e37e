"""Files for a meeting. Each states the settings and the gap behind it."""
