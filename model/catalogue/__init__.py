"""Published figures, as data files with their sources: technologies, fuels and regions."""
