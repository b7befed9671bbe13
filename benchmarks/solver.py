"""The solver's time and memory against size, each as a whole `ltlarena solve` process.

python benchmarks/solver.py [values.tsv]

values.tsv has the columns name, type, states and optimum, and NAME.prism and NAME.hoa beside it.
"""

import csv
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from common import LTLARENA, measure, print_machine, print_table, prism_task


def solve(words: Sequence[str]) -> tuple[str, float, str, str]:
    seconds, megabytes, output = measure([*LTLARENA, "solve", *words])
    states, value = re.search(r"product: (\S+).*guarantees (\S+),", output, re.DOTALL).groups()
    return states, float(value), f"{seconds:.1f}", f"{megabytes:.0f}"


def minefield(side: int) -> str:
    """A square with traps strewn over it, so that most values lie between 0 and 1."""
    cells = np.where(np.random.default_rng(side).random((side, side)) < 0.2, "(d)", ".")
    cells[:2, :2], cells[-2:, -2:] = ".", "(a)"
    return "\n".join(map(" ".join, cells))


def scaling(folder: Path) -> Iterator[Sequence[object]]:
    for rooms in (200, 2000, 20_000):
        yield "vaults, 10 colours", *solve(["env=vaults", "env.colours=10", f"env.rooms={rooms}"])
    for side in (25, 80, 250):
        (folder / "map").write_text(minefield(side))
        words = ["env=grid", f"env.path={folder / 'map'}", "ltl=F a & G !d"]
        yield f"minefield, {side}x{side}", *solve(words)


def main() -> None:
    print_machine()
    solve(["task=garbage_far"])  # compiles
    head = ["game", "product states", "optimum", "s", "peak MB"]
    for listing in map(Path, sys.argv[1:]):
        rows, errors = [], []
        for game in csv.DictReader(listing.read_text().splitlines(), delimiter="\t"):
            rows.append(
                (game["name"], *solve(prism_task(listing.with_name(f"{game['name']}.prism"))))
            )
            errors.append(abs(rows[-1][2] - float(game["optimum"])))
        print_table(head, rows)
        print(f"\nlargest difference from {listing.name} over {len(rows)} games: {max(errors):.1e}")
        if max(errors) > 1e-6:
            sys.exit("Some optimum disagrees.")
    with tempfile.TemporaryDirectory() as scratch:
        print_table(head, scaling(Path(scratch)))


if __name__ == "__main__":
    main()
