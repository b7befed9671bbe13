"""Pictures of a game, and of a strategy on it."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from ltlarena.evaluation.worst_case import induced_mdp
from ltlarena.games.graph import Player
from ltlarena.pictures.canvas import MUTED, encode, figure, shorten
from ltlarena.pictures.graph import draw_graph
from ltlarena.product.arena import Product
from ltlarena.strategy import Strategy
from ltlarena.task import Task

_MOST_PANELS, _MOVES_WATCHED = 6, 200


def task_picture(task: Task) -> bytes:
    with figure(5.2, 4.6) as made:
        _draw(task, made.add_axes((0.02, 0.02, 0.96, 0.96)), {})
        return encode(made)


def strategy_picture(task: Task, strategy: Strategy, modes: Sequence[str], title: str) -> bytes:
    """One panel for each of the memories that the strategy spends most time in."""
    mdp, game = induced_mdp(task, strategy), task.game
    memory = strategy.checked_memory(task)
    s, q, m = np.unravel_index(mdp.triple, mdp.shape)
    panel_of = q * memory.modes + m
    # Once the automaton is in a sink, what the controller does no longer matters.
    sink = np.all(np.arange(mdp.shape[1]) == task.reading[:, :, 0].T, axis=0)
    sink &= np.ptp(task.reading[:, :, 1] % 2, axis=1) == 0
    shown = (mdp.graph.owner == Player.CONTROLLER) & ~sink[q]
    time = np.bincount(panel_of, _time_spent(mdp) + 1e-12) + 1e9 * (
        np.arange(panel_of.max() + 1) == 0
    )
    ranked = sorted(set(panel_of[shown].tolist()) or {0}, key=lambda panel: -time[panel])
    panels = sorted(ranked[:_MOST_PANELS])
    columns = min(len(panels), 3 if len(panels) > 4 else 2 + len(panels) % 2)
    rows = -(-len(panels) // columns)
    with figure(max(3.9 * columns, 6.5), 3.6 * rows + 0.7) as made:
        margin = 1 / made.get_figheight()
        spacing = {"left": 0.02, "right": 0.98, "wspace": 0.06, "hspace": 0.16}
        grid = made.add_gridspec(
            rows, columns, top=1 - 0.7 * margin, bottom=0.35 * margin, **spacing
        )
        for place, panel in enumerate(panels):
            state, mode = divmod(panel, memory.modes)
            switches = memory.move_target[memory.move_start[mode] : memory.move_start[mode + 1]]
            extra = [f"to {modes[target]}" for target in switches]
            actions = {
                here: [*game.actions(here), *extra][strategy.actions[here, state, mode]]
                for here in s[shown & (panel_of == panel)].tolist()
            }
            axes = made.add_subplot(grid[place])
            _draw(task, axes, actions)
            name = f"automaton state {state}" + (f", mode {modes[mode]}" if len(modes) > 1 else "")
            axes.set_title(shorten(name, 45), size=9.5, y=1.0)
        made.suptitle(shorten(title, 70), y=1 - 0.1 * margin, size=11)
        note = "Blue: what the controller does in the states that it can reach."
        if len(ranked) > len(panels):
            note += f" Shown: the {len(panels)} most visited of {len(ranked)} memories."
        made.text(0.5, 0.1 * margin, note, ha="center", size=8.5, color=MUTED)
        return encode(made)


def _draw(task: Task, axes: Axes, actions: Mapping[int, str]) -> None:
    (task.environment.draw if task.environment else draw_graph)(axes, task.game, actions)


def _time_spent(mdp: Product) -> np.ndarray:
    """The expected visits to each state in the first moves, against a random adversary."""
    graph = mdp.graph
    source = graph.choice_state()[graph.edge_choice()]
    weight = graph.probability / np.diff(graph.choice_start)[source]
    here: np.ndarray = np.zeros(graph.states)
    here[0] = 1
    total = here.copy()
    for _ in range(_MOVES_WATCHED):
        here = np.bincount(graph.target, here[source] * weight, graph.states)
        total += here
    return total
