"""Each kind of technology's own variables, rows and running costs."""
