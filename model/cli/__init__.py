"""The command line: its parser and its commands."""

from .parser import main

__all__ = ["main"]
