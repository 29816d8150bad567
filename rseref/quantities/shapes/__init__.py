"""Bodies that are not concentric spheres: their expansion, and their states."""
