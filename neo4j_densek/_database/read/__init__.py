"""Projecting a graph out of Neo4j."""
