"""The learner interface."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from ltlarena.plugin import Plugin
from ltlarena.product.simulator import Simulator
from ltlarena.strategy import Strategy


class Training(ABC):
    """One seed's learning, which the runner pauses whenever it likes.

    Neither the pauses nor calls of `strategy` may change what is learned.
    """

    @abstractmethod
    def advance(self, step: int) -> None:
        """Learn until `step` labels have been read in all."""

    @abstractmethod
    def strategy(self) -> Strategy:
        """The controller's strategy as it stands."""


class Learner(Plugin, ABC):
    """A model-free learning algorithm."""

    #: True if trainings share no state and release the GIL, so that threads can use all cores.
    threaded: ClassVar[bool] = False

    @abstractmethod
    def start(self, simulator: Simulator, seed: int, budget: int) -> Training:
        """Begin a training that will be advanced to `budget` steps."""

    def group_size(self, simulator: Simulator) -> int:
        """How many seeds `start_group` gains from having together."""
        return 1

    def start_group(
        self, simulator: Simulator, seeds: Sequence[int], budget: int
    ) -> list[Training]:
        """Begin trainings that will be advanced in turn to the same steps, and so may share work.

        Each must learn just what it would learn alone.
        """
        return [self.start(simulator, seed, budget) for seed in seeds]
