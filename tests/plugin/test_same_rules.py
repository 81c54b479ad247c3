"""One table of cases for the projection and write rules, of which Python and the plugin each have a copy."""

import re
from dataclasses import dataclass, field

import pytest
from neo4j.exceptions import ClientError
from support import about_the_data, snapshot, two_rings

import neo4j_densek as dk
from neo4j_densek import _notices
from neo4j_densek._database.cypher import HIDDEN_LABELS
from neo4j_densek._jobs.job import in_cypher_terms
from neo4j_densek._text import camel

pytestmark = pytest.mark.usefixtures("live_service")

PAIRS = "MATCH (a)-[r]->(b) RETURN a AS source, b AS target"
BOTH = {"densekCommunity": 0, "densekDensity": 2.0}
OLD = {"densekCommunity": 0, "densekDensity": 9.0}
BLANK = {"densekCommunity": -1, "densekDensity": 0.0}
RING = dict.fromkeys("abcde", BOTH)
RING_AS_RING = {name: {"ring": 0, "densekDensity": 2.0} for name in "abcde"}
ACCOUNTS = {"node_labels": ["Account"]}
OVERLAP = {"objective": "clusters", "overlap": True, "overlap_property": "teams", **ACCOUNTS}
IN_GDS = "MATCH (a:Account)-->(b:Account) WITH gds.graph.project('t', a, b) AS g RETURN 1"
BY_NUMBER = "MATCH (a)-->(b) WITH gds.graph.project('t', id(b) + 1, id(a) + 1) AS g RETURN 1"


@dataclass
class Case:
    """Each starts from `two_rings`, whose best community is a to e.

    `before` gives nodes properties, and `after` is all that they have in the end besides their names.
    `labels` replaces some nodes' label, and `setup` runs last.
    """

    keys: dict
    before: dict = field(default_factory=dict)
    labels: dict = field(default_factory=dict)
    setup: str | None = None
    after: dict | None = None
    counts: tuple | None = None  # written, unchanged, removed
    notice: str | None = None
    error: str | None = None


