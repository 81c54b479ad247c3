"""Requests as the jar of release 1.0.0 sends them, with no `revision`."""

import io
import json

import numpy as np
import pytest

import neo4j_densek as dk
from neo4j_densek._jobs.compute import UNWATCHED
from neo4j_densek._service import routes, wire


def solve(mode, config, **more):
    header = {
        "config": config,
        "mode": mode,
        "nodes": 3,
        "relationships": 2,
        "weighted": False,
        "prefix": "4:x:",
        **more,
    }
    request = wire.frame(header, *map(np.array, ([0, 1, 2], [0, 1], [1, 2])))
    reply = routes.solve(wire.Reader(io.BytesIO(request), len(request)), UNWATCHED)
    return json.loads(reply[8 : 8 + int.from_bytes(reply[:8], "little")])


@pytest.mark.parametrize("mode", ["stream", "stats"])
def test_it_is_sent_no_null_bound(mode):
    with pytest.raises(dk.InputError, match="Update the plugin"):
        solve(mode, {"objective": "surprise"})


def test_a_key_that_it_would_ignore_is_refused():
    request = wire.frame({"config": {"clearOutside": ["Account"]}, "known": {}, "gdsGraphs": {}})
    with pytest.raises(dk.InputError, match="Update the plugin"):
        routes.check(wire.Reader(io.BytesIO(request), len(request)), 2**20)


@pytest.mark.parametrize(
    "config",
    [
        {"viaLabels": "Payment"},
        {"timeProperty": "at", "since": "30d"},
        {"show": "name"},
        {"flagProperty": "bad"},
        {"flagged": ["4:x:0"]},
        {"nodeKey": ["Client:id"]},
        {"nodeKey": "Client:id"},
    ],
)
def test_the_jar_of_the_second_release_is_refused_what_it_cannot_read(config):
    request = wire.frame({"config": config, "known": {}, "gdsGraphs": {}, "revision": 2})
    with pytest.raises(dk.InputError, match="Update the plugin"):
        routes.check(wire.Reader(io.BytesIO(request), len(request)), 2**20)


def test_the_rest_is_answered():
    assert solve("stats", {})["communities"][0]["upperBound"] == pytest.approx(2 / 3)
    assert solve("write", {"objective": "surprise"})["communities"] == []
    keyed = solve("stats", {"nodeKey": "name", "include": ["c"], "k": 2}, keys=list("abc"))
    assert keyed["communities"][0]["size"] == 2
    assert solve("stream", {"objective": "leads"}, revision=2)["communities"] == []
