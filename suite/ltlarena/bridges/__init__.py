"""The live product behind the interfaces of Gymnasium, PettingZoo and RLlib."""
