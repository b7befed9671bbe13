"""Formulas and parity automata."""
