"""Sums over l, with their tails: the dyadic and the response to a plane wave."""
