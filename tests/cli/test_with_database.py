import json
import socket

import pytest
from support import densek, labelled, two_rings

import neo4j_densek as dk
from neo4j_densek._local.server import free_port

FIELDS = {
    "communityId",
    "size",
    "weight",
    "density",
    "edgeDensity",
    "upperBound",
    "gap",
    "optimal",
    "connected",
    "method",
    "edgeCount",
    "expectedEdges",
    "insideShare",
    "surprise",
    "pValue",
    "strength",
}


def test_the_four_modes(server, cypher):
    two_rings(cypher)

    def run(*arguments):
        done = densek(
            *arguments, "--label", "Account", "--type", "PAYS", "--format", "json", env=server.credentials
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    stream = run("stream", "--node-key", "name", "-k", 4, "--include", "q")
    assert set(stream) == {"nodeCount", "edgeCount", "communities", "projectMillis", "computeMillis"}
    assert set(stream["communities"][0]) == FIELDS | {"nodes"}
    assert stream["communities"][0]["nodes"] == list("pqrs")
    assert set(run("stats")["communities"][0]) == FIELDS
    assert run("estimate")["relationshipCount"] == 19
    assert labelled(cypher) == {}
    written = run("write", "--write-property", "ring")
    assert (written["nodePropertiesWritten"], set(written["communities"][0])) == (10, FIELDS)
    assert labelled(cypher, "ring") == dict.fromkeys("abcde", 0)


@pytest.mark.parametrize("auth", ["hunter2", ("hunter2",)])
def test_a_malformed_login_is_not_shown(server, auth):
    with pytest.raises(dk.InputError, match="auth must be") as error:
        dk.connect(server.uri, auth)
    assert "hunter2" not in str(error.value)


def test_query_parameters(server, cypher):
    two_rings(cypher)
    query = "MATCH (a)-->(b) WHERE a.name >= $low AND NOT a.name IN $skip RETURN a AS source, b AS target"
    flags = ("--query", query, "--param", "low=p", "--param", 'skip=["x", "y"]', "--node-key", "name")
    assert "Community 0: p, q, r, s\n" in densek("stream", *flags, env=server.credentials).stdout


def test_an_aura_file_beats_the_environment_and_flags_beat_both(server, cypher, tmp_path):
    lines = ["# Wait 60 seconds", *map("=".join, server.credentials.items()), "AURA_INSTANCENAME=My Instance"]
    (tmp_path / "aura.txt").write_text("\r\n".join(lines), "utf-8-sig")
    flags = ("stats", "--env-file", tmp_path / "aura.txt")
    assert densek(*flags, env={"NEO4J_PASSWORD": "stale"}).returncode == 0
    assert densek(*flags, "--database", "nope").returncode == 2


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        ({"NEO4J_PASSWORD": "hunter2-secret"}, 2, "password is wrong"),
        ({"NEO4J_DATABASE": "nope"}, 2, "no database 'nope'"),
        ({"NEO4J_URI": "bolt://127.0.0.1:{closed}"}, 1, "Check that it is running"),
        ({"NEO4J_URI": "neo4j://127.0.0.1:{closed}"}, 1, "Check that it is running"),
        ({"NEO4J_URI": "bolt://127.0.0.1:{mute}"}, 1, "Check that it is running"),
        ({"NEO4J_URI": "http://127.0.0.1:{closed}"}, 2, "not a Neo4j URI"),
        ({"NEO4J_URI": "bolt://neo4j:hunter2-secret@127.0.0.1:{closed}"}, 2, "NEO4J_PASSWORD"),
    ],
)
def test_connection_trouble_gets_one_line(server, change, status, message):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        change = {
            key: value.format(closed=free_port(), mute=mute.getsockname()[1]) for key, value in change.items()
        }
        done = densek("stats", env={**server.credentials, **change})
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (status, "", 1)
    assert message in done.stderr
    assert "hunter2" not in done.stderr and server.auth[1] not in done.stderr
