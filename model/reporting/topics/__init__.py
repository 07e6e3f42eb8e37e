"""Words and drawing, by topic. Each module serves the page, the slide and the sheet."""
