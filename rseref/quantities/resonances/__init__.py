"""Resonances of a sphere: its states, their fields and their volumes."""
