"""Game x automaton x reduction as a network meets it: vectors in, actions out."""

from __future__ import annotations

from typing import Any

import numpy as np
from gymnasium.spaces import Box, Discrete

from ltlarena.errors import LtlarenaError
from ltlarena.games.graph import Player
from ltlarena.games.live import LiveEnvironment, Script, View
from ltlarena.games.sampled import SampledGame
from ltlarena.network import Layers, NetworkStrategy
from ltlarena.product.episodes import Episodes
from ltlarena.reduction import ReductionTables
from ltlarena.strategy import Strategy
from ltlarena.task import LiveTask, Task

#: A continuous controller moves to another mode with the part of its last coordinate above this.
MOVE_ABOVE = 0.9
_UNBOUNDED = 1e6


class LiveSimulator:
    """The spaces of the live product, and the maker of its episodes.

    An observation is a float32 vector: the game's own, with bounded entries scaled to [-1, 1]; a
    bit for each label that the automaton uses, by name; the automaton state and the mode, each
    one-hot; a bit that is set in the adversary's states; and a bit for each legal discrete action.

    Discrete actions are the game's, then the moves to other modes. Continuous ones are scaled to
    [-1, 1], and where the reduction has moves, the controller's have one more coordinate for them.
    """

    def __init__(self, task: Task | LiveTask, tables: ReductionTables) -> None:
        self.tables = tables
        self._rules: LiveEnvironment = (
            SampledGame(game=task.game) if isinstance(task, Task) else task.rules
        )
        self._script = Script() if isinstance(task, Task) else task.script
        self._names = sorted(task.automaton.used_propositions())
        self._reading = task.automaton.tabulate(task.automaton.letters())
        spaces = self._rules.spaces()
        self._own: tuple[Any, Any] = spaces.controller, spaces.adversary or Discrete(1)
        self._moves = np.diff(tables.move_start)
        self.has_adversary = spaces.adversary is not None
        most = int(self._moves.max())
        counts = [int(s.n) if isinstance(s, Discrete) else 0 for s in self._own]
        counts = [counts[0] and counts[0] + most, counts[1] * self.has_adversary]
        self._width = max(counts)
        #: The actions of the controller and of the adversary. Two discrete ones are the same.
        self.action_spaces: tuple[Any, ...] = tuple(
            Box(-1, 1, (space.shape[0] + extra,))
            if isinstance(space, Box)
            else Discrete(self._width or 1)
            for space, extra in zip(self._own, (min(most, 1), 0), strict=True)
        )
        low, high = (
            np.array(end, float) for end in (spaces.observation.low, spaces.observation.high)
        )
        bounded = (np.abs(low) < _UNBOUNDED) & (np.abs(high) < _UNBOUNDED) & (low < high)
        low, high = np.where(bounded, low, -1), np.where(bounded, high, 1)
        self._middle, self._scale = (low + high) / 2, 2 / (high - low)
        self._limit = np.where(bounded, 1, np.inf)
        self._tails = self._tabulate_tails()
        self._bits = np.arange(len(self._reading[0]))[:, None] >> np.arange(len(self._names)) & 1
        flags = len(self._names) + self._tails.shape[-1]
        self.observation_space = Box(
            np.r_[-self._limit, np.zeros(flags)].astype(np.float32),
            np.r_[self._limit, np.ones(flags)].astype(np.float32),
        )
        #: The index of the bit for the adversary's turn. The bits for legal actions follow it.
        self.turn = self.observation_space.shape[0] - self._width - 1

    def episodes(self, count: int, rng: np.random.Generator, horizon: int = 100) -> Episodes:
        """`count` copies of the product, each of which starts again after `horizon` steps."""
        return Episodes(self, count, rng, horizon)

    def random_actions(
        self, observations: np.ndarray, player: Player, rng: np.random.Generator
    ) -> np.ndarray:
        """A legal action for each observation, all equally likely."""
        if isinstance(space := self.action_spaces[player], Box):
            return rng.uniform(-1, 1, (len(observations), *space.shape))
        if not self._width:
            return np.zeros(len(observations), np.int64)
        legal = observations[:, self.turn + 1 :]
        return (legal + rng.random(legal.shape)).argmax(axis=1)

    def strategy(self, layers: Layers) -> Strategy | NetworkStrategy:
        """The controller of a ReLU network, given as (weight, bias) with `x @ weight + bias`.

        It takes the legal action with the largest output, or else the tanh of its outputs. On a
        finite game it becomes a table, which is scored exactly.
        """
        continuous = isinstance(self.action_spaces[0], Box)
        network = NetworkStrategy(layers, continuous, self.tables.memory())
        self.check_fit(network)
        if not isinstance(self._rules, SampledGame):
            return network
        view = self._rules.observe(np.arange(self._rules.game.graph.states))
        table = np.zeros((len(view.observation), len(self._reading), self.tables.modes), np.int32)
        own, count = self._own[0].n, np.asarray(view.actions)
        letters = self._letters(view)
        for state, mode in np.ndindex(table.shape[1:]):
            memory = np.full(len(table), state), np.full(len(table), mode)
            chosen = network.act(self._encode(view, letters, *memory))
            table[:, state, mode] = np.where(chosen < own, chosen, chosen - own + count)
        table[np.asarray(view.player) == Player.ADVERSARY] = 0
        return Strategy(table, network.memory)

    def check_fit(self, network: NetworkStrategy) -> None:
        """Refuse a network that was made for other spaces."""
        space = self.action_spaces[0]
        continuous = isinstance(space, Box)
        sizes = self.observation_space.shape[0], space.shape[0] if continuous else self._width
        if (network.sizes, network.continuous) != (sizes, continuous):
            raise LtlarenaError(
                f"The strategy's network has {network.sizes[0]} inputs and {network.sizes[1]} "
                f"outputs. This task needs {sizes[0]} and {sizes[1]}, for actions in {space}."
            )

    def _tabulate_tails(self) -> np.ndarray:
        """An observation's entries after the labels, for each automaton state, mode and player."""
        states, modes = len(self._reading), self.tables.modes
        tails = np.zeros((states, modes, 2, states + modes + 1 + self._width), np.float32)
        for state, mode, player in np.ndindex(tails.shape[:3]):
            row = tails[state, mode, player]
            row[[state, states + mode, states + modes]] = 1, 1, player
            if isinstance(space := self._own[player], Discrete):
                row[states + modes + 1 :][: int(space.n) + (0 if player else self._moves[mode])] = 1
        return tails

    def _letters(self, view: View) -> np.ndarray:
        """Each state's labels as one number, which indexes the second axis of `_reading`."""
        letters = np.zeros(len(view.observation), np.int64)
        for bit, name in enumerate(self._names):
            if name in view.labels:
                letters += np.asarray(view.labels[name], bool) * (1 << bit)
        return letters

    def _encode(
        self, view: View, letters: np.ndarray, state: np.ndarray, mode: np.ndarray
    ) -> np.ndarray:
        scaled = (view.observation - self._middle) * self._scale
        scaled = np.minimum(np.maximum(scaled, -self._limit), self._limit)
        player = np.asarray(view.player, np.int64)
        parts = scaled, self._bits[letters], self._tails[state, mode, player]
        seen = np.concatenate(parts, axis=1, dtype=np.float32)
        if view.actions is not None:
            slots, own = np.arange(self._width), np.where(player, self._width, self._own[0].n)
            seen[:, self.turn + 1 :] *= (slots < np.asarray(view.actions)[..., None]) | (
                slots >= own[..., None]
            )
        return seen

    def _chosen_moves(self, actions: np.ndarray, mode: np.ndarray) -> np.ndarray:
        """Which of its mode's moves each action of the controller is, or a negative number."""
        if isinstance(space := self._own[0], Discrete):
            return actions - space.n
        share, count = (actions[:, -1] - MOVE_ABOVE) / (1 - MOVE_ABOVE), self._moves[mode]
        return np.minimum(np.ceil(share * count), count).astype(np.int64) - 1

    def _to_game(self, actions: np.ndarray, player: Player) -> np.ndarray:
        if isinstance(space := self._own[player], Discrete):
            return actions
        unit = (np.clip(actions[:, : space.shape[0]], -1, 1) + 1) / 2
        return space.low + unit * (space.high - space.low)

    def _from_game(self, actions: np.ndarray, player: Player) -> np.ndarray:
        if isinstance(space := self._own[player], Discrete):
            return actions
        scaled = np.zeros((len(actions), *self.action_spaces[player].shape))
        scaled[:, : space.shape[0]] = (actions - space.low) / (space.high - space.low) * 2 - 1
        return scaled
