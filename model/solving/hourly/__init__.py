"""Every hour of every node: the yearly model, taught by cuts from hourly solves."""
