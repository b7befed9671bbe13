"""A task: a game with the automaton that judges it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from ltlarena.files import digest, pack_arrays, unpack_arrays
from ltlarena.games.environment import FiniteEnvironment
from ltlarena.games.finite import FiniteGame
from ltlarena.logic.automaton import Automaton
from ltlarena.logic.hoa import parse_hoa

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Task:
    """A finite game and an automaton. `load_task` makes one from overrides.

    `origin` says where the automaton came from. `environment` is only needed for pictures.
    """

    game: FiniteGame
    automaton: Automaton
    name: str = "task"
    origin: str = "given"
    environment: FiniteEnvironment | None = field(default=None, repr=False)

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.game.fingerprint, self.automaton.fingerprint)

    @cached_property
    def reading(self) -> np.ndarray:
        """`reading[q, label]` is the automaton's next state and colour on the game's label set."""
        return self.automaton.tabulate(self.game.label_sets)

    def to_bytes(self) -> bytes:
        """The content of `task.npz`: plain data, which needs no plugin to be read again."""
        texts = {"hoa": self.automaton.to_hoa(), "name": self.name, "origin": self.origin}
        return pack_arrays(FORMAT, self.game.to_arrays() | texts)

    @classmethod
    def load(cls, path: str | Path) -> Task:
        """Read a `task.npz`."""
        with unpack_arrays(Path(path), FORMAT) as arrays:
            automaton = parse_hoa(str(arrays["hoa"]), f"The automaton in {path}")
            game = FiniteGame.from_arrays(arrays)
            return cls(game, automaton, str(arrays["name"]), str(arrays["origin"]))
