"""The loop that all deep learners run, in plain torch and on RLlib."""

import contextlib
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import torch

from ltlarena import LiveSimulator, Training
from ltlarena_plugins.learners.deep.settings import DeepLearner


class DeepTraining(Training):
    """Alternates a round of play with the updates that it earns. `parts` is what a snapshot
    holds: objects with `save` and `restore`."""

    def __init__(self, settings: DeepLearner, live: LiveSimulator, seed: int, budget: int) -> None:
        self.live, self.budget, self.rng = live, budget, np.random.default_rng(seed)
        self.threads, self.device = settings.threads, settings.device
        self.round_steps = settings.envs  # the most that a round can take
        self.steps, self.credit = 0, 0.0
        self.parts: dict[str, Any] = {}

    @abstractmethod
    def round(self) -> None:
        """Play, add to `steps`, and learn."""

    def advance(self, step: int) -> None:
        with self.running():
            while self.steps + self.round_steps <= step:
                self.round()

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        before = torch.get_num_threads()
        torch.set_num_threads(self.threads)
        try:
            yield
        finally:
            torch.set_num_threads(before)

    def updates_due(self, earned: float) -> range:
        """Add to the credit, and spend its whole part."""
        due, self.credit = divmod(self.credit + earned, 1)
        return range(int(due))

    def tensor(self, array: np.ndarray) -> torch.Tensor:
        return torch.from_numpy(array).to(self.device)

    def save(self) -> dict[str, Any]:
        own = {"steps": self.steps, "credit": self.credit, "rng": self.rng.bit_generator.state}
        return own | {name: part.save() for name, part in self.parts.items()}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self.steps, self.credit = saved["steps"], saved["credit"]
        self.rng.bit_generator.state = saved["rng"]
        for name, part in self.parts.items():
            part.restore(saved[name])