CASES = {
    "a former member loses both": Case({}, {"p": OLD, "a": OLD}, after=RING, counts=(9, 1, 2)),
    "a float that equals the number stays": Case(
        {}, {"a": {"densekCommunity": 0.0}}, after=RING, counts=(9, 1, 0)
    ),
    "another job's members keep a shared density": Case(
        {},
        {"p": {"ring": 0, "densekDensity": 1.5}, "q": OLD},
        after={**RING, "p": {"ring": 0, "densekDensity": 1.5}},
        counts=(10, 0, 2),
    ),
    "nothing found clears all": Case(
        {"query": f"{PAIRS} LIMIT 0"}, {"a": OLD, "z": OLD}, after={}, counts=(0, 0, 4)
    ),
    # Nodes outside the job
    "a member that lost its label is told of": Case(
        ACCOUNTS,
        {"z": OLD},
        {"z": "Closed"},
        after={**RING, "z": OLD},
        notice=r"'densekCommunity' is also set on 1 node outside.*such as 4:.*clearOutside.*'Account'",
    ),
    "and cleared on request, with its score": Case(
        {**ACCOUNTS, "clear_outside": ["Account"], "score_property": "s", "k": 5},
        {"z": {**OLD, "s": 1.0}},
        dict.fromkeys("pqrsxyz", "Closed"),
        after={n: {**BOTH, "s": 2.0} for n in "abcde"},
        counts=(15, 0, 3),
    ),
    "a label that shares the property is spared": Case(
        {**ACCOUNTS, "clear_outside": ["Shop"]},
        {"y": OLD, "z": OLD},
        {"y": "Shop", "z": "Closed"},
        after={**RING, "y": OLD},
    ),
    "other data outside is never cleared": Case(
        {**ACCOUNTS, "clear_outside": ["Account"], "write_property": "ring"},
        {"y": {"ring": "gold"}, "z": {"ring": 3}},
        {"y": "Shop", "z": "Closed"},
        after={**RING_AS_RING, "y": {"ring": "gold"}},
    ),
    "a typo in a spared label": Case(
        {**ACCOUNTS, "clear_outside": ["Shpo"]}, {"z": OLD}, {"z": "Shop"}, error="Did you mean 'Shop'"
    ),
    "without labels nothing is outside": Case(
        {"clear_outside": ["Shop"]}, {"z": OLD}, {"z": "Shop"}, after=RING
    ),
    # Queries
    "a query clears its labels and its rows": Case(
        {"query": PAIRS, "node_labels": ["Bank"], "node_key": "name"},
        {"x": OLD, "y": OLD, "z": OLD},
        {"x": "Bank", "y": "Shop", "z": "Shop"},
        after={**RING, "z": OLD},
        notice="on 1 node outside",
    ),
    "a weight in capitals": Case(
        {"query": f"{PAIRS}, 5 AS Weight"}, after=RING, notice="'Weight' is ignored.*unweighted.*AS weight"
    ),
    "columns beside the weight": Case(
        {"query": f"{PAIRS}, 1 AS weight, 5 AS amount, r"},
        after=RING,
        notice="'amount', 'r' are ignored. Return",
    ),
    "a query that writes": Case(
        {"query": PAIRS.replace("RETURN", "SET a.x = 1 RETURN")}, error="may only read"
    ),
    "names for nodes": Case(
        {"query": "MATCH (a)-->(b) RETURN a.name AS source, b AS target"},
        error="The query's `source` is not a node",
    ),
    "a relationship for a node, which only running tells": Case(
        {"query": PAIRS.replace("a AS source", "[r, 1][0] AS source")},
        error="is not a node. It must return two nodes",
    ),
    "a number that only a comment calls an id": Case(
        {"query": PAIRS.replace("a AS source", "1 AS source /* id(a) AS source */")}, error="is not a node"
    ),
    "comments around a query": Case(
        {"query": f"// all; of it\n/* 5 */ CYPHER 5 {PAIRS}; // done"}, after=RING
    ),
    "a column without an alias": Case(
        {"query": f"{PAIRS}, a.name"}, after=RING, notice="'a.name' is ignored"
    ),
    "no rows by a typo": Case(
        {"query": PAIRS.replace("(a)", "(a:Acount)")}, {"a": OLD}, error="no rows.*Acount"
    ),
    "a negative weight": Case({"query": f"{PAIRS}, -1 AS weight"}, error="negative"),
    "a missing weight": Case({"relationship_weight_property": "name"}, error="is missing"),
    "a repeated key": Case({"node_key": "name"}, {"z": {"name": "a"}}, error="not unique"),
    # Other data
    "text on a member": Case({"write_property": "ring"}, {"a": {"ring": "x"}}, error="other data in 'ring'"),
    "text on a non-member": Case({"density_property": "d"}, {"z": {"d": "x"}}, error="other data in 'd'"),
    "a list for a score": Case({"score_property": "s"}, {"z": {"s": [1]}}, error="other data in 's'"),
    "text in a row, outside the labels": Case(
        {"query": PAIRS, **ACCOUNTS, "write_property": "ring"},
        {"a": {"ring": True}},
        {"a": "Shop"},
        error="other data",
    ),
    "text in no row, within the labels": Case(
        {"query": PAIRS, "density_property": "d"}, {"z": {"d": "x"}}, error="other data"
    ),
    "text under our own name is ours": Case(
        {}, {"a": {"densekCommunity": "x"}, "z": {"densekCommunity": "x"}}, after=RING, counts=(10, 0, 1)
    ),
    # Events, which are no nodes of the job
    **{
        f"an event keeps its {kind} {route}": Case(
            {"via_labels": ["Pay"], "write_property": "ring", **keys},
            {"x": {"ring": value, "densekDensity": 1.0}},
            {"x": "Pay"},
            "MATCH (x:Pay) SET x:Account",
            after={**RING_AS_RING, "x": {"ring": value, "densekDensity": 1.0}},
            notice=notice,
        )
        for kind, value, notice in (("text", "food", None), ("number", 7, "on 1 node outside"))
        for route, keys in (("by labels", {}), ("in a query", {"query": PAIRS}))
    },
    "an event loses what has our own name": Case(
        {"via_labels": ["Pay"]}, {"x": OLD}, {"x": "Pay"}, after=RING, counts=(10, 0, 2)
    ),
    "and another number on request": Case(
        {"via_labels": ["Pay"], "write_property": "ring", "clear_outside": ["Account"]},
        {"x": {"ring": 7}},
        {"x": "Pay"},
        after=RING_AS_RING,
    ),
    # A value on every node, or on none
    "fill numbers every node": Case(
        {"fill": True},
        {"p": OLD, "q": BLANK},
        after={**RING, **dict.fromkeys("pqrsxyz", BLANK)},
        counts=(22, 2, 0),
    ),
    "a later write clears the blanks": Case({}, {"z": BLANK}, after=RING, counts=(10, 0, 2)),
    "a blank outside is no stranger": Case(
        ACCOUNTS, {"z": BLANK}, {"z": "Closed"}, after={**RING, "z": BLANK}
    ),
    "scores alone leave the communities": Case(
        {"write_communities": False, "score_property": "s", **ACCOUNTS},
        {"a": OLD, "z": OLD},
        dict.fromkeys("pqrsxyz", "Closed"),
        after={**{n: {"s": 2.0} for n in "bcde"}, "a": {**OLD, "s": 2.0}, "z": OLD},
        counts=(5, 0, 0),
    ),
    "overlap writes lists, and clears them": Case(
        {**OVERLAP, "min_size": 5},
        {"a": {**BOTH, "teams": [0]}, "b": {**BOTH, "teams": [0, 1]}, "p": {**OLD, "teams": [1]}},
        dict.fromkeys("xy", "Closed"),
        after={n: {**BOTH, "teams": [0]} for n in "abcde"},
        counts=(10, 5, 3),
    ),
    "and fills with empty ones": Case(
        {**OVERLAP, "min_size": 5, "fill": True},
        {"z": {**BLANK, "teams": []}},
        dict.fromkeys("xy", "Closed"),
        after={n: {**BOTH, "teams": [0]} for n in "abcde"} | {n: {**BLANK, "teams": []} for n in "pqrsz"},
        counts=(27, 3, 0),
    ),
    "the user's own list": Case(OVERLAP, {"z": {"teams": ["red"]}}, error="other data in 'teams'"),
    "a number in place of the list": Case(OVERLAP, {"z": {"teams": 3}}, error="other data in 'teams'"),
    "around writes nothing": Case({"around": ["a"], "node_key": "name"}, error="around writes nothing"),
    # Nodes that are left out
    **{
        f"{next(iter(leave))} takes back what we gave, {route}": Case(
            {**leave, **keys, "node_key": "name", "fill": True, "score_property": "densekScore", "k": 4},
            {"e": {**OLD, "densekScore": 2.0}},
            {"e": "Account:Test"},
            "MATCH (n WHERE n.name IN ['p', 'q', 'r', 's', 'y', 'z'])-[r]-() DELETE r",
            after={n: {**BOTH, "densekDensity": 1.5, "densekScore": 1.5} for n in "abcd"}
            | {n: {**BLANK, "densekScore": 0.0} for n in "pqrsxyz"},
            counts=(33, 0, 3),
        )
        for leave in ({"exclude": ["e"]}, {"max_degree": 4}, {"exclude_labels": ["Test"]})
        for route, keys in (("by labels", {}), ("in a query", {"query": PAIRS, **ACCOUNTS}))
    },
    **{
        f"an excluded label needs no key, and keeps its own number {route}": Case(
            {**keys, "exclude_labels": ["Bank"], "node_key": "name", "write_property": "ring"},
            {"x": {"ring": 7, "name": None}},
            {"x": "Bank"},
            after={**RING_AS_RING, None: {"ring": 7}},
        )
        for route, keys in (("by labels", {}), ("in a query", {"query": PAIRS}))
    },
    "a typo in an excluded label": Case({"exclude_labels": ["Acount"]}, error="Did you mean 'Account'"),
    # GDS
    "gds: its own ids": Case({"gds_graph": "t"}, setup=BY_NUMBER, error="own ids.*cannot write"),
    "gds: nodes that it lacks are outside": Case(
        {"gds_graph": "t", "density_property": "d"},
        {"p": {"densekCommunity": 1}, "y": {"d": "text"}, "z": {"densekCommunity": 1}},
        {"y": "Shop"},
        IN_GDS,
        after={
            **{n: {"densekCommunity": 0, "d": 2.0} for n in "abcde"},
            "y": {"d": "text"},
            "z": {"densekCommunity": 1},
        },
        notice="on 1 node outside",
    ),
    "gds: and cleared on request": Case(
        {"gds_graph": "t", "clear_outside": ["Account"]},
        {"y": OLD, "z": OLD},
        {"y": "Closed"},
        IN_GDS,
        after={**RING, "z": OLD},
    ),
}
for hidden in HIDDEN_LABELS:
    for route, keys in {"labels": {}, "query": {"query": PAIRS}, "gds": {"gds_graph": "t"}}.items():
        CASES[f"{route}: a {hidden} is neither projected nor cleared"] = Case(
            {**keys, "clear_outside": ["Account"], "node_key": "name", "include": ["a"], "k": 4},
            {"e": OLD},
            {"e": f"Account:{hidden}"},
            IN_GDS if route == "gds" else None,
            after={**{n: {**BOTH, "densekDensity": 1.5} for n in "abcd"}, "e": OLD},
        )

