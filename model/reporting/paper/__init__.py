"""The paper's figures and tables, and its claims beside our results."""
