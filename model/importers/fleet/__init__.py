"""Reads the plants that a region has: public lists of capacity, and a planner's own."""
