"""Keys by label, members, events, windows of time and flags: Python and the plugin must agree on each."""

import re
from datetime import UTC, date, datetime, timedelta

import pytest
from bank import IDENTITIES, JUNE, KEYS, MARCH, PAYMENTS, RING, SHARED, bank
from neo4j.exceptions import ClientError
from neo4j.time import Duration
from support import edges_of, snapshot

import neo4j_densek as dk
from neo4j_densek import _notices
from neo4j_densek._jobs.job import in_cypher_terms
from neo4j_densek._text import camel

pytestmark = pytest.mark.usefixtures("live_service")

SPRING = {"time_property": "at", "since": "2024-02-01", "until": "2024-04-01"}
HOPS = "MATCH (a)-[:SENT|TO]->(b) RETURN a AS source, b AS target"
PAIRS = "MATCH (a)-[:SENT]->(p)-[:TO]->(b) {} RETURN a AS source, b AS target"
IN_GDS = "MATCH (a)-[:SENT|TO]->(b) WITH gds.graph.project('t', a, b) AS g RETURN 1"
DIRECT = "MATCH (a)-[:SENT]->(p)-[:TO]->(b) CREATE (a)-[:PAID {at: %s, amount: p.amount}]->(b)"
DATED_HOPS = "MATCH (a)-[r:SENT|TO|PAID]->(b) RETURN a AS source, b AS target, r.at AS at"
ONE_DIRECT = "MATCH (a:Client {id: 40}), (b:Client {id: 41}) CREATE (a)-[:%s {at: date('2024-03-01')}]->(b)"
PAID = {"relationship_types": ["PAID"], **SPRING}
STORED_TIMES = [
    "p.at",
    "date(p.at)",
    "localdatetime(p.at)",
    "toString(p.at)",
    "p.at.epochSeconds",
    "p.at.epochMillis",
]
SPAN = datetime.now(UTC) - datetime(2024, 5, 1, tzinfo=UTC)

