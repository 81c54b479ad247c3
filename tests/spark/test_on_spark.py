"""From DataFrames and files to answers, on a real Spark."""

import pickle
import subprocess
import sys

import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from oracle import clique

import neo4j_densek as dk
from neo4j_densek._jobs.compute import Watcher
from neo4j_densek._run import File, runner

pytestmark = pytest.mark.spark
EDGES = [*nx.gnm_random_graph(300, 600, 1).edges, *clique(range(14)), *clique(range(20, 31)), (5, 5), (1, 0)]


def on_files(path, **options):
    return runner.read(File(path, options), dk.Job(engine="spark"), "stream")


def assert_same(found, local):
    assert [one.nodes for one in found] == [one.nodes for one in local]
    for one, other in zip(found, local, strict=True):
        for key, value in other.to_dict().items():
            assert one.to_dict()[key] == (pytest.approx(value, 1e-9, 0) if type(value) is float else value), (
                key
            )


def test_a_dataframe_gives_the_local_answers_and_leaves_no_view(spark):
    frame = spark.sql(f"SELECT * FROM VALUES {str(EDGES)[1:-1]} AS edges(Source, target)")
    found = dk.communities(frame, count=2, collect_limit=200)
    assert_same(found, dk.communities(dk.Graph.from_edges(EDGES), count=2))
    assert [one.optimal for one in found] == [True, True] and not spark.catalog.listTables()


def test_connect_with_text_ids_weights_and_scratch_files(spark, connect_port, tmp_path):
    rows = [(f"é{u}", f"é{v}", 1 + (u + v) % 3) for u, v in EDGES]
    script = f"""
import pickle, sys
from pyspark.sql import SparkSession
import neo4j_densek as dk
spark = SparkSession.builder.remote("sc://127.0.0.1:{connect_port}").getOrCreate()
frame = spark.createDataFrame(pickle.load(sys.stdin.buffer), "source string, target string, weight int")
found = dk.densest(frame, collect_limit=500, aggregation="max", scratch={str(tmp_path)!r})
pickle.dump(found, sys.stdout.buffer)
"""
    done = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(rows), capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert_same([pickle.loads(done.stdout)], [dk.densest(dk.Graph.from_edges(rows, aggregation="max"))])
    assert not list(tmp_path.iterdir())


def test_surprise_between_two_sides_from_a_folder_of_parquet(spark, tmp_path):
    rows = [(u, v - 600) for u, v in map(sorted, nx.bipartite.gnmk_random_graph(600, 600, 900, 1).edges)]
    rows += [(u, v) for u in range(12) for v in range(10)]
    table = pa.table(dict(zip(("user", "device"), zip(*rows, strict=True), strict=True)))
    pq.write_table(table[:400], tmp_path / "a.parquet")
    pq.write_table(table[400:], tmp_path / "b.parquet")
    shown, job = [], dk.Job(objective="surprise", engine="spark", collect_limit=700)
    result = runner.read(File(tmp_path, {"bipartite": True}), job, "stream", Watcher(shown.append))
    graph = dk.Graph.from_edges(table, bipartite=True)
    (found,), (local,) = result, dk.communities(graph, objective="surprise")
    assert sorted(found.nodes) == sorted(local.nodes) and found.size == 22
    assert found.surprise == pytest.approx(local.surprise)
    assert (result.node_count, result.edge_count) == (graph.node_count, graph.edge_count)
    assert f"Finding components, round 1: {graph.edge_count:,} edges left" in shown


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (
            '\ufeffamount;payer;payee\n2.5;"a;b";c\n1;c;d\n;d; a\n0.1;c;e\n',
            {"weight": "amount", "default_weight": 3, "min_weight": 1},
        ),
        ("# a comment\n1\t2\n 2   3\n\n3 1\n3 10\n", {}),
        ("source,target\r\n007,7\r\n7,8\r\n8,007\r\n", {}),
    ],
)
def test_csv_is_read_as_it_is_locally(spark, tmp_path, text, keys):
    (path := tmp_path / "edges.csv").write_bytes(text.encode())
    result, graph = on_files(path, **keys), dk.read(path, **keys)
    assert (result.communities, result.node_count) == (dk.communities(graph), graph.node_count)


def test_bad_input_is_refused_by_its_cause(spark, tmp_path):
    (path := tmp_path / "edges.csv").write_text("source,target,weight\n1,2,1\n2,3,much\n")
    with pytest.raises(dk.InputError, match="'2,3,much' has a weight that is not a number"):
        on_files(path, weight="weight")
    (tmp_path / "more.csv").write_text("target,source,weight\n1,2,1\n")
    with pytest.raises(dk.InputError, match="is a header unlike the first"):
        on_files(tmp_path)
    with pytest.raises(dk.InputError, match=r"cannot read the files: .*missing\.csv"):
        on_files(tmp_path / "missing.csv")
    for query, keys, words in [
        ("1 AS source, 2 AS dst", {}, "needs one column 'target'"),
        ("1 AS source, 2.5e0 AS target", {}, "'target' is of type double"),
        ("1 AS source, 2 AS target, 'x' AS weight", {}, "not a number"),
        ("1 AS source, 2 AS target, double('NaN') AS weight", {}, "is missing"),
        ("1 AS source, int(NULL) AS target", {}, "id is missing"),
        ("1 AS source, 2 AS target WHERE false", {}, "has no nodes"),
        ("1 AS source, 2 AS target", {"include": [1]}, "cannot honour include"),
        ("1 AS source, 2 AS target", {"engine": "local"}, "needs the engine 'spark'"),
    ]:
        with pytest.raises(dk.InputError, match=words):
            dk.densest(spark.sql(f"SELECT {query}"), **keys)
