"""The outage simulation: how often a plan falls short, and what each technology is worth."""