# Keys, a statement to run first, the clients of the first community, and a notice.
FOUND = {
    "keys by label": (IDENTITIES, None, range(6), None),
    "clients between payments and phones are no events": (
        IDENTITIES,
        "MATCH (c:Client) CREATE (:Payment)-[:TO]->(c)",
        range(6),
        None,
    ),
    "one key by label": (
        PAYMENTS | {"node_key": "Client:id", "include": ["Client:10"], "k": 8},
        None,
        MARCH,
        None,
    ),
    "events": (PAYMENTS, None, JUNE, None),
    "events without labels": ({"via_labels": "Payment"}, None, JUNE, None),
    "events in a query": ({"via_labels": "Payment", "query": HOPS, **SPRING}, None, MARCH, None),
    "gds: events": ({"via_labels": "Payment", "gds_graph": "t", **SPRING}, IN_GDS, MARCH, None),
    "the weight of events": (
        PAYMENTS | {"relationship_weight_property": "amount"},
        "MATCH (p:Payment) WHERE p.at.month = 3 SET p.amount = 99.5",
        MARCH,
        None,
    ),
    "an event with very many ends": (
        PAYMENTS,
        "CREATE (p:Payment) WITH p MATCH (c:Client) WHERE c.id >= 100 CREATE (c)-[:SENT]->(p)-[:TO]->(c)",
        JUNE,
        "1 of the Payment nodes would each make more than 1,000 links",
    ),
    "events that are not called so": (
        {"relationship_types": ["SENT", "TO"], "min_size": 55, "max_size": 55},
        "MATCH (p:Payment) WHERE p.at.month < 6 DETACH DELETE p",
        JUNE,
        r"set viaLabels to \['Payment'\]",
    ),
    "dates as bounds": (
        PAYMENTS | SPRING | {"since": date(2024, 2, 1), "until": datetime(2024, 4, 1, tzinfo=UTC)},
        None,
        MARCH,
        None,
    ),
    "a span as text": (PAYMENTS | {"time_property": "at", "until": f"{SPAN.days}d"}, None, MARCH, None),
    "a span as a duration": (
        PAYMENTS | {"time_property": "at", "until": timedelta(SPAN.days)},
        None,
        MARCH,
        None,
    ),
    "a duration with a negative part": (
        PAYMENTS | {"time_property": "at", "until": Duration(days=SPAN.days, hours=-2, nanoseconds=5)},
        None,
        MARCH,
        None,
    ),
    **{f"a time as {stored}": (PAID, DIRECT % stored, MARCH, None) for stored in STORED_TIMES},
    "a query's time": ({"query": PAIRS.format("") + ", p.at AS at", **SPRING}, None, MARCH, None),
    "a dated row beside a query's events": (
        {"via_labels": "Payment", "query": DATED_HOPS, **SPRING},
        ONE_DIRECT % "PAID",
        MARCH,
        None,
    ),
    "a dated relationship of the type that leads to events": (
        PAYMENTS | SPRING,
        ONE_DIRECT % "SENT",
        MARCH,
        None,
    ),
    "a query that dates only the way into events": (
        {"via_labels": "Payment", "query": DATED_HOPS, **SPRING},
        "MATCH ()-[r:SENT]->(p) SET r.at = p.at",
        MARCH,
        None,
    ),
    "a type without times": (
        PAID | {"relationship_types": ["PAID", "HAS_PHONE"]},
        DIRECT % "p.at",
        MARCH,
        "'HAS_PHONE' never have 'at', so all of them were kept",
    ),
    "a weight that is missing outside the window": (
        PAID | {"relationship_weight_property": "amount"},
        DIRECT % "p.at" + " WITH count(*) AS made MATCH ()-[r:PAID]->() WHERE r.at.month = 6 REMOVE r.amount",
        MARCH,
        None,
    ),
    "an empty window": (
        PAYMENTS | {"time_property": "at", "since": "2025-01-01"},
        None,
        (),
        "run from 2024-01-15",
    ),
    "a date as text": (
        {"query": PAIRS.format("WHERE p.at > $day"), "parameters": {"day": "2024-02-01"}},
        None,
        (),
        "'?day'? is text",
    ),
    "flags in other spellings": (
        IDENTITIES | {"flag_property": "bad"},
        "MATCH (c:Client) SET c.bad = ['Yes', 1, 'no', 0, 'FALSE'][c.id]",
        range(6),
        "only 2 flags",
    ),
    "flags by id": (IDENTITIES | {"flagged": RING[:5]}, None, range(6), None),
}
REFUSED = {
    "a label without a key": (IDENTITIES | {"node_key": KEYS[:2]}, None, "The Email node 4:.* has no value"),
    "a typo in a key's label": (IDENTITIES | {"node_key": ["Clinet:id"]}, None, "Did you mean 'Client'"),
    "a typo in show": (IDENTITIES | {"show": "nmae"}, None, "Did you mean 'name'"),
    "an event without its weight": (
        PAYMENTS | {"relationship_weight_property": "amount"},
        "MATCH (p:Payment) WITH p LIMIT 1 REMOVE p.amount",
        "weight of the Payment node 4:.* is missing",
    ),
    "a weight that is missing inside the window": (
        PAID | {"relationship_weight_property": "name"},
        DIRECT % "p.at",
        "is missing",
    ),
    "a time that cannot be compared": (
        PAID,
        DIRECT % "'10/03/2024'",
        "'99/99/9999', which cannot be compared",
    ),
    "a time that nothing has": (IDENTITIES | SPRING, None, "Nothing that was projected has"),
    "an odd flag": (
        IDENTITIES | {"flag_property": "name"},
        None,
        "'name' holds other text on the node [^ ]+ It must be true, 1",
    ),
    "a duration with months": (PAYMENTS | SPRING | {"since": Duration(months=1)}, None, "since must be"),
    "a negative duration": (
        PAYMENTS | SPRING | {"since": Duration(days=1, hours=-25)},
        None,
        "since must be",
    ),
    "no flag": (
        IDENTITIES | {"flag_property": "bad"},
        "MATCH (c:Client) SET c.bad = false",
        "No projected node has",
    ),
    "a write to the flags": (
        IDENTITIES | {"flag_property": "bad", "risk_property": "bad"},
        None,
        "would overwrite",
    ),
    "risks over other data": (
        IDENTITIES | {"flag_property": "bad", "risk_property": "name"},
        None,
        "other data",
    ),
}


