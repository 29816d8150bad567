"""Bounds that hold for every l from a first one on. docs/tails.md proves them."""
