"""The Graph type, and building one from edges, files, scipy and networkx."""
