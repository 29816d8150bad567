"""Naming the mistake behind a failure. Nothing here can change a verdict."""
