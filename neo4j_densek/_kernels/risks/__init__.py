"""The loops of `_risks`."""
