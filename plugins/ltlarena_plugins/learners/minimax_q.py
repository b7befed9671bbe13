from collections.abc import Sequence

import numpy as np

from ltlarena import Learner, Player, ProductSimulator, Simulator, Strategy, Training, seed_stream
from ltlarena_plugins.learners import minimax_lockstep, minimax_loop
from ltlarena_plugins.learners.minimax_loop import ENDED, EXTRA, GREEDY, KIND, LANE, SIGN, Schedule
from ltlarena_plugins.learners.simd import LANES
from ltlarena_plugins.learners.tabular import allocate, check_between

_MOST_SEEDS = 16
_GROUP_BYTES = 2**30
_TICKS = 1000  # the schedules move at least this often over a budget, and once in as many steps


class MinimaxQ(Learner):
    """Tabular minimax-Q (Littman 1994), with linear schedules for exploration and rate."""

    horizon: int = 1000
    explore_start: float = 1.0
    explore_end: float = 0.1
    rate_start: float = 0.5
    rate_end: float = 0.05

    def __post_init__(self) -> None:
        check_between(1, 1e15, horizon=self.horizon)
        check_between(0, 1, explore_start=self.explore_start, explore_end=self.explore_end)
        check_between(0, 1, rate_start=self.rate_start, rate_end=self.rate_end)

    def schedule(self, budget: int) -> Schedule:
        tick = min(max(budget // _TICKS, 1), _TICKS)
        ends = (self.explore_start, self.explore_end, self.rate_start, self.rate_end)
        return Schedule(int(budget), int(tick), int(self.horizon), *map(float, ends))

    def start(self, simulator: Simulator, seed: int, budget: int) -> Training:
        return self.start_group(simulator, [seed], budget)[0]

    def group_size(self, simulator: Simulator) -> int:
        product = simulator.product()
        size = len(product.owner) * (_width(product) + EXTRA) * 8
        return min(max(_GROUP_BYTES // size, 1), _MOST_SEEDS)

    def start_group(self, simulator: Simulator, seeds: Sequence[int], budget: int) -> list[Training]:
        group = Group(simulator.product(), seeds, self.schedule(budget))
        return [_Seat(group, index) for index in range(len(seeds))]


class Group:
    """The tables and lanes of seeds that learn side by side."""

    def __init__(self, product: ProductSimulator, seeds: Sequence[int], schedule: Schedule) -> None:
        self.product, self.schedule, self.width = product, schedule, _width(product)
        self.kinds = np.zeros(len(product.reward), KIND)
        self.kinds["reward"], self.kinds["discount"] = product.reward, product.discount
        self.kinds["cost"] = product.steps + ENDED * product.end
        self.table = allocate(len(seeds), len(product.owner), self.width + EXTRA)
        self.table[:, :, : self.width] = np.where(
            np.arange(self.width) < product.actions[:, None], 0.0, -np.inf
        )
        self.table[:, :, self.width + SIGN] = np.where(product.owner == Player.CONTROLLER, 1, -1)
        self.lanes = np.zeros(len(seeds), LANE)
        self.lanes["stream"] = [seed_stream(seed) for seed in seeds]
        self.lanes["offset"] = np.arange(len(seeds)) * len(product.owner)
        self.step = -1
        self.advance(0)  # compiles or loads the loops, which is no part of training

    def advance(self, step: int) -> None:
        if step <= self.step:
            return
        self.step = step
        if len(self.lanes) > 1 and self.width <= minimax_lockstep.WIDEST:
            self.advance_in_lockstep(step)
        else:
            self.advance_plainly(step)

    def advance_plainly(self, step: int) -> None:
        rows = self.table.reshape(-1, self.width + EXTRA)
        minimax_loop.learn(self.product.sampler, self.kinds, rows, self.lanes, self.schedule, step)

    def advance_in_lockstep(self, step: int) -> None:
        tables = (self.product.sampler, self.kinds, self.table.ravel())
        blocks = (0,) * (self.width // LANES)
        minimax_lockstep.learn(*tables, self.lanes, np.zeros(1, LANE), self.schedule, step, blocks)


class _Seat(Training):
    """One seed of a group. Advancing any of them advances all."""

    def __init__(self, group: Group, index: int) -> None:
        self.group, self.index = group, index

    def advance(self, step: int) -> None:
        self.group.advance(step)

    def strategy(self) -> Strategy:
        group = self.group
        return group.product.strategy(group.table[self.index, :, group.width + GREEDY])


def _width(product: ProductSimulator) -> int:
    return -(-int(product.actions.max()) // LANES) * LANES
