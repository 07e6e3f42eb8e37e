"""Downloads and tables of hourly load, wind and sun."""
