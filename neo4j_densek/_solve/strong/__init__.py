"""The strong bound: a doubly nonnegative relaxation with cuts. docs/solver.md has the method."""
