"""Built-in noises."""
