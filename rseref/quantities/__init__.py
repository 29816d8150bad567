"""The public computing functions: they read their arguments and return a Table."""
