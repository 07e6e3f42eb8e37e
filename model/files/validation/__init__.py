"""What is wrong with a case's inputs, or looks wrong."""
