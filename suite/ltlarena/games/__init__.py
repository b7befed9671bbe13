"""Environments, and finite games as arrays."""