def through_python(db, cypher, keys):
    with _notices.collected() as notices:
        result = db.write(**keys).to_dict()
    return result | {"notices": list(map(in_cypher_terms, notices))}


def through_the_plugin(db, cypher, keys):
    columns = (
        "communities",
        "notices",
        "backtest",
        "suspects",
        "nodePropertiesWritten",
        "nodePropertiesRemoved",
    )
    config, names = {camel(key): value for key, value in keys.items()}, ", ".join(columns)
    [row] = cypher(f"CALL densek.write($c) YIELD {names} RETURN {names}", c=config)
    return dict(zip(columns, row, strict=True))


DOORS = pytest.mark.parametrize("door", [through_python, through_the_plugin])


def cases(table):
    return [
        pytest.param(*case, id=name, marks=[pytest.mark.gds] * name.startswith("gds"))
        for name, case in table.items()
    ]


@pytest.mark.parametrize(("keys", "setup", "clients", "notice"), cases(FOUND))
def test_both_doors_find_the_same(db, cypher, keys, setup, clients, notice):
    bank(cypher)
    if setup:
        cypher(setup)
    results = []
    for door in (through_python, through_the_plugin):
        cypher("MATCH (n) REMOVE n.densekCommunity")
        results.append(door(db, cypher, keys))
        assert cypher("MATCH (c:Client {densekCommunity: 0}) RETURN c.id ORDER BY c.id") == [
            (i,) for i in clients
        ]
        assert [bool(re.search(notice or "^$", one)) for one in results[-1]["notices"]] == [True] * bool(
            notice
        )
    if setup == IN_GDS:
        cypher("CALL gds.graph.drop('t') YIELD graphName RETURN 1")
    assert results[0]["communities"] == results[1]["communities"]


@DOORS
@pytest.mark.parametrize(("keys", "setup", "error"), cases(REFUSED))
def test_both_doors_refuse_the_same(db, cypher, keys, setup, error, door):
    bank(cypher, 40)
    if setup:
        cypher(setup)
    before = snapshot(cypher)
    with pytest.raises((dk.InputError, ClientError), match=error):
        door(db, cypher, keys)
    assert snapshot(cypher) == before


@DOORS
def test_a_missing_key_suggests_the_constraints(db, cypher, door):
    bank(cypher, 40)
    for entry in KEYS:
        cypher("CREATE CONSTRAINT {0} FOR (n:{0}) REQUIRE n.{1} IS UNIQUE".format(*entry.split(":")))
    try:
        with pytest.raises((dk.InputError, ClientError), match=re.escape(str(sorted(KEYS)))):
            door(db, cypher, IDENTITIES | {"node_key": "id"})
    finally:
        for entry in KEYS:
            cypher(f"DROP CONSTRAINT {entry.split(':')[0]}")


def test_events_give_the_graph_of_their_pairs(db, cypher):
    rows = [row[:3] for row in bank(cypher)]
    projected = db.project(**PAYMENTS, relationship_weight_property="amount")
    assert edges_of(projected) == edges_of(dk.Graph.from_edges(rows))


@DOORS
def test_a_kind_that_gets_no_risk_keeps_its_own(db, cypher, door):
    bank(cypher)
    cypher("MATCH (p:Phone) WHERE p.number < 2 SET p.risk = [7, 0.5][p.number]")
    result = door(db, cypher, IDENTITIES | {"flag_property": "bad", "risk_property": "risk"})
    kept = cypher("MATCH (p:Phone) WHERE p.risk IS NOT NULL RETURN p.risk ORDER BY p.number")
    assert kept == [(7,), (0.5,)]
    assert result["nodePropertiesRemoved"] == 0
    assert result["notices"][-1].startswith(
        "'risk' is also set on 2 nodes that this job gives no value, such as 4:"
    )


