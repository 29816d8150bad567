"""The Green's function as a series, and the static modes that the series take."""
