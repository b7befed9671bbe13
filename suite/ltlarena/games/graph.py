"""The arrays that finite games and their products share."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np


class Player(IntEnum):
    CONTROLLER = 0
    ADVERSARY = 1


class Graph(NamedTuple):
    """States, their choices, and each choice's weighted edges. The initial state is 0.

    State `s` has the choices `choice_start[s]:choice_start[s + 1]`; its action `a` is the choice
    `choice_start[s] + a`. Choice `c` has the edges `edge_start[c]:edge_start[c + 1]`.
    """

    owner: np.ndarray  # int8
    choice_start: np.ndarray  # int64
    edge_start: np.ndarray  # int64
    target: np.ndarray  # int32
    probability: np.ndarray  # float64

    @property
    def states(self) -> int:
        return len(self.owner)

    @property
    def choices(self) -> int:
        return len(self.edge_start) - 1

    def choice_state(self) -> np.ndarray:
        """The state that each choice belongs to."""
        return rows_of(self.choice_start)

    def edge_choice(self) -> np.ndarray:
        """The choice that each edge belongs to."""
        return rows_of(self.edge_start)

    def keep(self, kept: np.ndarray) -> Graph:
        """The graph with only the choices of a mask, which leaves every state at least one."""
        widths = np.diff(self.edge_start)
        edges = np.repeat(kept, widths)
        return Graph(
            self.owner,
            starts_of(kept)[self.choice_start],
            starts_of(widths[kept]),
            self.target[edges],
            self.probability[edges],
        )


def rows_of(start: np.ndarray) -> np.ndarray:
    """The row of each entry, given where the rows start."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def starts_of(lengths: np.ndarray) -> np.ndarray:
    """Where the rows start, given their lengths."""
    start = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=start[1:])
    return start


def entries_of(start: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The entries of some rows, one row after another, and where each row starts among them."""
    lengths = start[rows + 1] - start[rows]
    first = starts_of(lengths)
    return np.arange(first[-1]) + np.repeat(start[rows] - first[:-1], lengths), first


def is_partition(start: np.ndarray, rows: int, entries: int, least: int = 1) -> bool:
    """Whether `start` cuts `entries` into `rows` rows of at least `least` entries each."""
    return bool(
        start.shape == (rows + 1,)
        and start[0] == 0
        and start[-1] == entries
        and np.all(np.diff(start) >= least)
    )


def is_within(values: np.ndarray, low: int, high: int) -> bool:
    """Whether `values` is a vector with entries from `low` up to but excluding `high`."""
    return bool(values.ndim == 1 and np.all((values >= low) & (values < high)))


def draw_entries(
    before: np.ndarray, start: np.ndarray, rows: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """An entry of each of some rows, whose probabilities sum to 1. Row r has the entries
    `start[r]:start[r + 1]`, and `before[i]` is the sum of all probabilities before entry i."""
    drawn = before[start[rows]] + rng.random(len(rows))
    return np.minimum(before.searchsorted(drawn, "right"), start[rows + 1]) - 1
