"""Small seeded random parity games, for testing reductions and solvers."""

import numpy as np

from ltlarena.games.finite import FiniteGame
from ltlarena.games.graph import Graph, starts_of

# Eighths are exact in binary, so floating point and rationals see the same game.
_SPLITS = ((8,), (8,), (8,), (4, 4), (2, 6), (1, 7), (2, 2, 4))


def random_game(
    seed: int, states: int, colours: int, actions: int = 2, sinks: bool = True
) -> FiniteGame:
    """A game whose states carry one label each, `c0` to `c<colours - 1>`, for `colour_automaton`.

    With `sinks` some states absorb and many edges lead forward, which gives values between 0 and
    1. Without, the game is a tangle of cycles, where the order of the colours decides.
    """
    rng = np.random.default_rng([seed, states, colours, actions])
    counts, widths = [], []
    target: list[int] = []
    probability: list[float] = []
    for state in range(states):
        absorbing = sinks and state > 0 and rng.random() < 0.1 + 0.4 * (state >= states - 2)
        counts.append(1 if absorbing else int(rng.integers(1 + (state == 0), actions + 1)))
        for _ in range(counts[-1]):
            among = np.arange(
                state if sinks and rng.random() < 0.4 else 0, state + 1 if absorbing else states
            )
            split = _SPLITS[rng.integers(len(_SPLITS) if sinks else 4)]
            if absorbing or len(split) > len(among):
                split = (8,)
            target += [state] if absorbing else rng.choice(among, len(split), False).tolist()
            probability += [eighths / 8 for eighths in split]
            widths.append(len(split))
    graph = Graph(
        rng.integers(2, size=states),
        starts_of(np.array(counts)),
        starts_of(np.array(widths)),
        np.array(target),
        np.array(probability),
    )
    return FiniteGame(
        graph,
        rng.integers(colours, size=states),
        tuple(frozenset({f"c{colour}"}) for colour in range(colours)),
        np.concatenate([np.arange(count) for count in counts]),
        tuple("abcdefghijklmnopqrstuvwxyz"[:actions]),
    )


def behind_a_lottery(core: FiniteGame, chance: float) -> FiniteGame:
    """A `random_game` in which the controller first picks between a lottery and playing.

    Three states go in front: the choice, a won sink with colour 1 and a lost one with colour 0.
    """
    graph = Graph(
        np.r_[0, 0, 0, core.graph.owner],
        np.r_[0, 2, 3, 4 + core.graph.choice_start],
        np.r_[0, 2, 3, 4, 5 + core.graph.edge_start],
        np.r_[1, 2, 3, 1, 2, 3 + core.graph.target],
        np.r_[chance, 1 - chance, 1, 1, 1, core.graph.probability],
    )
    label, action = np.r_[0, 1, 0, core.label], np.r_[0, 1, 0, 0, core.action]
    return FiniteGame(graph, label, core.label_sets, action, core.action_names)
