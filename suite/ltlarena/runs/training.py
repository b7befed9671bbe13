"""Training a group of seeds, and judging them along the way."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from ltlarena.errors import LtlarenaError
from ltlarena.evaluation.worst_case import Judge
from ltlarena.learner import Learner
from ltlarena.product.simulator import Simulator
from ltlarena.strategy import Strategy
from ltlarena.task import Task

FIRST_CHECKPOINT = 1000
_PAUSES, _LONGEST_STRIDE = 50, 2_000_000


@dataclass
class Trained:
    """One seed's result. Seeds that trained together share the CPU time equally."""

    seed: int
    strategy: Strategy
    curve: list[tuple[int, float]] = field(default_factory=list)
    train_cpu_s: float = 0.0
    evaluate_cpu_s: float = 0.0


def checkpoints(budget: int, per_decade: int) -> list[int]:
    """Log-spaced steps, rounded to two digits, that end with the budget."""
    start = FIRST_CHECKPOINT if budget >= 10 * FIRST_CHECKPOINT else 1
    steps = {int(float(f"{start * 10 ** (i / per_decade):.2g}")) for i in range(16 * per_decade)}
    return [*sorted(step for step in steps if step < budget), budget]


def train(
    task: Task,
    simulator: Simulator,
    learner: Learner,
    seeds: Sequence[int],
    stops: Sequence[int],
    clock: Callable[[], float] = time.process_time,
) -> Iterator[int | Trained]:
    """Yield the steps of each stretch of learning, over all seeds, and at last each result."""
    trainings = learner.start_group(simulator, seeds, stops[-1])
    judges = [Judge(task) for _ in seeds]
    results: dict[int, Trained] = {}
    stride = min(max(stops[-1] // _PAUSES, 1), _LONGEST_STRIDE)
    step, spent = 0, 0.0
    for stop in stops:
        while step < stop:
            before, step, begun = step, min(step + stride, stop), clock()
            for training in trainings:
                training.advance(step)
            spent += clock() - begun
            yield (step - before) * len(seeds)
        for seed, training, judge in zip(seeds, trainings, judges, strict=True):
            begun = clock()
            if not isinstance(strategy := training.strategy(), Strategy):
                raise LtlarenaError(f"strategy() must give an ltlarena.Strategy, not {strategy!r}.")
            result = results.setdefault(seed, Trained(seed, strategy))
            result.strategy, result.train_cpu_s = strategy, spent / len(seeds)
            result.curve.append((stop, judge(strategy)))
            result.evaluate_cpu_s += clock() - begun
    yield from results.values()
