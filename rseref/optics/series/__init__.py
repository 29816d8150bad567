"""The Mittag-Leffler series of the Green's function, and their partial sums."""
