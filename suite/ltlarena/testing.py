"""Conformance checks for plugin authors. Each raises `ConformanceError`, so it works as a test:

def test_my_reduction():
    ltlarena.testing.check_reduction(MyReduction())
"""

import itertools
import tempfile
from pathlib import Path

import numpy as np

from ltlarena.errors import LtlarenaError
from ltlarena.evaluation.optimum import solve
from ltlarena.evaluation.worst_case import evaluate
from ltlarena.games.environment import FiniteEnvironment
from ltlarena.games.finite import FiniteGame
from ltlarena.games.graph import Graph
from ltlarena.games.random import random_game
from ltlarena.learner import Learner
from ltlarena.logic.automaton import colour_automaton
from ltlarena.logic.formula import parse_formula
from ltlarena.logic.hoa import parse_hoa
from ltlarena.logic.translator import Translator
from ltlarena.product.simulator import Simulator
from ltlarena.reduction import Outcome, Reduction
from ltlarena.runs.tracker import Tracker
from ltlarena.task import Task

__all__ = [
    "ConformanceError",
    "check_environment",
    "check_learner",
    "check_reduction",
    "check_tracker",
    "check_translator",
]


class ConformanceError(LtlarenaError, AssertionError):
    """A plugin breaks its interface's contract."""


def _expect(condition: object, plugin: object, complaint: str) -> None:
    if not condition:
        raise ConformanceError(f"{type(plugin).__name__} {complaint}.")


def check_reduction(reduction: Reduction) -> None:
    """It is a well-formed machine for 1 to 10 colours, and the same one each time it is asked."""
    for colours in range(1, 11):
        try:
            first, second = reduction.tabulate(colours), reduction.tabulate(colours)
        except LtlarenaError as error:
            raise ConformanceError(str(error)) from error
        _expect(
            first.fingerprint == second.fingerprint,
            reduction,
            "gives other outcomes each time. Express chance with Outcome(probability=...)",
        )


def check_environment(environment: FiniteEnvironment) -> None:
    """Its game is well formed and the same each time, and it can be drawn."""
    from ltlarena.pictures.canvas import figure

    try:
        game, again = environment.game(), environment.game()
    except LtlarenaError as error:
        raise ConformanceError(str(error)) from error
    _expect(
        game.fingerprint == again.fingerprint,
        environment,
        "gives another game each time. Make any seed a setting",
    )
    own = np.flatnonzero(game.graph.owner == 0).tolist()
    for actions in ({}, {state: game.actions(state)[0] for state in own}):
        with figure(4, 4) as made:
            environment.draw(made.add_subplot(), game, actions)


def check_translator(translator: Translator) -> None:
    """Its automata accept and reject the right words, whatever its own precedence rules."""
    words = {  # the letters of a prefix, and of a cycle that repeats for ever
        "GF a": {("", "b a"): True, ("a", "b"): False},
        "FG a | GF b": {("b", "a"): True, ("", "a -"): False, ("", "b -"): True},
        "a & b -> X a": {("b", "-"): True, ("ab", "-"): False, ("ab", "a"): True},
        "a U b": {("a a b", "-"): True, ("", "a"): False},
    }
    for text, cases in words.items():
        automaton = parse_hoa(translator.translate(parse_formula(text, {"a", "b"})))
        for (prefix, cycle), expected in cases.items():
            state, colours = 0, []
            laps = automaton.states * cycle.split()
            for letter in [*prefix.split(), *laps, *laps]:
                state, colour = automaton.step(state, set(letter))
                colours.append(colour)
            accepted = max(colours[-len(laps) :]) % 2 == 1
            _expect(accepted == expected, translator, f"gives a wrong automaton for {text}")


def check_learner(learner: Learner, steps: int = 20_000) -> None:
    """It is repeatable, whatever the pauses and whichever seeds run beside it, and it solves an
    easy game although all its rewards are negative."""
    task = Task(random_game(5, 8, 4, 3), colour_automaton(4))
    simulator = Simulator(task, _Busy(eps=0.2).tabulate(4))
    alone = learner.start(simulator, 1, steps)
    alone.advance(steps)
    evaluate(task, alone.strategy())
    group = learner.start_group(simulator, [0, 1, 2, 3, 4], steps)
    for step, training in itertools.product((1, 7, steps // 3, steps), group):
        training.advance(step)
        training.strategy()
    _expect(
        group[1].strategy().fingerprint == alone.strategy().fingerprint,
        learner,
        "learns something else when it is paused, or has other seeds beside it, or runs twice",
    )
    fork = Task(_fork(), colour_automaton(2))
    training = learner.start(Simulator(fork, _Fines(eps=0.2).tabulate(2)), 0, steps)
    training.advance(steps)
    value, optimum = evaluate(fork, training.strategy()), solve(fork).optimum
    _expect(value == optimum, learner, f"scores {value:g} of {optimum:g} with negative rewards")


def check_tracker(tracker: Tracker) -> None:
    """It takes a finished run and a failed one, and leaves the run's files as they were."""
    from ltlarena.runs.api import run

    with tempfile.TemporaryDirectory() as store:
        (stored,) = run("task=charger", "steps=1000", f"store={store}")
        before = {path: path.read_bytes() for path in stored.folder.iterdir()}
        tracker.finished(stored, Path(store))
        tracker.failed(stored.record["config"], "a failure made by check_tracker", Path(store))
        tracker.close()
        after = {path: path.read_bytes() for path in stored.folder.iterdir()}
        _expect(before == after, tracker, "changes a stored run")


class _Fines(Reduction):
    def outcomes(self, colours: int, mode: int, colour: int) -> list[Outcome]:
        return [Outcome(reward=-self.eps * (2 - colour % 2), decay=self.eps)]


class _Busy(Reduction):
    """Uses all that a reduction can: modes, chance, moves, ends and rewards of both signs."""

    def modes(self, colours: int) -> list[str]:
        return ["early", "late"]

    def outcomes(self, colours: int, mode: str, colour: int) -> list[Outcome]:
        reward = self.eps * (colour % 2 - 0.5)
        return [
            Outcome(probability=0.9, reward=reward, decay=self.eps),
            Outcome(probability=0.05, decay=self.eps, mode="early"),
            Outcome(probability=0.05, reward=reward, end=True),
        ]

    def moves(self, colours: int, mode: str) -> list[str]:
        return ["late"] if mode == "early" else []


def _fork() -> FiniteGame:
    """The controller's first action lets the adversary pick the even loop. Its second wins."""
    owner, choice_start, target = [0, 1, 0, 0], [0, 2, 4, 5, 6], [1, 2, 2, 3, 2, 3]
    graph = Graph(*map(np.array, (owner, choice_start, range(7), target, [1.0] * 6)))
    labels = (frozenset({"c0"}), frozenset({"c1"}))
    return FiniteGame(
        graph, np.array([0, 0, 1, 0]), labels, np.array([0, 1, 0, 1, 0, 0]), ("a", "b")
    )
