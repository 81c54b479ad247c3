"""The jobs that suit a database, from the shape of its schema."""
