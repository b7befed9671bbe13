"""The steps that MPG needs to come within 0.01 of the optimum and stay, with both learners.

python benchmarks/sample_efficiency.py [STORE]    # resumes in that store

counterfactual_q runs on seeds 100 to 109; its defaults were chosen on seeds 0 to 9. minimax_q's
schedules stretch with its budget, so it gets the best of several budgets: the published runs, and
new runs where those are cheap.
"""

import json
import math
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import ltlarena
from common import ROOT, print_table

CORRIDOR = ["env=grid", f"env.path={ROOT / 'examples/games/corridor.grid'}", "ltl=F a & G !d"]
BUDGETS = {"nav1": 1e5, "nav2": 1e6, "corridor": 1e6, "nav3": 1e7}
BUDGETS |= dict.fromkeys(("garbage_far", "garbage_mid", "garbage_near"), 1e7)

Record = dict[str, Any]


def arrival(record: Record) -> float:
    first = math.inf
    for step, value in record["curve"]:
        first = min(first, step) if value >= record["optimum"] - 0.01 else math.inf
    return first


def ninth(records: Sequence[Record]) -> float:
    """The step by which nine seeds of ten have arrived for good."""
    return sorted(map(arrival, records))[math.ceil(0.9 * len(records)) - 1]


def rows(store: str) -> Iterator[Sequence[str]]:
    published = defaultdict(lambda: defaultdict(list))
    for path in (ROOT / "leaderboard/records").glob("*/mpg-minimax_q/*/result.json"):
        record = json.loads(path.read_text())
        published[record["task"]][record["steps"]].append(record)
    for name, budget in BUDGETS.items():
        words = [
            *(CORRIDOR if name == "corridor" else [f"task={name}"]),
            "seeds=10",
            "pictures=false",
        ]
        words += ["reduction=mpg", f"store={store}"]
        runs = ltlarena.run(*words, "learner=counterfactual_q", f"steps={budget:.0f}", "seed=100")
        ours, theirs = [run.record for run in runs], published[name]
        for steps in () if name.startswith("garbage") else (10**5, 10**6, 10**7, 10**8):
            if steps not in theirs:
                theirs[steps] = [run.record for run in ltlarena.run(*words, f"steps={steps}")]
        best = min(map(ninth, theirs.values()))
        bound, sign = (best, "") if math.isfinite(best) else (max(theirs), ">")
        arrived = sum(math.isfinite(arrival(record)) for record in ours)
        cells = (f"{ninth(ours):.1e}", f"{sign}{bound:.1e}", f"{sign}{bound / ninth(ours):.0f}x")
        yield name, f"{budget:.0e}", f"{arrived}/10", *cells


if __name__ == "__main__":
    head = ["task", "budget", "seeds there", "counterfactual_q", "minimax_q", "fewer"]
    print_table(head, rows(sys.argv[1] if sys.argv[1:] else "runs"))
