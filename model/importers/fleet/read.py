"""Finds out whether a file measures capacity, and reads it if so."""

from collections.abc import Mapping

from ...tables.opening.book import Book
from .eia_generators import read_generators
from .eia_states import read_state_capacity
from .ember import is_ember, read_ember
from .fleet import FleetFile
from .own_list import read_own_list


def read_fleet(book: Book, columns: Mapping[str, str] | None = None) -> FleetFile | None:
    """None if the file does not measure capacity. Raises CaseError if it cannot be used.

    `columns` names the headings of a planner's own list, by role, in place of the guess.
    """
    found = read_generators(book) or read_state_capacity(book)
    if found is None:
        ember = book.find(is_ember)
        found = read_ember(book, ember) if ember else read_own_list(book, columns or {})
    if found:
        book.progress(1.0, f"Read {book.name}")
    return found
