"""The loops of `_solve`."""
