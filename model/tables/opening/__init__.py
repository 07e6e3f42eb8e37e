"""From bytes to rows of cells: zips, encodings, CSV files and workbooks."""
