"""Random graphs written in every dialect come back, and damaged files give a graph or an InputError."""

import random
import warnings
from contextlib import suppress

import pytest
from files.writers import WRITERS, nodes_of
from oracle import ROUNDS
from support import edges_of

import neo4j_densek as dk

SCRAPS = [
    *(bytes([byte]) for byte in b"\"',;|\t \n#%{}[]()<>*\\:.-09e$\0\xff"),
    b"null",
    b"9" * 30,
    "²é".encode(),
]


def random_rows(rng):
    """Eight rows or more on nodes 1 to n, with a triangle, each pair once and the smaller first."""
    n = rng.randint(6, 24)
    pairs = {(1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (1, 4)} | {
        (rng.randrange(1, v), v) for v in range(5, n + 1)
    }
    pairs |= {tuple(sorted(rng.sample(range(1, n + 1), 2))) for _ in range(rng.randrange(3 * n))}
    rows = [(u, v, rng.randrange(1, 20_000) / 4) for u, v in sorted(pairs)]
    return rng.sample(rows, len(rows)) if rng.random() < 0.5 else rows


def unordered(edges):
    return {frozenset(pair): weight for pair, weight in edges.items()}


@pytest.mark.parametrize("dialect", WRITERS)
def test_random_graphs_come_back(read, dialect):
    write, name, weight, sides = WRITERS[dialect]
    for seed in range(3 * ROUNDS):
        rows = random_rows(random.Random(f"{dialect} {seed}"))
        edges = {(name(u), name(v)): w for u, v, w in rows}
        if sides:
            edges = {(f"{sides[0]}:{u}", f"{sides[1]}:{v}"): w for (u, v), w in edges.items()}
        content = write(rows)
        graph = read(content)
        assert unordered(edges_of(graph)) == dict.fromkeys(unordered(edges), 1), content
        assert graph.node_count == len(nodes_of(edges)), content
        if weight:
            assert unordered(edges_of(read(content, weight=weight))) == unordered(edges), content


def damaged(content, rng):
    data = bytearray(content if isinstance(content, bytes) else content.encode())
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(min(len(data), rng.choice((80, len(data)))) + 1)
        other = rng.randrange(len(data) + 1)
        piece = rng.choice((b"", rng.choice(SCRAPS), rng.choice(SCRAPS), data[other : other + 20]))
        data[at : at + rng.choice((0, 1, 1, 1, 5, 30, len(data)))] = piece
    return bytes(data)


@pytest.mark.parametrize("dialect", WRITERS)
def test_damage_gives_a_graph_or_an_input_error(read, dialect):
    writer, rng = WRITERS[dialect], random.Random(dialect)
    content = writer.write(random_rows(rng)[:10])
    for _ in range(12 * ROUNDS):
        options = rng.choice(
            ({}, {"weight": writer.weight}, {"bipartite": True}, {"header": rng.random() < 0.5})
        )
        with suppress(dk.InputError), warnings.catch_warnings(action="error", category=RuntimeWarning):
            graph = read(damaged(content, rng), **options)
            assert len(set(graph.ids.tolist())) == graph.node_count
