"""What every method builds on: the peeling order, the decomposition and connectivity."""
