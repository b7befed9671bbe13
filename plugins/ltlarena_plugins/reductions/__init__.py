"""Built-in reductions."""
