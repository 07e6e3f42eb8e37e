"""One node's hours at given MW: a dispatch, and cuts that hold at every node."""
