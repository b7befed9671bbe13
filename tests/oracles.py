"""Slow, obvious ways to compute what the product computes cleverly. They share no code with it."""

import itertools

import numpy as np
from hypothesis import strategies as st

NAMES = ("a", "b", "c")

formulas = st.recursive(
    st.sampled_from([*NAMES, *NAMES, "true", "false"]),
    lambda inner: (
        st.tuples(st.sampled_from("!XFG"), inner)
        | st.tuples(
            st.sampled_from(["&", "|", "->", "<->", "xor", "U", "R", "W", "M"]), inner, inner
        )
    ),
    max_leaves=5,
)
_letters = st.frozensets(st.sampled_from(NAMES))
lassos = st.tuples(st.lists(_letters, max_size=3), st.lists(_letters, min_size=1, max_size=4))


def spell(formula):
    if isinstance(formula, str):
        return formula
    operator, *operands = formula
    parts = [f"({spell(operand)})" for operand in operands]
    return operator + parts[0] if len(parts) == 1 else f" {operator} ".join(parts)


def holds(formula, prefix, cycle):
    """LTL's semantics, read directly on the word prefix cycle cycle ..."""
    word = prefix + cycle

    def onward(i):
        """The positions from i on, far enough to have seen all that will ever come."""
        return [
            j if j < len(word) else len(prefix) + (j - len(prefix)) % len(cycle)
            for j in range(i, i + len(word) + 1)
        ]

    def until(i, left, right):
        for j in onward(i):
            if right[j] or not left[j]:
                return right[j]
        return False

    def truth(f):
        if isinstance(f, str):
            return [f == "true" or f in letter for letter in word]
        a, b = truth(f[1]), truth(f[-1])
        not_a, not_b = [not x for x in a], [not x for x in b]
        rules = {
            "!": lambda i: not a[i],
            "X": lambda i: a[onward(i)[1]],
            "F": lambda i: any(a[j] for j in onward(i)),
            "G": lambda i: all(a[j] for j in onward(i)),
            "&": lambda i: a[i] and b[i],
            "|": lambda i: a[i] or b[i],
            "->": lambda i: not a[i] or b[i],
            "<->": lambda i: a[i] == b[i],
            "xor": lambda i: a[i] != b[i],
            "U": lambda i: until(i, a, b),
            "R": lambda i: not until(i, not_a, not_b),
            "W": lambda i: until(i, a, b) or all(a[j] for j in onward(i)),
            "M": lambda i: until(i, b, [x and y for x, y in zip(a, b, strict=True)]),
        }
        return [rules[f[0]](i) for i in range(len(word))]

    return truth(formula)[0]


def accepts(automaton, prefix, cycle):
    state, seen, colours = 0, {}, []
    for letter in prefix:
        state, _ = automaton.step(state, letter)
    while state not in seen:
        seen[state] = len(colours)
        for letter in cycle:
            state, colour = automaton.step(state, letter)
            colours.append(colour)
    return max(colours[seen[state] :]) % 2 == 1


def chain_values(matrix, colour):
    """For each state of a Markov chain, the chance that its largest recurring colour is odd."""
    size = len(matrix)
    reach = (matrix > 0) | np.eye(size, dtype=bool)
    for _ in range(size.bit_length()):
        reach = reach @ reach
    bottom = np.all(reach <= reach.T, axis=1)
    won = bottom & (np.where(reach, colour, -1).max(axis=1) % 2 == 1)
    return np.linalg.solve(np.eye(size) - matrix * ~bottom[:, None], won.astype(float))


def choice_rows(graph):
    rows = np.zeros((graph.choices, graph.states))
    for choice in range(graph.choices):
        for edge in range(graph.edge_start[choice], graph.edge_start[choice + 1]):
            rows[choice, graph.target[edge]] += graph.probability[edge]
    return rows


def profiles(graph, player):
    """Every pure memoryless strategy of a player, as an action for each state (0 where not its)."""
    counts = np.where(graph.owner == player, np.diff(graph.choice_start), 1)
    return [np.array(actions) for actions in itertools.product(*map(range, counts))]


def payoffs(game):
    """`payoffs[i, j, state]` for all strategy pairs. The game's label indices are its colours."""
    graph, rows = game.graph, choice_rows(game.graph)
    first = graph.choice_start[:-1]
    return np.array(
        [
            [chain_values(rows[first + mine + theirs], game.label) for theirs in profiles(graph, 1)]
            for mine in profiles(graph, 0)
        ]
    )


def memory_chain(game, actions, tables):
    """The chain on (state, mode) under fixed actions: its colours, its matrix given that the
    episode goes on, and each pair's expected return."""
    rows, modes = choice_rows(game.graph)[game.graph.choice_start[:-1] + actions], tables.modes
    size = game.graph.states * modes
    plain, discounted, reward = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
    for state, mode in itertools.product(range(game.graph.states), range(modes)):
        here, row = state * modes + mode, mode * tables.colours + game.label[state]
        for i in range(tables.start[row], tables.start[row + 1]):
            reward[here] += tables.probability[i] * tables.reward[i]
            if (after := tables.next_mode[i]) >= 0:
                plain[here, after::modes] += tables.probability[i] * rows[state]
                discounted[here, after::modes] += (
                    tables.probability[i] * (1 - tables.decay[i]) * rows[state]
                )
    plain /= plain.sum(axis=1, keepdims=True)
    return np.repeat(game.label, modes), plain, np.linalg.solve(np.eye(size) - discounted, reward)
