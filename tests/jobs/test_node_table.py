"""A row for every node, from Python and from a shell."""

import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracle import clique
from support import densek

import neo4j_densek as dk

TEAMS = [*clique(range(6)), *clique(range(5, 11)), *clique(range(20, 24)), (23, 30), (40, 41)]


@pytest.mark.parametrize("keys", [{"count": 3, "max_size": 8}, {"objective": "clusters", "overlap": True}])
def test_the_rows_agree_with_the_communities(keys):
    network = nx.relaxed_caveman_graph(12, 6, 0.2, seed=1)
    network.add_edges_from([(100 + u, 100 + v) for u, v in TEAMS])
    network.add_node("alone")
    g = dk.Graph.from_networkx(network)
    table, found = dk.nodes(g, **keys), dk.communities(g, **keys)
    assert table["node"].tolist() == g.ids.tolist() and (table["score"] == dk.scores(g)).all()
    for row in table.itertuples():
        holding = [number for number, one in enumerate(found) if row.node in one.nodes]
        assert row.communityId in (holding or [-1])
        members = found[row.communityId].nodes if holding else ()
        assert row.density == (found[row.communityId].density if holding else 0)
        assert row.links == len(set(network[row.node]) & set(members) - {row.node})
        if "overlap" in keys:
            assert (
                sorted(row.communityIds) == holding
                and list(row.communityIds[:1]) == [row.communityId][: len(holding)]
            )
    assert "overlap" not in keys or len(table.set_index("node").loc[105, "communityIds"]) == 2


def test_flags_add_the_risk():
    g = dk.Graph.from_edges(TEAMS)
    assert np.array_equal(dk.nodes(g, flagged=[0, 1])["risk"], dk.risks(g, [0, 1]))


def test_every_format_holds_the_same_table(tmp_path):
    names = {0: "=1+1", 1: 'a "b", c', 2: "é;\tx", 3: "\u3000@x"}
    rows = pd.DataFrame(
        [(names.get(u, f"n{u}"), names.get(v, f"n{v}")) for u, v in TEAMS], columns=["from", "to"]
    )
    rows.to_parquet(tmp_path / "teams.parquet")
    wanted = dk.nodes(dk.read(tmp_path / "teams.parquet"), objective="clusters", overlap=True)
    wanted["communityIds"] = wanted["communityIds"].map(list)
    command = ["nodes", "--file", tmp_path / "teams.parquet", "--objective", "clusters", "--overlap"]

    assert json.loads(densek(*command, "--format", "json").stdout) == wanted.to_dict("records")
    assert densek(*command, "-o", tmp_path / "out.parquet").returncode == 0
    stored = pd.read_parquet(tmp_path / "out.parquet")
    assert stored.assign(communityIds=stored["communityIds"].map(list)).equals(wanted)
    text = pd.read_csv(io.StringIO(densek(*command).stdout), converters={"communityIds": json.loads})
    wanted["node"] = ["'" * (name.strip()[0] in "=@") + name for name in wanted["node"]]
    pd.testing.assert_frame_equal(text, wanted, check_dtype=False)


def test_around_has_no_row_for_every_node():
    with pytest.raises(dk.InputError, match="around reads only a part of the graph"):
        dk.nodes(dk.Graph.from_edges(TEAMS), around=[0])
