"""What surrounds a page's content: its links, its sidebar and the welcome."""
