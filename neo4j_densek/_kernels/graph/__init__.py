"""The loops of `_graph`."""
