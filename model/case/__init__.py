"""What a case is: its schema, its units and its scenario tree."""
