"""Deep learners in plain torch, and what they share with those on RLlib."""
