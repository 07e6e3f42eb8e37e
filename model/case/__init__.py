"""What a case is: its schema, units, validation and scenario tree."""
