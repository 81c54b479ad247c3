"""One table of files through both engines: Spark gives the local graph, or names why it cannot."""

import socket
from datetime import datetime

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from oracle import clique
from support import densek

import neo4j_densek as dk
from neo4j_densek._run import File, runner
from neo4j_densek._spark import session

ROWS = [*clique(range(4)), (3, 4), (4, 5)]
ENDS = dict(zip(("source", "target"), map(list, zip(*ROWS, strict=True)), strict=True))
CSV = "source,target\n" + "".join(f"{u},{v}\n" for u, v in ROWS)
WHOLE = pa.table(ENDS)
WEIGHED = pa.table(ENDS | {"weight": [2.0] * len(ROWS)})


def beside(column):
    return {"e.parquet": pa.table({"at": column} | ENDS)}


def unsigned(first):
    return {
        "e.parquet": pa.table({name: pa.array([first + v for v in ENDS[name]], pa.uint64()) for name in ENDS})
    }


def laid_out(folder, files):
    """The path to read: the one file, or else the folder."""
    for name, content in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content) if isinstance(content, str) else pq.write_table(content, path)
    return path if len(files) == 1 else folder


def on_spark(path, **options):
    return runner.read(File(path, options), dk.Job(engine="spark"), "stream")


@pytest.mark.spark
@pytest.mark.parametrize(
    "files",
    [
        {"a.parquet": WHOLE[:3], "later/b.parquet": WHOLE[3:]},
        {"day=1/a.parquet": WHOLE[:3], "day=2/a.parquet": WHOLE[3:]},
        beside(pa.array(range(len(ROWS)), pa.timestamp("ns"))),
        beside([datetime(1, 1, 1)] * len(ROWS)),
        unsigned(0),
        unsigned(2**63),
        {"_edges.csv": CSV},
        {"edges[1].csv": CSV},
        {"edges 09:30.csv": CSV},
    ],
    ids=lambda files: next(iter(files)),
)
def test_spark_gives_the_local_graph(spark, tmp_path, files):
    path = laid_out(tmp_path, files)
    result, graph = on_spark(path), dk.read(path)
    assert (result.communities, result.node_count) == (dk.communities(graph), 6)
    assert result.edge_count == graph.edge_count == len(ROWS)


@pytest.mark.spark
@pytest.mark.parametrize(
    ("files", "options", "cause"),
    [
        (
            {"a.parquet": WEIGHED, "b.parquet": WHOLE},
            {"weight": "weight", "default_weight": 1},
            "has no column",
        ),
        ({"e.csv": "source,target,w\n1,2,5d\n"}, {"weight": "w"}, "number"),
        ({"e.csv": "source,target,w\n1,2,0x1p3\n"}, {"weight": "w"}, "number"),
        ({"e.csv": CSV + "4.00012E+15,1\n"}, {}, "lost digits"),
        ({"a.parquet": WHOLE, "_delta_log/0.json": "{}"}, {}, "Delta table"),
    ],
)
def test_both_refuse(spark, tmp_path, files, options, cause):
    for engine in (dk.read, on_spark):
        with pytest.raises(dk.InputError, match=cause):
            engine(laid_out(tmp_path, files), **options)


@pytest.mark.spark
def test_what_only_spark_refuses(spark, tmp_path):
    table = laid_out(tmp_path / "t", {"day=1/a.parquet": WHOLE, "_delta_log/0.json": "{}"})
    for path in (table.as_uri(), f"{table.as_uri()}/*/*.parquet"):
        with pytest.raises(dk.InputError, match="Delta table"):
            on_spark(path)
    path = laid_out(tmp_path, {"e.csv": CSV + "nan,1\nnan,2\n"})
    with pytest.raises(dk.InputError, match="'nan' stands for a missing id"):
        on_spark(path)
    for options, cause in (
        ({"fold_case": True}, "fold_case"),
        ({"source": 1, "target": [2, 3]}, "several targets"),
    ):
        with pytest.raises(dk.InputError, match=f"cannot honour {cause}"):
            on_spark(path, **options)


@pytest.mark.spark
def test_a_silent_connect_address_is_named(tmp_path):
    path = laid_out(tmp_path, {"e.csv": CSV})
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        done = densek(
            "stats",
            "--engine",
            "spark",
            "--file",
            path,
            env={"SPARK_REMOTE": f"sc://{address}/;token=s3cret"},
        )
    assert f"No Spark Connect server answered at {address}" in done.stderr and "s3cret" not in done.stderr


def test_the_local_heap_keeps_within_the_memory_limit(monkeypatch):
    monkeypatch.delenv("SPARK_DRIVER_MEMORY", raising=False)
    monkeypatch.setenv("DENSEK_MAX_MEMORY", "3g")  # read where a container's limit is
    assert session.local_settings()["spark.driver.memory"] == "1024m"
