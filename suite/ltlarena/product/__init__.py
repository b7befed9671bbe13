"""Game x automaton x reduction."""
