"""A learner that waits at a gate, so that a test can strike in mid-sweep. Use: learner=gated.py"""

import os
import time
from pathlib import Path

from ltlarena_plugins.learners.minimax_q import MinimaxQ


class Gated(MinimaxQ):
    gate: str = ""
    crash: int = -1

    def group_size(self, simulator):
        return 1

    def start_group(self, simulator, seeds, budget):
        (seed,) = seeds
        if seed == self.crash:
            raise ZeroDivisionError("a crash made by the test")
        if seed >= 2 and self.gate and not Path(self.gate, "open").exists():
            Path(self.gate, f"waiting-{os.getpid()}").touch()
            while not Path(self.gate, "open").exists():
                time.sleep(0.05)
        return super().start_group(simulator, seeds, budget)
