"""The resonant-state expansion for a change in shells."""
