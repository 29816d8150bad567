"""The expansion for a change of any shape, which couples l, m and the two polarizations."""
