"""Groups in the order in which to open them, small and sparse ones too, each with a q-value."""
