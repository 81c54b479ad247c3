"""From Neo4j to Neo4j, and the command line, on a real Spark."""

import json

import neo4j
import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from oracle import clique
from support import densek, eventually, labelled, load, messy_graph

import neo4j_densek as dk
from neo4j_densek._local.server import LocalNeo4j

ON_SPARK = {"engine": "spark", "node_key": "name"}


@pytest.fixture
def logged_in(server, cypher):
    with dk.connect(server.uri, server.auth) as db:
        yield db


@pytest.mark.spark
def test_a_write_labels_members_and_clears_former_ones(spark, events, server, cypher, logged_in):
    ring = [f"r{i}" for i in range(8)]
    load(cypher, [*clique(ring), *((f"n{u}", f"n{v}") for u, v in nx.path_graph(60).edges)], isolated=["z"])
    load(cypher, clique([f"shop{i}" for i in range(10)]), label="Shop")
    cypher("MATCH (n {name: 'n3'}) SET n.densekCommunity = 0, n.densekDensity = 1.0")
    cypher("MATCH (n) WHERE n.name IN ['z', 'shop1'] SET n.densekCommunity = 7")
    result = logged_in.write(node_labels="Account", collect_limit=40, **ON_SPARK)
    assert labelled(cypher) == {**dict.fromkeys(ring, 0), "shop1": 7}
    assert labelled(cypher, "densekDensity") == dict.fromkeys(ring, 3.5)
    assert (result.node_count, result.edge_count, result[0].optimal) == (69, 87, True)
    assert (result.node_properties_written, result.node_properties_removed) == (16, 3)
    shown = "".join(path.read_text() for path in events.rglob("events_*"))
    assert "read_neo4j" in shown and server.auth[1] not in shown
    cypher("MATCH (n {name: 'n9'}) SET n.note = 'mine'")
    with pytest.raises(dk.InputError, match="has other data in 'note'"):
        logged_in.write(write_property="note", **ON_SPARK)


@pytest.mark.spark
def test_a_projection_is_the_local_one(spark, cypher, logged_in):
    messy_graph(cypher, 1)
    cypher("MATCH (a {name: 0}), (b {name: 2}) CREATE (a)-[:PAYS]->(b), (a)-[:PAYS]->(:DensekJob)")
    keys = {"relationship_types": "PAYS", "relationship_weight_property": "w", "default_weight": 4}
    for more in ({"node_labels": ["Account", "Shop"], "node_key": "name"}, {}):
        job = dk.Job(k=5, aggregation="max", **keys, **more)
        found, local = logged_in.stream(job, engine="spark"), logged_in.stream(job)
        assert found.communities == local.communities
        assert (found.node_count, found.edge_count) == (local.node_count, local.edge_count)
    cypher("MATCH (a {name: 0}), (b {name: 2}) CREATE (a)-[:PAYS {w: 'much'}]->(b)")
    with pytest.raises(dk.InputError, match="is not a number"):
        logged_in.stream(**keys, engine="spark")
    cypher("CREATE (:Account {name: 0})")
    with pytest.raises(dk.InputError, match="'name' is not unique"):
        logged_in.stream(**ON_SPARK)


@pytest.mark.spark
def test_a_job_node_runs_on_the_workers_spark(spark, connect_port, server, cypher, serve):
    load(cypher, [*clique("abcdef"), *((f"n{u}", f"n{v}") for u, v in nx.path_graph(40).edges)])
    cypher("CREATE (:DensekJob {status: 'QUEUED', engine: 'spark', nodeKey: 'name', collectLimit: 30})")
    cypher("CREATE (:DensekJob {status: 'QUEUED', engine: 'spark', nodeKey: 'name', sparkMaster: 'local'})")
    worker = serve("--poll", 0.1, SPARK_REMOTE=f"sc://127.0.0.1:{connect_port}", **server.credentials)
    eventually(lambda: len(worker.logged("Job ended")) == 2, 200)
    done, refused = cypher("MATCH (j:DensekJob) RETURN j.status, j.error ORDER BY j.status")
    assert done == ("DONE", None), done[1]
    assert "Unknown key 'sparkMaster'" in refused[1]
    assert labelled(cypher) == dict.fromkeys("abcdef", 0) and worker.logged("Peeling, round 1")


@pytest.mark.spark
@pytest.mark.parametrize("file", ["edges.csv", "edges.parquet"])
def test_the_command_uses_spark_remote(spark, connect_port, tmp_path, file):
    (tmp_path / "edges.csv").write_text("source,target\na,b\nb,c\nc,a\nc,d\n")
    pq.write_table(pa.table({"source": [*"abcc"], "target": [*"bcad"]}), tmp_path / "edges.parquet")
    flags = ["--engine", "spark", "--file", file, "-k", 3, "--format", "json"]
    done = densek("stream", *flags, env={"SPARK_REMOTE": f"sc://127.0.0.1:{connect_port}"}, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["communities"][0]["nodes"] == ["a", "b", "c"]


@pytest.mark.parametrize(
    "keys",
    [{"query": "RETURN 1"}, {"include": "a"}, {"max_gap": 0}, {"method": "exact"}, {"score_property": "s"}],
)
def test_keys_that_spark_cannot_honour_are_refused_by_name(logged_in, keys):
    with pytest.raises(dk.InputError, match=f"cannot honour {next(iter(keys))}"):
        logged_in.write(**keys, **ON_SPARK)


def test_what_a_job_on_spark_needs(db, logged_in):
    with pytest.raises(dk.InputError, match="write needs node_key"):
        logged_in.write(engine="spark")
    with pytest.raises(dk.InputError, match="executors log in themselves"):
        db.stream(engine="spark")
    with pytest.raises(dk.InputError, match="Unknown key 'spark_master'"):
        dk.Job(spark_master="local")
    with pytest.raises(dk.InputError, match="collect_limit is for the engine 'spark'"):
        dk.Job(collect_limit=5)


@pytest.mark.spark
@pytest.mark.database
def test_a_hub_whose_list_does_not_fit_in_a_transaction(spark):
    with LocalNeo4j(settings={"db.memory.transaction.max": "2m"}, brief=True) as small:
        with neo4j.GraphDatabase.driver(small.uri, auth=small.auth) as driver, driver.session() as session:
            session.run("CREATE (:Hub {name: 0})").consume()
            session.run(
                "MATCH (hub:Hub) UNWIND range(1, 72000) AS i "
                "CALL (hub, i) { CREATE (hub)-[:PAYS {w: 2}]->({name: i}) } IN TRANSACTIONS OF 500 ROWS"
            ).consume()
        with dk.connect(small.uri, small.auth) as db:
            result = db.stats(relationship_weight_property="w", **ON_SPARK)
    assert (result.node_count, result.edge_count, result[0].weight) == (72_001, 72_000, 144_000)
