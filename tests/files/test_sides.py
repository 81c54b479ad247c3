"""Two kinds of node."""

import pandas as pd
import pytest
from support import edges_of

import neo4j_densek as dk

RATINGS = "userId,movieId,rating\n1,1,4.0\n1,2,3.5\n2,1,5.0\n10,2,1.0\n"
APART = {("userId:1", "movieId:1"): 4, ("userId:1", "movieId:2"): 3.5, ("userId:2", "movieId:1"): 5}


def test_each_id_shows_its_side_and_can_be_included(read):
    graph = read(RATINGS, bipartite=True, weight="rating")
    assert edges_of(graph) == APART | {("userId:10", "movieId:2"): 1}
    assert graph.ids.tolist() == ["userId:1", "userId:2", "userId:10", "movieId:1", "movieId:2"]
    assert set(dk.densest(graph, k=2, include=["userId:10"]).nodes) == {"userId:10", "movieId:2"}
    assert edges_of(read(RATINGS, bipartite=True, weight="rating", min_weight=2)) == APART


def test_rows_and_frames():
    frame = pd.DataFrame({"user": [1, 2], "tag": ["1", "x"]})
    graph = dk.Graph.from_edges(frame, bipartite=True, nodes=["user:2", "user:3", "tag:x"])
    assert graph.ids.tolist() == ["user:1", "user:2", "user:3", "tag:1", "tag:x"]
    assert edges_of(dk.Graph.from_edges([(1, 1, 2), ("1", 1, 3)], bipartite=True)) == {
        ("source:1", "target:1"): 5
    }
    with pytest.raises(dk.InputError, match="Start it with 'user:' or 'tag:'"):
        dk.Graph.from_edges(frame, bipartite=True, nodes=[3])
    with pytest.raises(dk.InputError, match="True or False"):
        dk.Graph.from_edges(frame, bipartite="no")


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        (":END_ID(Item),:START_ID(Member)\n1,1\n2,1\n", "Member:1 Item:1 Item:2"),
        (":START_ID,:END_ID(Item)\n1,1\n1,2\n", "source:1 Item:1 Item:2"),
        ("% bip unweighted\n1 1\n1 2\n", "source:1 target:1 target:2"),
        ("%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 2\n", "row:1 column:1 column:2"),
        ('*Vertices 3 1\n1 "a"\n2 "a"\n3 "b"\n*Matrix\n1 1\n', "column:a column:b row:a"),
        (",x,y,z\na,1,0,0\nb,0,1,0\n", "row:a row:b column:x column:y column:z"),
    ],
)
def test_a_file_that_says_so(read, text, ids):
    graph = read(text)
    assert (graph.ids.tolist(), graph.edge_count) == (ids.split(), 2)


def test_the_caller_overrules_the_file(read):
    assert read("% bip\n1 1\n1 2\n", bipartite=False).ids.tolist() == [1, 2]
    assert read(":START_ID(A),:END_ID(B)\n1,2\n2,1\n", bipartite=False).ids.tolist() == [1, 2]
    assert read(":START_ID(A),:END_ID(A)\n1,2\n2,1\n", bipartite=True).node_count == 4
    assert (
        read("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 1\n", bipartite=True).edge_count
        == 2
    )
    with pytest.raises(dk.InputError, match="its own id"):
        read("p edge 2 1\ne 1 2\n", bipartite=True)


@pytest.mark.parametrize(
    ("text", "options", "noticed"),
    [
        (RATINGS, {}, True),
        ("customer,product\n1,2\n2,3\n", {}, True),
        (RATINGS, {"bipartite": False}, False),
        ("userId,movieId\n1,7\n2,7\n", {}, False),
        ("user_id,friend_id\n1,2\n2,3\n", {}, False),
        ("sender_id,receiver_id\n1,2\n2,3\n", {}, False),
    ],
)
def test_names_that_suggest_it_get_a_notice_if_ids_overlap(read, caplog, text, options, noticed):
    read(text, **options)
    assert ("Set bipartite=True" in caplog.text) == noticed
