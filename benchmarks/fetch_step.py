"""Where the time of the arm's step goes, in the live product under MPG."""

import cProfile
import pstats

import numpy as np

import ltlarena
from common import print_machine, print_table
from ltlarena import Player

STEPS = 20_000


def row(count: int) -> tuple[object, ...]:
    episodes = (
        ltlarena.load_simulator("task=fetch1").live().episodes(count, np.random.default_rng(0))
    )
    profile = cProfile.Profile()
    for _ in range(STEPS // count):
        profile.runcall(episodes.step, *(episodes.scripted(None, player) for player in Player))
    found = pstats.Stats(profile)
    inside = sum(times[2] for (_, _, name), times in found.stats.items() if "mujoco" in name)
    return count, f"{found.total_tt / STEPS * 1e6:.0f}", f"{inside / found.total_tt:.0%}"


print_machine()
print_table(("copies", "microseconds a step", "inside MuJoCo"), map(row, (4, 32, 1000)))
