"""ltlarena: model-free reinforcement learning of LTL tasks against an adversary.

The names here, and `ltlarena.testing`, are the public API. They load on first use.
"""

# ruff: noqa: F401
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
    "sources": ("compiled",),
    "strategy": ("Strategy",),
    "task": ("Task",),
}
_HOME = {name: module for module, names in _HOMES.items() for name in names}

if TYPE_CHECKING:
    from ltlarena.errors import LimitError, LtlarenaError, LtlarenaWarning, require, warn
    from ltlarena.evaluation.optimum import Solution, solve
    from ltlarena.evaluation.worst_case import evaluate
    from ltlarena.files import read_text, read_yaml
    from ltlarena.games.environment import Environment, FiniteEnvironment, Moves, RuleEnvironment
    from ltlarena.games.finite import FiniteGame
    from ltlarena.games.graph import Graph, Player
    from ltlarena.learner import Learner, Training
    from ltlarena.limits import run_limited
    from ltlarena.logic.automaton import Automaton, colour_automaton
    from ltlarena.logic.formula import Formula
    from ltlarena.logic.hoa import parse_hoa
    from ltlarena.logic.translator import Translator
    from ltlarena.product.sampler import Sampler, action_count, draw, sample, seed_stream
    from ltlarena.product.simulator import GameSimulator, ProductSimulator, Simulator
    from ltlarena.reduction import Outcome, Reduction, ReductionTables
    from ltlarena.runs.api import load_task, run
    from ltlarena.runs.record import Run, load_run
    from ltlarena.runs.tracker import Tracker
    from ltlarena.sources import compiled
    from ltlarena.strategy import Strategy
    from ltlarena.task import Task
else:
    __all__ = sorted(_HOME)

    def __getattr__(name: str) -> Any:
        if name not in _HOME:
            raise AttributeError(f"module 'ltlarena' has no attribute {name!r}")
        return getattr(importlib.import_module(f"ltlarena.{_HOME[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
