"""The group around a node, found by reading only its neighbourhood, from any source of links."""
