"""Finding candidates, which may overlap.

Each node in turn seeds a group. The links inside a significant one are then spent: later seeds and groups
do not see them. So no group is found twice, and a ring shows even when its members also belong to families
and teams. Nodes take their turns in waves; within one, nothing is spent, so threads cannot matter.
"""

import math

import numpy as np

from .._graph.csr import as_nodes, mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._kernels.surprise import claims, mates
from .grower import Grower

_PASSES = 2  # a member of a new group has another turn, on the links that it has left
_WAVES = 32  # with fewer, more seeds of one wave lead to the same group
_LEAST_WAVE = 64  # nodes; a wave has a cost of its own
_SMALLEST_SEED = 4
_EVIDENCE = 4 / 3  # times ln n. Chance gives most nodes a mate with ln n, and growing those is wasted.
# A node is busy when two like it are linked with this chance. The few neighbours that it can afford to look
# through then prove nothing, even in a clique. A ring of such nodes is much of them, so a sample meets it.
_BUSY = 1 / 16
_BUSY_WAVES, _BUSY_WAVE = 4, 8


def discover(grower: Grower, nodes: Array, known: Sets, seed: int) -> Sets:
    """The significant groups that `nodes` seed beyond the `known` ones, or as many as there is time for."""
    csr, budget, spent = grower.chance.csr, grower.budget, grower.graph.spent
    grower = grower.with_rules(low=min(grower.rules.low, _SMALLEST_SEED))
    rng, inside = np.random.default_rng(seed), np.zeros(csr.n, np.int8)
    waiting, barren = mask_of(nodes, csr.n) & (csr.degrees > 1), np.zeros(csr.n, np.bool_)
    busy = waiting & (grower.chance.degrees >= math.sqrt(_BUSY * 2 * grower.rules.m))
    found: list[Sets] = []

    def seed_from(wave: Array, least: float) -> Array:
        groups, failures = _wave(grower, as_nodes(np.sort(wave)), least)
        claims.spend(csr.arrays, groups.starts, groups.members, inside, spent)
        waiting[groups.members], busy[groups.members] = True, False
        found.append(groups)
        return failures

    claims.spend(csr.arrays, known.starts, known.members, inside, spent)
    for turn in range(_PASSES):
        order = rng.permutation(np.flatnonzero(waiting))
        waves = np.array_split(order, min(_WAVES, 1 + len(order) // _LEAST_WAVE))
        for number, wave in enumerate(waves):
            if budget.expired:
                break
            done = (turn + number / len(waves)) / _PASSES
            budget.progress(f"Searching: {done:.0%}, with {sum(map(len, found)):,} candidates")
            waiting[wave] = False
            barren[seed_from(wave[~barren[wave]], _EVIDENCE * math.log(grower.chance.n))] = True
    for _ in range(_BUSY_WAVES):
        if busy.any() and not budget.expired:
            wave = rng.permutation(np.flatnonzero(busy))[:_BUSY_WAVE]
            busy[wave] = False
            seed_from(wave, 0.0)
    spent[:] = False
    return Sets.joined(found)


def seeds(grower: Grower, nodes: Array, least: float) -> Sets:
    graph, m = grower.graph, grower.rules.m
    return Sets(
        *mates.seeds(graph.g, graph.degrees, graph.spent, graph.taken, nodes, m, least, grower.budget.stop)
    )


def _wave(grower: Grower, nodes: Array, least: float) -> tuple[Sets, Array]:
    """The significant groups that these nodes seed, and the members of the others."""

    def task(part: slice) -> tuple[Sets, Array]:
        sets, worth, _ = grower.develop(seeds(grower, nodes[part], least))
        return sets[worth > 0], sets.members[np.repeat(worth <= 0, sets.sizes)]

    groups, failures = zip(*grower.spread(task, len(nodes), nodes), strict=True)
    return Sets.joined(groups), np.concatenate(failures)
