"""The components of a graph in tables, and their two sides where they have them.

In each round every node joins the one with the lowest hash among itself and its neighbours (Bögeholz, Brand
and Todor's randomised contraction). An edge remembers whether its ends must differ in side, and one that
contradicts itself stays as a loop. Rounds end once the driver can hold the rest; O(log n) are expected.
"""

import itertools

import numpy as np
import pyarrow as pa

from .._graph.ids import number
from .._kernels.surprise.figures import LEFT, ONE_SIDED
from .remote import RemoteGraph
from .tables import columns, rows

_MEASURE_EVERY = 2  # rounds; see `Tables.keep`


def colour(remote: RemoteGraph, edges: str, wanted: str) -> str:
    """A table with each `id` of the table `wanted`, the `root` that names its component, and its `side`.

    Sides are those of `_kernels.figures`.
    """
    tables = remote.tables
    links = tables.keep(f"SELECT u, v, 1 AS odd FROM {edges}")
    places = tables.keep(f"SELECT id, id AS root, 0 AS odd FROM {wanted}")
    for turn in itertools.count(1):
        ((count,),) = rows(tables, f"SELECT count(*) FROM {links} WHERE u <> v")
        remote.show(f"Finding components, round {turn}: {count:,} edges left")
        if count <= remote.limit:
            break
        before = links, places
        links, places = _contract(remote, links, places, turn)
        tables.drop(*before)
    rest = _finish(remote, links)
    looped = f"(SELECT DISTINCT u FROM {links} WHERE u = v)"
    coloured = tables.keep(
        f"SELECT p.id, coalesce(r.root, p.root) AS root, CASE WHEN r.side = {ONE_SIDED} OR l.u IS NOT NULL "
        f"THEN {ONE_SIDED} ELSE {LEFT} + (coalesce(r.side, 0) + p.odd) % 2 END AS side "
        f"FROM {places} p LEFT JOIN {rest} r ON r.id = p.root LEFT JOIN {looped} l ON l.u = p.root",
        measure=True,
    )
    tables.drop(links, places, rest)
    return coloured


def _contract(remote: RemoteGraph, links: str, places: str, turn: int) -> tuple[str, str]:
    tables, measure = remote.tables, turn % _MEASURE_EVERY == 0
    choices = (
        f"SELECT u AS id, v AS root, odd FROM {links} UNION ALL SELECT v, u, odd FROM {links} "
        f"UNION ALL SELECT u, u, 0 FROM {links} UNION ALL SELECT v, v, 0 FROM {links}"
    )
    order = f"row_number() OVER (PARTITION BY id ORDER BY hash({turn}, root), root, odd)"
    moves = tables.keep(
        f"SELECT id, root, odd FROM (SELECT *, {order} AS place FROM ({choices})) WHERE place = 1"
    )
    odd = "(e.odd + a.odd + b.odd) % 2"
    links = tables.keep(
        f"SELECT DISTINCT least(a.root, b.root) AS u, greatest(a.root, b.root) AS v, {odd} AS odd "
        f"FROM {links} e JOIN {moves} a ON a.id = e.u JOIN {moves} b ON b.id = e.v "
        f"WHERE a.root <> b.root OR {odd} = 1",
        measure,
    )
    places = tables.keep(
        "SELECT p.id, coalesce(m.root, p.root) AS root, (p.odd + coalesce(m.odd, 0)) % 2 AS odd "
        f"FROM {places} p LEFT JOIN {moves} m ON m.id = p.root",
        measure,
    )
    tables.drop(moves)
    return links, places


def _finish(remote: RemoteGraph, links: str) -> str:
    """Colour the nodes that still have a neighbour. Each has two copies, which meet if a cycle is odd."""
    from scipy.sparse import coo_array, csgraph

    real_links = f"(SELECT u, v, odd FROM {links} WHERE u <> v)"
    sources, targets, odd = columns(remote.tables, f"SELECT * FROM {real_links}")
    ends = f"SELECT u FROM {real_links} UNION ALL SELECT v FROM {real_links}"
    (loops,) = columns(remote.tables, f"SELECT u FROM {links} WHERE u = v AND u IN ({ends})")
    ids, (sources, targets, loops) = number([sources, targets, loops])
    tails = np.concatenate([2 * sources, 2 * sources + 1, 2 * loops])
    heads = np.concatenate([2 * targets + odd, 2 * targets + 1 - odd, 2 * loops + 1])
    copies = coo_array((np.ones(len(tails), np.bool_), (tails, heads)), shape=(2 * len(ids),) * 2)
    first, second = csgraph.connected_components(copies, directed=False)[1].reshape(-1, 2).T
    _, leaders, component = np.unique(np.minimum(first, second), return_index=True, return_inverse=True)
    side = np.where(first == second, ONE_SIDED, LEFT + (first > second))
    roots = pa.array(ids[leaders[component]], pa.string() if remote.text_ids else pa.int64())
    return remote.put(ids, root=roots, side=side)
