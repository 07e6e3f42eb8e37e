"""Finds out whether a file is a publisher's of capacity, and reads it if so."""

from ...tables.opening.book import Book
from .eia_generators import read_generators
from .eia_states import read_state_capacity
from .ember import is_ember, read_ember
from .fleet import FleetFile


def read_public_fleet(book: Book) -> FleetFile | None:
    """Raises CaseError if it is one, but cannot be used."""
    found = read_generators(book) or read_state_capacity(book)
    found = found or (read_ember(book, ember) if (ember := book.find(is_ember)) else None)
    if found:
        book.progress(1.0, f"Read {book.name}")
    return found
