"""The loops of `_surprise`."""