@DOORS
def test_risks_are_written_on_the_flags_label_and_our_own_cleared_elsewhere(db, cypher, door):
    bank(cypher)
    cypher("MATCH (p:Phone {number: 0}) SET p.densekRisk = 7")
    keys = IDENTITIES | {"flag_property": "bad", "risk_property": "densekRisk", "score_property": "score"}
    result = door(db, cypher, keys)
    assert (result["nodePropertiesWritten"], result["nodePropertiesRemoved"]) == (22 + 300 + 893, 1)
    assert cypher(
        "MATCH (n) WHERE n.densekRisk IS NOT NULL RETURN labels(n), count(*), avg(n.densekRisk)"
    ) == [(["Client"], 300, pytest.approx(1))]
    risks = dict(cypher("MATCH (c:Client) RETURN 'Client:' + c.id, c.densekRisk"))
    assert {one["id"]: one["risk"] for one in result["suspects"]} == {name: risks[name] for name in RING[2:]}
    assert re.fullmatch(
        r"shares .* with . flagged Clients? \(.* with Client:[01]\)",
        result["suspects"][0]["reason"],
    )
    assert (
        result["backtest"]["hidden"],
        result["backtest"]["found"],
        result["communities"][0]["flagged"],
    ) == (2, 2, 2)


def test_members_with_their_properties(db, cypher):
    bank(cypher)
    keys = IDENTITIES | {"show": ["name", "number"], "flag_property": "bad"}
    [community] = db.stream(**keys).to_dict()["communities"]
    assert community["nodes"] == RING + SHARED
    phone = {"id": "Phone:0", "labels": ["Phone"], "links": 2, "properties": {"name": None, "number": 0}}
    assert community["members"][8] == phone | {"flagged": False, "risk": None}
    config = {camel(key): value for key, value in keys.items()}
    streamed = cypher("CALL densek.stream($c) YIELD member RETURN member ORDER BY member.id", c=config)
    assert [member for (member,) in streamed] == community["members"]
    [(members, q_value)] = cypher(
        "CALL densek.stats($c) YIELD members, qValue RETURN members, qValue", c=config
    )
    assert members[8]["node"]["number"] == 0 and q_value == community["qValue"]
    assert db.stream(**keys).to_pandas().set_index("node").name["Client:3"] == "Client no. 3"


def test_nodes_stand_for_their_keys_in_include_and_flagged(cypher):
    bank(cypher)
    call = (
        "MATCH (a:Client {id: 50}), (b:Client {id: 1}) CALL "
        "densek.stats({nodeLabels: $labels, nodeKey: $keys, "
        "objective: 'leads', include: [a], flagged: [b], minSize: "
        "3}) YIELD size, flagged RETURN size, flagged"
    )
    assert cypher(call, labels=IDENTITIES["node_labels"], keys=KEYS) == [(3, 0), (11, 1)]


@pytest.mark.parametrize(
    ("far", "bound", "edges"),
    [
        ("datetime({epochMillis: 9223372036854775807})", "since", 1),
        ("datetime({epochMillis: 9223372036854775807})", "until", 0),
        ("date({year: 100000})", "since", 1),
        ("localdatetime({year: -999999999})", "until", 1),
    ],
)
def test_a_far_time_stays_on_its_side(db, cypher, far, bound, edges):
    cypher(f"CREATE (:Client)-[:PAID {{at: {far}}}]->(:Client)")
    assert db.project(time_property="at", **{bound: "2024-01-01"}).edge_count == edges
    config = {"timeProperty": "at", bound: "2024-01-01"}
    assert cypher("CALL densek.write($c) YIELD edgeCount RETURN edgeCount", c=config) == [(edges,)]
