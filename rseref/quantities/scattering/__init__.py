"""Scattering and emission: the response to a wave or a dipole."""
