"""From a problem to communities with proved bounds."""
