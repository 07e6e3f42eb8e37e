"""When each row of a file is."""
