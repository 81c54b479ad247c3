"""The loops of `_structure`."""
