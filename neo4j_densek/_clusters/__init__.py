"""All dense, connected communities of a graph, best first, with nothing to tune."""
