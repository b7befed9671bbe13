"""Known values for the deep learners: the charger's, and those of a tiny continuous game."""

import numpy as np
from gymnasium.spaces import Box

import ltlarena
from ltlarena import LiveEnvironment, Player, Spaces, View, registry
from ltlarena.logic.formula import parse_formula
from ltlarena.product.simulator import training_product
from ltlarena.task import LiveGame

REDUCTIONS = ("pg", "mpg", "tmpg", "apg")


def learner(name, **settings):
    return registry.load("learner", name)(**settings)


def simulator_of(task, reduction="mpg"):
    return ltlarena.load_simulator(f"task={task}", f"reduction={reduction}", "eps=0.25")


def exact_values(task, simulator, sweeps=5000):
    """Each state of the product as an observation, and its legal actions' discounted values."""
    tables, live = simulator.tables, simulator.live()
    product = training_product(task, tables)
    graph, outcome = product.graph, product.outcome
    reward = np.r_[tables.reward, 0][outcome]
    discount = np.r_[(1 - tables.decay) * (tables.next_mode >= 0), 1][outcome]
    value = np.zeros(graph.states)
    for _ in range(sweeps):
        edges = graph.probability * (reward + discount * value[graph.target])
        q = np.add.reduceat(edges, graph.edge_start[:-1])
        most, least = (f.reduceat(q, graph.choice_start[:-1]) for f in (np.maximum, np.minimum))
        value = np.where(graph.owner == 0, most, least)
    episodes = live.episodes(graph.states, np.random.default_rng(0))
    triples = np.unravel_index(product.triple, product.shape)
    episodes.restore(dict(zip(("states", "state", "mode"), triples, strict=True)))
    return episodes.observation, q


def value_error(task, simulator, training):
    """The largest error of a Q-value, over all reachable states and their legal actions."""
    seen, exact = exact_values(task, simulator)
    legal = seen[:, simulator.live().turn + 1 :] > 0
    return np.abs(training.values(seen)[legal] - exact).max()


class Duel(LiveEnvironment):
    """The adversary names b, and then the controller names a, each in [-1, 1]. From then on the
    state is `won` for ever, with the chance `chance(a, b)`, or else lost. The first two states
    are half-moves."""

    @staticmethod
    def chance(a, b):
        return 0.5 + 0.2 * a + 0.2 * b

    def spaces(self):
        return Spaces(Box(-1, 1, (3,)), Box(-1, 1, (1,)), Box(-1, 1, (1,)))

    def declared_labels(self):
        return ["won"]

    def initial(self, count, rng):
        return np.tile([-1.0, 0, 0], (count, 1))

    def observe(self, states):
        return View(states, {"won": states[:, 2] > 0}, states[:, 0] < 0, states[:, 0] < 1)

    def step(self, states, player, actions, rng):
        if player == Player.ADVERSARY:
            states[:, 0], states[:, 1] = 0, actions[:, 0]
            return states
        won = rng.random(len(states)) < self.chance(actions[:, 0], states[:, 1])
        deciding = states[:, 0] == 0
        states[deciding] = np.c_[won * 0 + 1, won * 0, 2 * won - 1][deciding]
        return states


def live_task(environment, text):
    formula = parse_formula(text, environment.declared_labels())
    automaton = ltlarena.parse_hoa(registry.load("translator", "spot")().translate(formula))
    return ltlarena.LiveTask(LiveGame.of(environment), automaton, environment=environment)
