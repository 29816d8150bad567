"""The solutions of one block: within a layer, across the layers, and as a Green's function."""
