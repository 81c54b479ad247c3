"""What a job is, and what it computes from a graph in memory."""