COUNTERS = ("nodePropertiesWritten", "nodePropertiesUnchanged", "nodePropertiesRemoved")


def through_python(db, cypher, keys):
    with _notices.collected() as notices:
        result = db.write(**keys).to_dict()
    return tuple(map(result.get, COUNTERS)), list(map(in_cypher_terms, notices))


def through_the_plugin(db, cypher, keys):
    columns = ", ".join([*COUNTERS, "notices"])
    config = {camel(key): value for key, value in keys.items()}
    [(*counts, notices)] = cypher(f"CALL densek.write($c) YIELD {columns} RETURN {columns}", c=config)
    return tuple(counts), notices


@pytest.fixture
def catalogue(cypher):
    yield
    if cypher("SHOW PROCEDURES YIELD name WHERE name = 'gds.graph.drop' RETURN 1"):
        cypher("CALL gds.graph.drop('t', false) YIELD graphName RETURN 1")


@pytest.mark.parametrize("door", [through_python, through_the_plugin])
@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=name, marks=[pytest.mark.gds] * name.startswith("gds"))
        for name, case in CASES.items()
    ],
)
def test_a_write(db, cypher, catalogue, case, door):
    two_rings(cypher)
    for name, label in case.labels.items():
        cypher(f"MATCH (n {{name: $name}}) REMOVE n:Account SET n:{label}", name=name)
    cypher("MATCH (n) SET n += coalesce($before[n.name], {})", before=case.before)
    if case.setup:
        cypher(case.setup)
    if case.error:
        before = snapshot(cypher)
        with pytest.raises((dk.InputError, ClientError), match=case.error):
            door(db, cypher, case.keys)
        assert snapshot(cypher) == before
        return
    counts, notices = door(db, cypher, case.keys)
    found = {
        properties.pop("name", None): properties for (properties,) in cypher("MATCH (n) RETURN properties(n)")
    }
    assert len(found) == 12 and {name: rest for name, rest in found.items() if rest} == case.after
    assert case.counts in (None, counts)
    notices = about_the_data(notices)
    assert [bool(re.search(case.notice or "^$", notice)) for notice in notices] == [True] * bool(case.notice)


