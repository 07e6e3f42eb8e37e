"""The compiled loops. Arrays are by [column or row, hour], so that loops over hours vectorise."""
