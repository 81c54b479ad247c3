"""Connection, projection and write-back. All Cypher lives here."""