@pytest.mark.gds
def test_a_gds_graph_with_its_own_ids_is_solved_but_never_taken_for_nodes(db, cypher, catalogue):
    two_rings(cypher)
    cypher(
        "MATCH (n) WITH n ORDER BY n.name WITH collect(n) AS ns UNWIND range(0, 11) AS i SET (ns[i]).no = i"
    )
    cypher("MATCH (a)-->(b) WITH gds.graph.project('t', a.no, b.no) AS g RETURN 1")
    with _notices.collected() as notices:
        assert db.stream(gds_graph="t")[0].nodes == (0, 1, 2, 3, 4)
    assert "has its own ids" in notices[0]
    with pytest.raises(dk.InputError, match=r"own ids.*node_key"):
        db.stream(gds_graph="t", node_key="name")
    stats = "CALL densek.stats({gdsGraph: 't', include: [5], k: 4}) YIELD weight, nodeCount RETURN *"
    assert cypher(stats) == [(11, 6)]
    for call in ("stream({gdsGraph: 't'})", "stats({gdsGraph: 't', nodes: []})"):
        with pytest.raises(ClientError, match="own ids"):
            cypher(f"CALL densek.{call}")


@pytest.mark.parametrize("mode", ["stream", "stats"])
def test_a_read_carries_its_notices(cypher, mode):
    two_rings(cypher)
    call = f"CALL densek.{mode}({{query: $q}}) YIELD notices RETURN DISTINCT notices"
    [([notice],)] = cypher(call, q=f"{PAIRS}, 3 AS amount")
    assert "'amount' is ignored" in notice


@pytest.mark.parametrize("mode", ["stream", "stats"])
def test_a_read_tells_of_keys_that_only_a_write_uses(cypher, mode):
    two_rings(cypher)
    call = f"CALL densek.{mode}($c) YIELD notices RETURN DISTINCT notices"
    [([notice],)] = cypher(call, c={"scoreProperty": "s", "writeProperty": "w"})
    assert notice.startswith(f"densek.{mode} writes nothing, so it ignores writeProperty and scoreProperty.")


def test_a_job_that_names_no_label_is_pointed_to_suggest(cypher):
    cypher("CREATE (:Client)-[:HAS]->(:Phone)")
    call = "MATCH (n) WITH collect(n) AS nodes CALL densek.stats({}) "
    call += "YIELD notices RETURN size(notices), notices[0]"
    [(count, notice)] = cypher(call.format("{}"))
    assert count == 1 and "`densek suggest`" in notice and "nodeLabels" in notice
    assert cypher(call.format("{nodes: nodes}")) == [(0, None)]
    assert cypher(call.format("{relationshipTypes: ['HAS']}")) == [(0, None)]
