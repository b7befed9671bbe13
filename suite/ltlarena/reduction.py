"""The reduction interface, and the tables that everything else works from."""

from __future__ import annotations

import graphlib
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ltlarena.errors import LimitError, LtlarenaError, describe
from ltlarena.files import digest
from ltlarena.games.graph import is_partition, is_within
from ltlarena.plugin import Plugin

MAX_MODES = 10_000
END = -1


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One thing that can happen when the automaton shows a colour.

    The return from here is `reward + (1 - decay) * (the return from the next step)`. The decay is
    kept in place of the discount because 1 - 1e-20 is 1 in floating point. `mode` is the next
    mode (None: stay), and `end` ends the training episode.
    """

    reward: float = 0.0
    decay: float = 0.0
    mode: Any = None
    end: bool = False
    probability: float = 1.0


class Reduction(Plugin, ABC):
    """A small machine that turns colours into rewards and discounts.

    `colours` is K, the number of colours. A mode is any hashable value other than None.
    """

    eps: float = 0.01

    def __post_init__(self) -> None:
        if not 0 < self.eps < 1:
            raise LtlarenaError(f"eps must lie strictly between 0 and 1, not {self.eps}. Try 0.01.")

    def modes(self, colours: int) -> Sequence[Hashable]:
        """All modes, the initial one first."""
        return [0]

    @abstractmethod
    def outcomes(self, colours: int, mode: Any, colour: int) -> Sequence[Outcome]:
        """What can happen on `colour` in `mode`. The probabilities sum to 1."""

    def moves(self, colours: int, mode: Any) -> Sequence[Hashable]:
        """The modes that the controller may switch to in its own states. That takes no time."""
        return []

    def tabulate(self, colours: int) -> ReductionTables:
        """The machine as arrays, checked."""
        name = type(self).__name__
        try:
            return _tabulate(self, colours)
        except Exception as error:
            raise LtlarenaError(
                f"The reduction {name} fails with {colours} colours: {describe(error)}"
            ) from error


class Memory(NamedTuple):
    """How a strategy's mode changes: a reduction without its rewards and its ends of episodes.

    Row `mode * colours + colour` has the entries `start[row]:start[row + 1]`. The controller's
    moves from a mode are `move_target[move_start[mode]:move_start[mode + 1]]`.
    """

    start: np.ndarray
    probability: np.ndarray
    next_mode: np.ndarray
    move_start: np.ndarray
    move_target: np.ndarray

    @property
    def modes(self) -> int:
        return len(self.move_start) - 1

    @classmethod
    def none(cls, colours: int) -> Memory:
        """The memory with one mode."""
        zeros = np.zeros(colours, np.int64)
        return cls(
            np.arange(colours + 1), np.ones(colours), zeros, np.zeros(2, np.int64), zeros[:0]
        )

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Memory:
        types = (np.int64, np.float64, np.int64, np.int64, np.int64)
        return cls(*(arrays[n].astype(kind) for n, kind in zip(cls._fields, types, strict=True)))

    def check(self, colours: int) -> None:
        """Refuse arrays that are not a machine over this many colours."""
        if not (
            self.modes > 0
            and is_partition(self.start, self.modes * colours, len(self.next_mode))
            and is_partition(self.move_start, self.modes, len(self.move_target), least=0)
            and is_within(self.next_mode, 0, self.modes)
            and is_within(self.move_target, 0, self.modes)
            and self.probability.shape == self.next_mode.shape
            and np.all(self.probability > 0)
            and np.all(abs(np.add.reduceat(self.probability, self.start[:-1]) - 1) < 1e-9)
        ):
            raise LtlarenaError(f"The strategy's memory is not a machine over {colours} colours.")
        if len(self.move_target):
            _check_moves(self.move_start, self.move_target)

    def tables(self, colours: int) -> ReductionTables:
        """The reduction that has this memory, and neither pays nor discounts."""
        names, nothing = tuple(map(str, range(self.modes))), np.zeros(len(self.next_mode))
        return ReductionTables(colours, names, reward=nothing, decay=nothing, **self._asdict())


@dataclass(frozen=True, eq=False)
class ReductionTables:
    """A reduction for one number of colours. Modes are numbered, and the initial one is 0.

    Row `mode * colours + colour` has the outcomes `start[row]:start[row + 1]`. A `next_mode` of
    -1 ends the episode. Moves are as in `Memory`.
    """

    colours: int
    mode_names: tuple[str, ...]
    start: np.ndarray
    probability: np.ndarray
    reward: np.ndarray
    decay: np.ndarray
    next_mode: np.ndarray
    move_start: np.ndarray
    move_target: np.ndarray

    @property
    def modes(self) -> int:
        return len(self.mode_names)

    @cached_property
    def fingerprint(self) -> str:
        numbers = np.concatenate([self.probability, self.reward, self.decay])
        shape = (self.start, self.next_mode, self.move_start, self.move_target)
        return digest(*shape, numbers)

    def smallest_decay(self) -> float:
        """The least expected share of the future that a step gives up, of those that do."""
        lost = self.probability * np.where(self.next_mode == END, 1.0, self.decay)
        rows = np.add.reduceat(lost, self.start[:-1])
        return float(rows[rows > 0].min(initial=1.0))

    def memory(self) -> Memory:
        """The mode's dynamics given that the episode goes on, as it does outside training."""
        start, probability, next_mode = [0], [], []
        for row in range(len(self.start) - 1):
            weights: dict[int, float] = {}
            for i in range(self.start[row], self.start[row + 1]):
                if (mode := int(self.next_mode[i])) != END:
                    weights[mode] = weights.get(mode, 0.0) + self.probability[i]
            weights = weights or {row // self.colours: 1.0}
            probability += [weight / math.fsum(weights.values()) for weight in weights.values()]
            next_mode += list(weights)
            start.append(len(next_mode))
        rows = np.array(start), np.array(probability), np.array(next_mode)
        return Memory(*rows, self.move_start, self.move_target)


def _check_moves(move_start: np.ndarray, move_target: np.ndarray) -> None:
    """Refuse moves between modes that would let the controller stop time."""
    targets = np.split(move_target, move_start[1:-1])
    try:
        graphlib.TopologicalSorter({m: row.tolist() for m, row in enumerate(targets)}).prepare()
    except graphlib.CycleError as error:
        raise LtlarenaError(
            "its moves between modes form a cycle, along which the controller could stop time. "
            "Let moves go one way."
        ) from error


def _tabulate(reduction: Reduction, colours: int) -> ReductionTables:
    modes = reduction.modes(colours)
    if len(modes) > MAX_MODES:
        raise LimitError(f"it has more than the limit of {MAX_MODES:,} modes.")
    number = {mode: index for index, mode in enumerate(modes)}
    if not number or len(number) < len(modes) or None in number:
        raise LtlarenaError(f"modes() must give distinct modes other than None, not {modes!r}.")

    def index(mode: Hashable, place: str) -> int:
        if mode not in number:
            raise LtlarenaError(f"{place} leads to {mode!r}, which modes() does not list.")
        return number[mode]

    rows, start, move_start, move_target = [], [0], [0], []
    for mode in modes:
        for colour in range(colours):
            place = f"colour {colour} in mode {mode!r}"
            for outcome in _checked(reduction.outcomes(colours, mode, colour), place):
                target = mode if outcome.mode is None else outcome.mode
                after = END if outcome.end else index(target, place)
                rows.append((outcome.probability, outcome.reward, outcome.decay, after))
            start.append(len(rows))
        move_target += [index(m, f"a move from {mode!r}") for m in reduction.moves(colours, mode)]
        move_start.append(len(move_target))
    moves = np.array(move_start), np.array(move_target, np.int64)
    _check_moves(*moves)
    probability, reward, decay, next_mode = np.array(rows, np.float64).T.copy()
    names = tuple(map(str, modes))
    return ReductionTables(
        colours, names, np.array(start), probability, reward, decay, next_mode.astype(int), *moves
    )


def _checked(outcomes: Sequence[Outcome], place: str) -> list[Outcome]:
    if isinstance(outcomes, Outcome | None):
        raise LtlarenaError(f"outcomes() must return a list of Outcome, not {outcomes!r}.")
    outcomes = list(outcomes)
    for outcome in outcomes:
        if not isinstance(outcome, Outcome):
            raise LtlarenaError(f"{place} gives {outcome!r}, which is not an Outcome.")
        if not math.isfinite(outcome.reward):
            raise LtlarenaError(f"{place} has the reward {outcome.reward}. It must be finite.")
        for name in ("decay", "probability"):
            if not 0 <= (value := getattr(outcome, name)) <= 1:
                raise LtlarenaError(f"{place} has the {name} {value}. It must lie in [0, 1].")
    if abs((total := math.fsum(outcome.probability for outcome in outcomes)) - 1) > 1e-9:
        raise LtlarenaError(f"the probabilities for {place} sum to {total:g}. They must sum to 1.")
    return [outcome for outcome in outcomes if outcome.probability > 0]
