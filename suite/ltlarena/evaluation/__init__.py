"""Judging: the only code that reads transition probabilities to say how good a thing is."""
