"""Studies of convergence, and the figures of the paper."""
