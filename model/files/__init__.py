"""A case as a folder, a zip or a workbook, and its validation."""
