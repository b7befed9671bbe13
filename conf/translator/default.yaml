# The task's pinned automaton if it has one, and otherwise Spot.
name: spot
