"""Java on this machine: a local Neo4j, and the plugin jar."""
