"""Minimax-Q as a plain loop over one seed: the statement of the algorithm.

`minimax_lockstep` computes the very same numbers faster, and is tested against this.

A row of the table holds a state's action values as its owner sees them, so that both players
maximise, and ends with three cached entries: the value for the controller, the owner's sign, and
the greedy action.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numba import uint64 as u64

from ltlarena import Sampler, action_count, draw, sample

EXTRA = 4  # entries of a row after the action values
VALUE, SIGN, GREEDY = 0, 1, 2  # their places

# A lane is one seed's progress.
LANE = np.dtype(
    [
        ("stream", "u8"),
        ("state", "u8"),
        ("fuel", "i8"),  # steps until `refuel` must run
        ("explore", "u8"),  # the chance of a random action, times 2^32
        ("rate", "f8"),
        ("offset", "u8"),  # where its rows begin
        ("action", "u8"),
        ("next", "u8"),
        ("kind", "u8"),
        ("due", "i8"),  # the step at which the fuel runs out
        ("episode_end", "i8"),
    ],
    align=True,
)

# A transition's cost in fuel is its steps, plus this if it ends the episode.
ENDED = 2**40
KIND = np.dtype([("reward", "f8"), ("discount", "f8"), ("cost", "i8"), ("unused", "i8")])


class Schedule(NamedTuple):
    """Exploration and the learning rate fall linearly over `budget`, once in `tick` steps."""

    budget: int
    tick: int
    horizon: int
    explore_start: float
    explore_end: float
    rate_start: float
    rate_end: float


@njit(cache=True, nogil=True)
def refuel(lane: Any, schedule: Schedule, stop: int) -> bool:
    """Do the rare work: restart an episode, and follow the schedules. False once at `stop`."""
    ended = lane.fuel < 0
    step = lane.due - (lane.fuel + ENDED if ended else lane.fuel)
    # A time limit is a truncation: the last update has already bootstrapped through it.
    if ended or step == lane.episode_end:
        lane.state, lane.episode_end = 0, step + schedule.horizon
    tick = step - step % schedule.tick
    done = min(tick / schedule.budget, 1.0)
    explore = schedule.explore_start + done * (schedule.explore_end - schedule.explore_start)
    lane.explore = u64(explore * 2.0**32)
    lane.rate = schedule.rate_start + done * (schedule.rate_end - schedule.rate_start)
    lane.due = max(step, min(stop, lane.episode_end, tick + schedule.tick))
    lane.fuel = lane.due - step
    return step < stop


@njit(cache=True, nogil=True)
def learn(
    sampler: Sampler,
    kinds: np.ndarray,
    table: np.ndarray,
    lanes: np.ndarray,
    schedule: Schedule,
    stop: int,
) -> None:
    """Advance each lane to `stop` steps, one after another."""
    width = table.shape[1] - EXTRA
    for lane in lanes:
        rows = table[lane.offset :]
        while refuel(lane, schedule, stop):
            stream, state, fuel = lane.stream, lane.state, lane.fuel
            explore, rate = lane.explore, lane.rate
            while fuel > 0:
                stream, choosing, moving = draw(stream)
                count = action_count(sampler, state)
                if choosing >> u64(32) < explore or rows[state, width + VALUE] == 0:
                    action = (choosing & u64(0xFFFFFFFF)) * count >> u64(32)
                else:
                    action = u64(np.int64(rows[state, width + GREEDY]))
                after, index = sample(sampler, state, action, moving)
                kind = kinds[index]

                # Q(s, a) += rate * (r + discount * V(s') - Q(s, a)), with V = max Q or min Q.
                sign = rows[state, width + SIGN]
                target = sign * (kind.reward + kind.discount * rows[after, width + VALUE])
                rows[state, action] += rate * (target - rows[state, action])
                greedy, best = u64(0), rows[state, 0]
                for other in range(u64(1), count):
                    if rows[state, other] > best:
                        greedy, best = other, rows[state, other]
                rows[state, width + VALUE] = sign * best
                rows[state, width + GREEDY] = np.int64(greedy)

                state = after
                fuel -= kind.cost
            lane.stream, lane.state, lane.fuel = stream, state, fuel
