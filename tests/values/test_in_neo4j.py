"""Properties as they sit in Neo4j after LOAD CSV or pandas. Bolt and the plugin must read each alike."""

import re
from datetime import UTC, datetime
from math import nan

import pytest
from neo4j.exceptions import ClientError
from support import about_the_data

import neo4j_densek as dk
from neo4j_densek import _notices
from neo4j_densek._graph.graph import window_of
from neo4j_densek._marks import in_python_terms
from neo4j_densek._text import camel

pytestmark = pytest.mark.usefixtures("live_service")

SECONDS = [1709251199, 1709251200, 1711929599, 1711929600]  # either side of March's two ends
ISO = [datetime.fromtimestamp(second, UTC).isoformat() for second in SECONDS]
MARCH = {"time_property": "at", "since": "2024-03-01", "until": "2024-03-31"}
WEIGHT = {"relationship_weight_property": "w"}
ROWS = "MATCH (a)-[r]->(b) RETURN a AS source, b AS target, r.w AS weight, r.at AS at, r.on AS on"
STAR = (
    "CREATE (hub:Account {id: 0}) WITH hub UNWIND range(0, size($values) - 1) AS i "
    "WITH hub, i, $values[i] AS v CREATE (hub)"
)


def paid(values, stored="at: v"):
    """A star whose links weigh 1, 2, 4 and so on, so that its weight tells which were kept."""
    return STAR + f"-[r:PAID {{w: 2^i}}]->(:Account {{id: i + 1}}) SET r += {{{stored}}}", values


def through(values, pattern):
    return f"{STAR}{pattern}(:Account {{id: i + 1}})", values


def keyed(values):
    return STAR + "-[:PAID {w: 2^i}]->(:Account {id: v})", values


def phones(values):
    return STAR + "-[:HAS {w: 2^i}]->(:Phone {number: v})", values


BY_LABEL = {"node_key": ["Account:id", "Phone:number"]}
VIA = {"via_labels": "Tx"}
FIRST_OR_SECOND = paid(
    [[ISO[0], ISO[1]], [" ", ISO[1]], [ISO[2], ISO[3]], [nan, SECONDS[3]]], "at: v[0], on: v[1]"
)
# The data, the keys, the weight of all links that are left, and the one notice, if any.
READ = {
    "amounts as text": (paid(["120.5", " 80", "$1,500.25", 4], "w: v"), {}, 1704.75, None),
    "decimal commas": (paid(["1,5", "1.000,25"], "w: v"), {}, 1001.75, None),
    "missing amounts": (paid([nan, "", "NaN", None, 8], "w: v"), {"default_weight": 1}, 12, None),
    "a query's amounts": (
        paid(["2.5", nan], "w: v, on: 1, at: 1"),
        {"query": ROWS.partition(", r.at")[0], "default_weight": 1},
        3.5,
        None,
    ),
    "an event's amounts": (
        through(["2.5", nan], "-[:OUT]->(:Tx {w: v})-[:IN]->"),
        VIA | {"default_weight": 1},
        3.5,
        None,
    ),
    "bad amounts outside the window": (
        paid([[ISO[0], "x"], [ISO[1], "2"]], "at: v[0], w: v[1]"),
        MARCH,
        2,
        None,
    ),
    "missing times": (paid([nan, *ISO[1:3], "", "NaT"]), MARCH, 6, "missing on 3 of"),
    "text and numbers": (paid([ISO[0], str(SECONDS[1]), SECONDS[2] * 1e3, SECONDS[3]]), MARCH, 6, None),
    "0 for no time": (paid([0, *SECONDS[1:3], -1]), MARCH, 6, "before 1973 in 2 rows"),
    "since 0, on seconds": (
        paid(SECONDS),
        {"time_property": "at", "since": 0, "until": SECONDS[2] * 1000},
        3,
        None,
    ),
    "since 0, on milliseconds": (
        paid(SECONDS, "at: v * 1000"),
        {"time_property": "at", "since": 0, "until": SECONDS[2]},
        3,
        None,
    ),
    "a small bound": (paid(SECONDS), {"time_property": "at", "since": 30}, 15, "leaves out no row"),
    "local midnights": (
        paid(["02-29", "03-01", "03-31", "04-01"], "at: datetime('2024-' + v + 'T00:00[Europe/Berlin]')"),
        MARCH,
        12,
        r"day in UTC.* 2 rows .*2024-03-01T00:00\+01:00.*2024-04-01T00:00\+02:00",
    ),
    "a bound in a zone": (
        paid(["02-29", "03-01"], "at: datetime('2024-' + v + 'T00:00[Europe/Berlin]')"),
        {"time_property": "at", "since": "2024-03-01T00:00+01:00[Europe/Berlin]"},
        2,
        None,
    ),
    "a format": (paid(["2/29/2024", "3/1/2024", "4/1/2024"]), MARCH | {"time_format": "%m/%d/%Y"}, 2, None),
    "two names": (FIRST_OR_SECOND, MARCH | {"time_property": ["at", "on"]}, 6, None),
    "two names in a query": (
        FIRST_OR_SECOND,
        MARCH | {"time_property": ["on", "at"], "query": ROWS},
        3,
        None,
    ),
    "two names on events": (
        through([[ISO[0], None], [None, ISO[1]]], "-[:OUT]->(:Tx {w: 2^i, at: v[0], on: v[1]})-[:IN]->"),
        VIA | MARCH | {"time_property": ["at", "on"]},
        2,
        None,
    ),
    "events that both ends point to": (
        through([1, 2], "-[:OUT]->(:Tx {w: v})<-[:IN]-"),
        VIA,
        3,
        None,
    ),
    "one label of events that points to both": (
        through([1, 2], "<-[:OUT]-(:Wire {w: v})-[:IN]->(:Account)-[:OUT]->(:Tx {w: 10})-[:IN]->"),
        {"via_labels": ["Tx", "Wire"]},
        23,
        None,
    ),
    "some events that point to both": (
        through([1, 2], "<-[:OUT]-(:Tx {w: v})-[:IN]->(:Account)-[:OUT]->(:Tx {w: 10})-[:IN]->"),
        VIA,
        23,
        None,
    ),
    "whole floats as keys": (keyed([101.0, 102.0]), {"node_key": "id", "include": [101]}, 3, None),
    "whole floats under a label": (
        phones([5550100.0, 7]),
        BY_LABEL | {"include": ["Phone:5550100"]},
        3,
        None,
    ),
    "a key as a number and as text": (
        keyed([101, "101"]),
        {"node_key": "id"},
        3,
        "101 and '101' are taken for different",
    ),
    "lost zeros in a key": (phones(["0555", "555"]), BY_LABEL, 3, "'555' and '0555' are taken for different"),
    "placeholders": (
        phones(["555-1", "", "555-2", "nan", "555-3"]),
        BY_LABEL,
        21,
        "'Phone:' and 'Phone:nan' are left out",
    ),
    "a word that may be a name": (
        keyed(["ash", "None"]),
        {"node_key": "id"},
        3,
        "'None' is taken for a node",
    ),
}
REFUSED = {
    "a doubtful amount": (paid(["1,200", "7"], "w: v"), {}, "'1,200'.*Convert the weights"),
    "NaN without a default": (paid([1, nan], "w: v"), {}, "is missing. Set default_?[wW]eight"),
    "a date as a number": (
        paid(SECONDS),
        {"time_property": "at", "since": 20240301},
        "20240301, which looks like",
    ),
    "day or month first": (paid(["3/1/2024", "3/13/2024"]), MARCH, "time_?[fF]ormat.*%m/%d/%Y"),
    "a rounded key": (keyed(["4.00012E+15"]), {"node_key": "id"}, "lost digits"),
    "a float that is too large": (keyed([2.0**60]), {"node_key": "id"}, "stored exactly"),
    "the node with the odd flag": (
        (STAR + "-[:PAID {w: 1}]->(:Account {id: i + 1, bad: v})", [1, nan, 0.0, 7.5]),
        {"node_key": "id", "flag_property": "bad"},
        "on the node 4\\.",
    ),
}


