"""What a run costs besides learning: start-up, evaluation and memory.

python benchmarks/overheads.py
"""

import statistics
import tempfile
import time
from pathlib import Path

import ltlarena
from common import LTLARENA, measure, print_machine, print_table

REPEATS = 5


def garbage_map(rows: int) -> str:
    """The garbage map with more empty rows, which multiplies its states."""
    top = ["." * 6 + "t...", *["." * 10] * 4, "...#######"]
    room = [". " * 7 + cells for cells in ("w w r+w", "w w w", "w w w", "w w c+w")]
    return "\n".join([*map(" ".join, top), *room, *[". " * 10] * (rows - 10)])


def main(folder: Path) -> None:
    print_machine()
    stores = (f"store={folder / str(number)}" for number in range(100))
    timings = []
    for words in (["--help"], ["run", "task=nav2", "steps=1e6"]):
        runs = [measure([*LTLARENA, *words, next(stores)]).seconds for _ in range(REPEATS + 1)]
        timings.append((f"`ltlarena {' '.join(words)}`", f"{statistics.median(runs[1:]):.2f}"))
    print_table(["warm, from start to exit", "median s"], timings)

    rows = []
    for name, seeds in (("nav3", 1), ("nav3", 8), ("garbage_far", 1), ("garbage_far", 4)):
        words = (f"task={name}", "steps=1e8", f"seeds={seeds}", "cores=1", "pictures=false")
        runs = ltlarena.run(*words, next(stores))
        judged, trained = (sum(r.record[f"{k}_cpu_s"] for r in runs) for k in ("evaluate", "train"))
        task, strategy, begun = runs[0].task(), runs[0].strategy(), time.process_time()
        ltlarena.evaluate(task, strategy)
        once = 1000 * (time.process_time() - begun)
        rows.append((f"{name}, seeds={seeds}", f"{judged / (judged + trained):.1%}", f"{once:.1f}"))
    print_table(["MPG, 1e8 steps", "evaluation's share of CPU", "ms for the last one"], rows)

    rows = []
    for height, steps in ((10, "1e6"), (10, "1e8"), (30, "1e6"), (94, "1e6"), (94, "1e8")):
        (folder / "map").write_text(garbage_map(height))
        words = ["task=garbage_far", f"env.path={folder / 'map'}"]
        states = ltlarena.load_task(*words).game.graph.states
        peak = measure([*LTLARENA, "run", *words, f"steps={steps}", "pictures=false", next(stores)])
        rows.append((f"{states:,}", steps, f"{peak.megabytes:.0f}"))
    print_table(["game states", "steps", "peak MB"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
