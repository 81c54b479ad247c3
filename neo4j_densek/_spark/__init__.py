"""Graphs beyond one machine. Spark cuts the graph down, and the driver's solver finishes.

The rules are plain SQL, run through `tables.Tables`. So the statements that Spark runs are the very ones
that the tests hold against brute force, on SQLite. Only `session` imports pyspark.
"""
