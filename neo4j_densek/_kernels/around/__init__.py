"""The loops of `_around`."""
