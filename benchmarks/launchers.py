"""One sweep on the plain launcher and on a local Ray, with a check that the results are equal.

python benchmarks/launchers.py [STEPS]

Each job has one seed, so the plain launcher uses one core.
"""

import sys
import tempfile
from pathlib import Path

import ltlarena
from common import LTLARENA, measure, print_machine, print_table


def main(folder: Path) -> None:
    print_machine()
    steps = sys.argv[1] if sys.argv[1:] else "2.5e8"
    sweep = [
        "run",
        "-m",
        "task=nav1,nav2,nav3",
        "reduction=pg,mpg,tmpg,apg",
        "seed=0,1",
        "pictures=false",
    ]
    measure([*LTLARENA, "run", "task=nav1", "steps=1e3", f"store={folder / 'warm'}"])
    seconds, curves = {}, {}
    for launcher in ("basic", "ray"):
        words = [f"steps={steps}", f"hydra/launcher={launcher}", f"store={folder / launcher}"]
        seconds[launcher] = measure([*LTLARENA, *sweep, *words]).seconds
        runs = map(ltlarena.load_run, (folder / launcher).glob("*/*/seed*"))
        curves[launcher] = {run.record["id"]: run.record["curve"] for run in runs}
    rows = [
        (name, f"{took:.0f}", f"{seconds['basic'] / took:.2f}x") for name, took in seconds.items()
    ]
    print_table([f"{len(curves['ray'])} runs of {steps} steps", "wall s", "speed"], rows)
    if curves["basic"] != curves["ray"]:
        sys.exit("The launchers' curves differ.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
