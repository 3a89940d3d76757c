"""Built-in arrays."""
