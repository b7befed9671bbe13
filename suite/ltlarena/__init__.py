"""ltlarena: model-free reinforcement learning of LTL tasks against an adversary.

The names here, and `ltlarena.testing`, are the public API. They load on first use.
"""

import importlib
from typing import TYPE_CHECKING, Any

_HOMES = {
    "errors": ("LimitError", "LtlarenaError", "LtlarenaWarning", "require", "warn"),
    "evaluation.optimum": ("Solution", "solve"),
    "evaluation.worst_case": ("evaluate",),
    "files": ("read_text", "read_yaml"),
    "games.environment": ("Environment", "FiniteEnvironment", "Moves", "RuleEnvironment"),
    "games.finite": ("FiniteGame",),
    "games.graph": ("Graph", "Player"),
    "learner": ("Learner", "Training"),
    "limits": ("run_limited",),
    "logic.automaton": ("Automaton", "colour_automaton"),
    "logic.formula": ("Formula",),
    "logic.hoa": ("parse_hoa",),
    "logic.translator": ("Translator",),
    "product.sampler": ("Sampler", "action_count", "draw", "sample", "seed_stream"),
    "product.simulator": ("GameSimulator", "ProductSimulator", "Simulator"),
    "reduction": ("Outcome", "Reduction", "ReductionTables"),
    "runs.api": ("load_task", "run"),
    "runs.record": ("Run", "load_run"),
    "runs.tracker": ("Tracker",),
    "strategy": ("Strategy",),
    "task": ("Task",),
}
_HOME = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME)

if TYPE_CHECKING:
    pass
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOME:
            raise AttributeError(f"module 'ltlarena' has no attribute {name!r}")
        return getattr(importlib.import_module(f"ltlarena.{_HOME[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
