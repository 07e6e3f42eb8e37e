"""Cases on disk: folders, zips, workbooks and public downloads."""
