"""What is told of members: captions that are known to be such, and shown properties whole."""

from uuid import UUID

import pytest
from support import load

from neo4j_densek._database import keys
from neo4j_densek._database.read import shown

SECRETS = dict.fromkeys(["passphrase", "passcode", "pin", "accessKey", "API Key", "maidenName"], "hunter2")


def captions(db, **job):
    return {one.caption for one in db.stream(flag_property="bad", **job)[0].members}


@pytest.fixture
def pair(cypher):
    load(cypher, ["ab"], label="User")
    cypher("MATCH (n) SET n = {born: '1900-01-01', nr: n.name, bad: n.name = 'a'} SET n += $s", s=SECRETS)


def test_an_unknown_name_is_no_caption(db, pair):
    assert captions(db) == {""}


@pytest.mark.parametrize("name", ["name", "Title", "display_name", "Full Name", "userTitle", "id"])
def test_a_known_name_is_one(db, cypher, pair, name):
    cypher("MATCH (n) SET n[$name] = 'Mx ' + n.nr", name=name)
    assert captions(db) == {"Mx a", "Mx b"}


def test_a_key_is_one_on_its_own_label(db, cypher, pair):
    assert captions(db, node_key="nr") == {"a", "b"}
    cypher("MATCH (n {nr: 'b'}) REMOVE n:User SET n:Card, n.pin = 'the key'")
    assert captions(db, node_key=["Card:pin", "User:nr"]) == {"a", "the key"}


@pytest.mark.parametrize(
    ("label", "name", "expected"),
    [("User", "serial", {"a", "b"}), ("Other", "serial", {""}), ("User", "token", {""})],
)
def test_a_unique_property_is_one_unless_it_sounds_secret(db, cypher, pair, label, name, expected):
    cypher("MATCH (n) SET n[$name] = n.nr", name=name)
    cypher(f"CREATE CONSTRAINT one FOR (n:{label}) REQUIRE n.{name} IS UNIQUE")
    try:
        assert captions(db) == expected
    finally:
        cypher("DROP CONSTRAINT one")


def test_an_odd_flag_is_not_repeated(db, pair):
    with pytest.raises(ValueError, match="'pin' holds other text") as error:
        db.stream(flag_property="pin")
    assert "hunter2" not in str(error.value)


SHOWN = {
    "datetime('9999-12-31T23:59:59-05:00')": "9999-12-31T23:59:59-05:00",
    "datetime('2024-07-01T09:30[Europe/Berlin]')": "2024-07-01T09:30:00+02:00[Europe/Berlin]",
    "datetime('2024-07-01T09:30+02:00')": "2024-07-01T09:30:00.000000000+02:00",
    "[date('2024-07-01'), date({year: 12345})]": ["2024-07-01", "+12345-01-01"],
    "duration('P1M2DT3H')": "P1M2DT3H",
    "point({x: 1, y: 2})": {"crs": "cartesian", "x": 1.0, "y": 2.0},
    "[point({longitude: 1, latitude: 2, height: 3})]": [{"crs": "wgs-84-3d", "x": 1.0, "y": 2.0, "z": 3.0}],
    "[1.5, 1 / 0.0]": [1.5, "inf"],
    "[]": [],
    "'[text]'": "[text]",
    "$bytes": "00ff",
    "null": None,
}


def test_shown_properties_keep_what_they_say(db, cypher, pair):
    names = [f"p{at}" for at in range(len(SHOWN))]
    values = ", ".join(f"{name}: {value}" for name, value in zip(names, SHOWN, strict=True))
    cypher(f"MATCH (n) SET n += {{{values}}} CREATE (:Other {{{names[-1]}: 1}})", bytes=b"\0\xff")
    member = db.stream(node_labels="User", show=names)[0].members[0]
    assert list(member.properties.values()) == list(SHOWN.values())


def test_the_types_that_only_enterprise_stores(server, cypher):
    """Community can make a vector and a UUID, so a map stands for the node."""
    if server.version < "2026.09" or server.version.startswith("5."):
        pytest.skip("this server has no UUID type")
    node = "WITH [{v: vector([1, 2.5], 2, FLOAT32), u: uuid()}, 0][0] AS n"  # of a type that no planner knows
    [(vector, uuid, key, text)] = cypher(
        f"{node} RETURN {shown.column('v')}, {shown.column('u')}, {keys.of_node('u')}, toString(n.u)"
    )
    assert shown.plain(*vector) == [1.0, 2.5]
    assert shown.plain(*uuid) == key == text
    older = f"CYPHER 5 WITH $n AS n RETURN {keys.of_node('u')}"
    assert cypher(older, n={"u": UUID(text)}) == [(text,)]
