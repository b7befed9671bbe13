"""Sampling a game's moves from compiled code, in constant time and without a branch."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba import uint64 as u64
from numba.extending import intrinsic

from ltlarena.errors import LimitError
from ltlarena.games.graph import Graph

MAX_SLOTS = 200_000_000


class Sampler(NamedTuple):
    """What `sample` and `action_count` work on. A learner never looks inside.

    These are Walker's alias tables. `head[state]` is (actions, slots per action, first slot, 0).
    A slot is (threshold, result below it, result from it on); a result is state + (kind << 32).
    """

    head: np.ndarray
    slots: np.ndarray


@intrinsic
def _multiply(typing: Any, a: Any, b: Any) -> Any:
    """The high and low words of a 64 x 64 bit product."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide, word = ir.IntType(128), ir.IntType(64)
        product = builder.mul(*(builder.zext(arg, wide) for arg in args))
        halves = [builder.trunc(part, word) for part in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.uint64, 2)(types.uint64, types.uint64), generate


def seed_stream(seed: int) -> np.uint64:
    """The first state of a seed's stream of random words."""
    return np.uint64(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])


@njit(inline="always")
def draw(stream: Any) -> tuple[Any, Any, Any]:
    """The stream's next state, and two random 64-bit words (wyrand, with two mixing constants)."""
    stream = u64(stream) + u64(0xA0761D6478BD642F)
    a, b = _multiply(stream, stream ^ u64(0xE7037ED1A0B428DB))
    c, d = _multiply(stream, stream ^ u64(0x8EBC6AF09C88C6E3))
    return stream, a ^ b, c ^ d


@njit(inline="always")
def action_count(sampler: Sampler, state: Any) -> Any:
    """How many actions a state has."""
    return u64(sampler.head[u64(state), 0])


@njit(inline="always")
def sample(sampler: Sampler, state: Any, action: Any, word: Any) -> tuple[Any, Any]:
    """Take an action, using one random word. Returns the next state and the transition's kind."""
    width = u64(sampler.head[u64(state), 1])
    column, rest = _multiply(u64(word), width)
    slot = u64(sampler.head[u64(state), 2]) + u64(action) * width + column
    result = sampler.slots[slot, u64(1) + u64(rest >= sampler.slots[slot, 0])]
    return result & u64(0xFFFFFFFF), result >> u64(32)


def build_sampler(graph: Graph, kind: np.ndarray) -> Sampler:
    """Alias tables for a graph. `kind` is a number for each edge, which `sample` hands back."""
    actions = np.diff(graph.choice_start)
    width = np.maximum.reduceat(np.diff(graph.edge_start), graph.choice_start[:-1])
    ends = np.cumsum(actions * width)
    if ends[-1] > MAX_SLOTS:
        raise LimitError(f"Sampling this task needs more than the limit of {MAX_SLOTS:,} entries.")
    head = np.stack([actions, width, ends - actions * width, 0 * width], 1).astype(np.uint32)
    result = graph.target.astype(np.uint64) | kind.astype(np.uint64) << np.uint64(32)
    sampler = Sampler(head, np.zeros((ends[-1], 3), np.uint64))
    _fill(sampler, graph, result, np.empty(width.max()), np.empty((2, width.max()), np.int64))
    return sampler


@njit(cache=True, nogil=True)
def _fill(
    sampler: Sampler, graph: Graph, result: np.ndarray, mass: np.ndarray, stack: np.ndarray
) -> None:
    """Vose's method. A rare edge keeps its own slot, so 1e-10 is sampled to ten digits."""
    for state in range(len(graph.owner)):
        width, slot = np.int64(sampler.head[state, 1]), np.int64(sampler.head[state, 2])
        for choice in range(graph.choice_start[state], graph.choice_start[state + 1]):
            first, count = graph.edge_start[choice], graph.edge_start[choice + 1]
            count -= first
            small = large = 0
            for i in range(width):
                mass[i] = graph.probability[first + i] * width if i < count else 0.0
                sampler.slots[slot + i, 1] = result[first + min(i, count - 1)]
                sampler.slots[slot + i, 2] = sampler.slots[slot + i, 1]
                if mass[i] < 1:
                    stack[0, small] = i
                    small += 1
                else:
                    stack[1, large] = i
                    large += 1
            while small and large:
                i, donor = stack[0, small - 1], stack[1, large - 1]
                sampler.slots[slot + i, 0] = u64(mass[i] * 2.0**64)
                sampler.slots[slot + i, 2] = result[first + donor]
                mass[donor] -= 1 - mass[i]
                small -= 1
                if mass[donor] < 1:
                    large -= 1
                    stack[0, small] = donor
                    small += 1
            slot += width
