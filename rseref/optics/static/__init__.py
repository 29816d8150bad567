"""The static pole at k = 0, and the static modes that expand it."""
