"""Writing results to nodes, one writer at a time."""
