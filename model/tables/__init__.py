"""The one reader of what people save: encodings, headings, numbers, units, dates and fuels."""
