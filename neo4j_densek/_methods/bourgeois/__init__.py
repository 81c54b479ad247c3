"""Bourgeois, Giannakos, Lucarelli, Milis and Paschos, "Exact and superpolynomial approximation
algorithms for the densest k-subgraph problem"."""
