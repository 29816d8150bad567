"""Resonant states: their norm and fields, the proven list, and the l at which they end."""
