"""A controller's strategy on a finite game."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ltlarena.errors import LtlarenaError
from ltlarena.files import digest, pack_arrays, unpack_arrays
from ltlarena.games.graph import Player, is_partition, is_within
from ltlarena.reduction import Memory, check_moves
from ltlarena.task import Task

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Strategy:
    """`actions[s, q, m]` is the action in game state `s`, automaton state `q` and mode `m`.

    In a state with n actions, action n + i is the i-th move to another mode. Entries for the
    adversary's states are ignored. `memory` says how the mode changes, and None means one mode,
    so a strategy is judged without the reduction that it was learned with.
    """

    actions: np.ndarray
    memory: Memory | None = None

    @property
    def fingerprint(self) -> str:
        return digest(self.actions, *(self.memory or ()))

    def checked_memory(self, task: Task) -> Memory:
        """The memory, once it is sure that the strategy is a legal one for the task."""
        colours, graph = task.automaton.colours, task.game.graph
        memory = self.memory or Memory.none(colours)
        if not (
            memory.modes > 0
            and is_partition(memory.start, memory.modes * colours, len(memory.next_mode))
            and is_partition(memory.move_start, memory.modes, len(memory.move_target), least=0)
            and is_within(memory.next_mode, 0, memory.modes)
            and is_within(memory.move_target, 0, memory.modes)
            and memory.probability.shape == memory.next_mode.shape
            and np.all(memory.probability > 0)
            and np.all(abs(np.add.reduceat(memory.probability, memory.start[:-1]) - 1) < 1e-9)
        ):
            raise LtlarenaError(f"The strategy's memory is not a machine over {colours} colours.")
        if len(memory.move_target):
            check_moves(memory.move_start, memory.move_target)
        shape = (graph.states, task.automaton.states, memory.modes)
        if self.actions.shape != shape or self.actions.dtype.kind not in "iu":
            raise LtlarenaError(
                f"The strategy has a {self.actions.dtype} table of shape {self.actions.shape}. "
                f"This task needs integers of shape {shape}: states, automaton states, modes."
            )
        count = np.diff(graph.choice_start)[:, None, None] + np.diff(memory.move_start)
        illegal = (self.actions < 0) | (self.actions >= count)
        illegal[graph.owner != Player.CONTROLLER] = False
        if illegal.any():
            place = tuple(np.argwhere(illegal)[0].tolist())
            raise LtlarenaError(
                f"The strategy takes action {self.actions[place]} in (state, automaton state, "
                f"mode) {place}, where there is no such action."
            )
        return memory

    def to_bytes(self) -> bytes:
        """The content of `strategy.npz`."""
        small = self.actions.astype(np.min_scalar_type(self.actions.max()))
        memory = self.memory._asdict() if self.memory else {}
        return pack_arrays(FORMAT, {"actions": small, **memory})

    @classmethod
    def load(cls, path: str | Path) -> Strategy:
        """Read a `strategy.npz`."""
        with unpack_arrays(Path(path), FORMAT) as arrays:
            actions = arrays["actions"].astype(np.int32, casting="same_kind")
            if "start" not in arrays:
                return cls(actions)
            types = (np.int64, np.float64, np.int64, np.int64, np.int64)
            fields = zip(Memory._fields, types, strict=True)
            return cls(actions, Memory(*(arrays[name].astype(kind) for name, kind in fields)))
