"""Every hour of every node: the yearly model, with Benders cuts from hourly dispatches."""
