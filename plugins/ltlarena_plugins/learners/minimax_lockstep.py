"""The loop of `minimax_loop`, for several seeds at once on one core, with the same results.

One seed's moves form a chain of dependent loads and coin flips, on which a processor mostly
waits. Here no branch depends on a coin, and the seeds take turns, so their chains overlap.
"""

import numpy as np
from numba import njit
from numba import uint64 as u64

from ltlarena import Sampler, action_count, draw, sample
from ltlarena_plugins.learners.minimax_loop import EXTRA, GREEDY, SIGN, VALUE, Schedule, refuel
from ltlarena_plugins.learners.simd import LANES, pick, prefetch, set_and_scan

WIDEST = 4 * LANES


@njit(cache=True, nogil=True, _nrt=False)
def learn(
    sampler: Sampler,
    kinds: np.ndarray,
    table: np.ndarray,
    lanes: np.ndarray,
    spare: np.ndarray,
    schedule: Schedule,
    stop: int,
    blocks: tuple[int, ...],
) -> None:
    """Advance every lane to `stop` steps. This reorders `lanes`.

    `table` is flat, and the action values of a row fill `len(blocks)` vectors.
    """
    width = u64(len(blocks) * LANES)
    stride = width + u64(EXTRA)
    value, sign, greedy = width + u64(VALUE), width + u64(SIGN), width + u64(GREEDY)
    active, spent = len(lanes), -1
    while active:
        if spent < 0:
            for j in range(active - 1, -1, -1):
                if lanes[j].fuel <= 0 and not refuel(lanes[j], schedule, stop):
                    active -= 1
                    spare[0] = lanes[j]
                    lanes[j] = lanes[active]
                    lanes[active] = spare[0]

        for i in range(u64(active)):
            lane = lanes[i]
            row = (lane.offset + lane.state) * stride
            lane.stream, choosing, moving = draw(lane.stream)
            lane.action = pick(
                (choosing >> u64(32) < lane.explore) | (table[row + value] == 0),
                (choosing & u64(0xFFFFFFFF)) * action_count(sampler, lane.state) >> u64(32),
                u64(np.int64(table[row + greedy])),
            )
            lane.next, lane.kind = sample(sampler, lane.state, lane.action, moving)
            prefetch(table, (lane.offset + lane.next) * stride + value)

        spent = 0  # turns negative when some lane's fuel runs out
        for i in range(u64(active)):
            lane = lanes[i]
            row, kind = (lane.offset + lane.state) * stride, kinds[lane.kind]
            future = table[(lane.offset + lane.next) * stride + value]
            old, side = table[row + lane.action], table[row + sign]
            new = old + lane.rate * (side * (kind.reward + kind.discount * future) - old)
            best, column = set_and_scan(table, row, lane.action, new, blocks)
            table[row + value], table[row + greedy] = side * best, column
            lane.state = lane.next
            lane.fuel -= kind.cost
            spent |= lane.fuel - 1
