"""Synthetic weather years: hourly load, heat, wind and sun."""
