"""The HTTP service that the plugin posts graphs to."""
