"""The deep learners on RLlib's multi-agent stack. They have the settings of their plain twins."""
