"""What lies around many groups at once: the nodes that might join each, and the ranking that needs them."""

from collections.abc import Sequence

import numpy as np

from .._kernels.jit import Array
from .._surprise.grower import suspicion
from .remote import RemoteGraph
from .tables import arcs, columns


def put(remote: RemoteGraph, groups: Sequence[Array]) -> str:
    """A table with each member's `id`, and its group's number `g`."""
    numbers = np.repeat(np.arange(len(groups)), np.array(list(map(len, groups)), np.int64))
    return remote.put(np.concatenate(groups) if groups else np.empty(0, object), g=numbers)


def with_joiners(members: str, edges: str) -> str:
    """Ranks each group's members, and the nodes with a quarter of the links of its best linked."""
    links = _links_into(members, edges)
    placed = f"SELECT *, max(c) OVER (PARTITION BY g) AS most FROM ({links})"
    both = f"SELECT g, id FROM {members} UNION ALL SELECT g, id FROM ({placed}) WHERE 4 * c >= most"
    return f"SELECT id, -ln(1 + min(g)) AS k FROM ({both}) GROUP BY id"


def suspicions(remote: RemoteGraph, groups: Sequence[Array], values: Sequence[tuple[int, float]]) -> Array:
    """`values` has each group's links and surprise."""
    if not groups:
        return np.zeros(0)
    members = put(remote, groups)
    links = _links_into(members, remote.edges)
    numbers, millionths = columns(  # whole numbers add up alike in any order
        remote.tables,
        f"SELECT g, sum(floor(5e5 * c * (c - 1) / degree)) FROM ({links}) x "
        f"JOIN {remote.nodes} n ON n.id = x.id "
        f"WHERE NOT EXISTS (SELECT 1 FROM {members} b WHERE b.g = x.g AND b.id = x.id) GROUP BY g",
    )
    remote.tables.drop(members)
    closure = np.zeros(len(groups))
    closure[numbers] = millionths / 1e6
    inside, surprise = np.array(values).T
    return suspicion(np.array(list(map(len, groups))), inside, closure, surprise)


def _links_into(members: str, edges: str) -> str:
    """The query for each `id` with `c` links into a group `g`, where that is more than one."""
    return (
        f"SELECT g, other AS id, count(*) AS c FROM {members} a JOIN {arcs(edges)} e ON e.id = a.id "
        "GROUP BY g, other HAVING count(*) > 1"
    )
