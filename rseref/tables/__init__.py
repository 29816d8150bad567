"""Golden tables."""
