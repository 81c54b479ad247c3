"""The loops of `_methods`."""