def through_python(db, cypher, keys):
    with _notices.collected() as notices:
        found = db.write(**keys).to_dict()["communities"]
    return found, list(map(in_python_terms, notices))


def through_the_plugin(db, cypher, keys):
    config = {camel(name): value for name, value in keys.items()}
    return cypher("CALL densek.write($c) YIELD communities, notices RETURN communities, notices", c=config)[0]


def run(door, db, cypher, data, keys):
    """The densest set that holds every node has the weight of the whole graph."""
    cypher(data[0], values=data[1])
    [(count,)] = cypher("MATCH (n:Account|Phone) RETURN count(n)")
    return door(db, cypher, ({} if "query" in keys else WEIGHT) | {"k": count, "connected": False} | keys)


DOORS = pytest.mark.parametrize("door", [through_python, through_the_plugin])


@DOORS
@pytest.mark.parametrize(("data", "keys", "weight", "notice"), READ.values(), ids=READ)
def test_what_is_read(db, cypher, door, data, keys, weight, notice):
    [community], notices = run(door, db, cypher, data, keys)
    assert community["weight"] == weight
    notices = about_the_data(notices)
    assert [bool(re.search(notice or "^$", one)) for one in notices] == [True] * bool(notice), notices
    assert cypher("MATCH (n:Account|Phone) WHERE n.densekCommunity IS NULL RETURN n") == []


@DOORS
@pytest.mark.parametrize(("data", "keys", "error"), REFUSED.values(), ids=REFUSED)
def test_what_is_refused(db, cypher, door, data, keys, error):
    with pytest.raises((dk.InputError, ClientError), match=error):
        run(door, db, cypher, data, keys)


@DOORS
@pytest.mark.parametrize(
    ("data", "keys"),
    [
        (paid(["hunter2"], "w: v"), {}),
        (paid(["hunter2"]), MARCH),
        (paid([["hunter2"]]), MARCH),
        (keyed(["hunter2", "hunter2"]), {"node_key": "id"}),
    ],
)
def test_no_error_quotes_stored_text(db, cypher, door, data, keys):
    with pytest.raises((dk.InputError, ClientError), match=r"of the shape|not unique") as caught:
        run(door, db, cypher, data, keys)
    assert "hunter" not in str(caught.value)


@DOORS
def test_a_missing_flag_is_none(db, cypher, door):
    data = STAR + "-[:PAID {w: 1}]->(:Account {bad: v})", [1.0, nan, "", 0.0, "NaN", "Yes", "null"]
    [community], _ = run(door, db, cypher, data, {"flag_property": "bad"})
    assert community["flagged"] == 2


def test_a_projection_knows_what_its_window_kept(db, cypher):
    for statement, values in (paid(SECONDS), through(ISO, "-[:OUT]->(:Tx {at: v})-[:IN]->")):
        cypher(statement, values=values)
    kept = {"rows": 8, "kept": 4, "first": "2024-03-01T00:00:00Z", "last": "2024-03-31T23:59:59Z"}
    assert window_of(db.project(**VIA, **MARCH)).to_dict() == kept
