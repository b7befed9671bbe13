"""The time to build a leaderboard from 10,000 records. They are made up, and are thrown away.

python benchmarks/ranking.py
"""

import itertools
import json
import shutil
import tempfile
from pathlib import Path

import numpy as np

import ltlarena
from common import LTLARENA, measure, print_machine, print_table


def main(folder: Path) -> None:
    print_machine()
    (real,) = ltlarena.run("task=nav1", "steps=1e7", f"store={folder / 'real'}")
    rng, steps = np.random.default_rng(0), [step for step, _ in real.record["curve"]]
    for task, method, seed in itertools.product(range(20), range(50), range(10)):
        curve = list(zip(steps, np.sort(rng.random(len(steps))).tolist(), strict=True))
        record = real.record | {"task": f"task{task}", "reduction": f"method{method}", "seed": seed}
        record |= {"curve": curve, "value": curve[-1][1]}
        record["fingerprints"] = record["fingerprints"] | {"game": str(task)}
        place = folder / "made" / str(task) / str(method) / str(seed)
        place.mkdir(parents=True)
        (place / "result.json").write_text(json.dumps(record))
        if method == seed == 0:
            for name in ("task.npz", "task.png"):
                shutil.copy(real.folder / name, place.parents[1])
    words = [
        "leaderboard",
        "build",
        str(folder / "made"),
        "--no-published",
        "--out",
        str(folder / "board"),
    ]
    seconds, megabytes, _ = measure([*LTLARENA, *words])
    row = ("20 tasks, 50 methods, 10 seeds", f"{seconds:.1f}", f"{megabytes:.0f}")
    print_table(["10,000 records", "s", "peak MB"], [row])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
