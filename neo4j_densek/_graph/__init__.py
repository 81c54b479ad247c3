"""The Graph type, and building one from edges, DataFrames, scipy and networkx."""
