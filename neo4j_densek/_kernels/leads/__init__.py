"""The loops of `_leads`."""
