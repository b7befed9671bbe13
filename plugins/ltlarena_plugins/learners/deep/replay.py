"""The replay buffer."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ltlarena import LimitError

MAX_BYTES = 16 * 2**30


class Replay:
    """The latest transitions, each as one float32 row: observation, action, reward, discount and
    next observation. So a reward and its discount cannot part company."""

    def __init__(self, capacity: int, observation_size: int, action_size: int) -> None:
        self.widths = [observation_size, action_size, 1, 1, observation_size]
        if (size := 4 * capacity * sum(self.widths)) > MAX_BYTES:
            raise LimitError(
                f"The replay buffer needs {size / 2**30:.0f} GB, past the limit of "
                f"{MAX_BYTES >> 30} GB. Lower learner.buffer."
            )
        self.rows = np.zeros((capacity, sum(self.widths)), np.float32)
        self.added = 0

    def __len__(self) -> int:
        return min(self.added, len(self.rows))

    def add(self, *parts: np.ndarray) -> None:
        new = np.column_stack(parts)[-len(self.rows) :]
        self.rows[(self.added + np.arange(len(new))) % len(self.rows)] = new
        self.added += len(new)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return self.rows.take(rng.integers(len(self), size=count), axis=0)

    def save(self) -> dict[str, Any]:
        return {"rows": self.rows[: len(self)], "added": self.added}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self.added = saved["added"]
        self.rows[: len(self)] = saved["rows"]
