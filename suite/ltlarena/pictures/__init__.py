"""Pictures of games, automata and learning curves."""
