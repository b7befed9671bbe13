"""The deep learners on RLlib's multi-agent stack. They have the settings of their plain twins."""

import contextlib
import importlib.util
from typing import Any

from ltlarena import Simulator, Training, ray_session, require
from ltlarena_plugins.learners.deep.dqn import DQN
from ltlarena_plugins.learners.deep.tqc import TQC
from ltlarena_plugins.learners.tabular import check_between


class RLlibDQN(DQN):
    """Minimax DQN on RLlib, for discrete actions. Both agents share one module."""

    envs: int = 16
    runners: int = 0
    fragment: int = 16

    def __post_init__(self) -> None:
        super().__post_init__()
        _check(self)

    def start(self, simulator: Simulator, seed: int, budget: int) -> Training:
        with _connected(self) as session:
            from ltlarena_plugins.learners.rllib.dqn import RLlibDQNTraining

            return RLlibDQNTraining(self, simulator.live(), seed, budget).hold(session)


class RLlibTQC(TQC):
    """Truncated quantile critics on RLlib, for continuous actions: one module for each agent."""

    envs: int = 16
    runners: int = 0
    fragment: int = 16

    def __post_init__(self) -> None:
        super().__post_init__()
        _check(self)

    def start(self, simulator: Simulator, seed: int, budget: int) -> Training:
        with _connected(self) as session:
            from ltlarena_plugins.learners.rllib.tqc import RLlibTQCTraining

            return RLlibTQCTraining(self, simulator.live(), seed, budget).hold(session)


def _check(settings: RLlibDQN | RLlibTQC) -> None:
    check_between(0, 4096, runners=settings.runners)
    check_between(1, 1e6, fragment=settings.fragment)


def _connected(settings: Any) -> contextlib.ExitStack:
    """RLlib starts Ray by itself even with no remote runner, so it is started first, with care."""
    if not all(map(importlib.util.find_spec, ("ray", "torch"))):
        require("ray.rllib", "rllib")
        require("torch", "rllib")
    with contextlib.ExitStack() as session:
        settings.check_device()
        session.enter_context(ray_session())
        require("ray.rllib", "rllib")
        return session.pop_all()
