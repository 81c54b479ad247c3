"""`densek suggest` on the shapes of public examples, under their own names and under awkward ones."""

import json
import logging
import subprocess
from collections import defaultdict

import pytest
from suggest import examples
from support import TOKEN, densek, snapshot, two_rings
from typer.testing import CliRunner

import neo4j_densek as dk
from neo4j_densek import _cli
from neo4j_densek._cli import console
from neo4j_densek._database.survey import Census, Step
from neo4j_densek._suggest import properties
from neo4j_densek._suggest.notice import note_unchosen
from neo4j_densek._workers import schedule

AWKWARD = [
    "Kunde's Konto",
    "--help",
    '電話 "番号"',
    "`adresse` électronique",
    "-k",
    "Счёт; $(touch x) $HOME",
    "عميل *",
    "tab\tand\nline \x1b[31m",
    "Überweisung & !! {0}",
    "--",
]


def awkward_names():
    """Gives each name another. Examples get the same ones, so that the server can reuse its plans."""
    names = defaultdict(lambda: AWKWARD[len(names) % len(AWKWARD)] + "é" * (len(names) // len(AWKWARD)))
    return names.__getitem__


@pytest.fixture
def cypher(cypher):
    """Also drops the constraints that a test made."""
    yield cypher
    for (name,) in cypher("SHOW CONSTRAINTS YIELD name WHERE name STARTS WITH 'example' RETURN name"):
        cypher(f"DROP CONSTRAINT {name}")


@pytest.fixture
def run(server, monkeypatch):
    """Runs a command in this process, which is far quicker, and returns what it prints."""
    monkeypatch.setattr(console, "start_logging", lambda: None)

    def invoke(*words):
        done = CliRunner().invoke(_cli.app, words, env=server.credentials, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return invoke


def words_of(line, folder):
    """As a real shell splits it."""
    done = subprocess.run(
        ["bash", "-c", f"printf '%s\\0' {line}"], capture_output=True, cwd=folder, check=True
    )
    return done.stdout.decode().split("\0")[:-1]


def gist(job, rename=str):
    """From "objective labels / types / via", or from a job's keys."""
    if isinstance(job, dict):
        names = (job.get(name, ()) for name in ("node_labels", "relationship_types", "via_labels"))
        return job["objective"], *map(set, names)
    objective, _, parts = job.partition(" ")
    return objective, *({*map(rename, part.split())} for part in f"{parts}/".split("/")[:3])


# For each example: its first suggestions, and the labels that join everyone.
EXPECTED = {
    examples.paysim: (
        [
            "leads Client Phone Email SSN / HAS_PHONE HAS_EMAIL HAS_SSN",
            "leads Client / PERFORMED TO / Transaction",
        ],
        "Bank",
    ),
    examples.p2p: (["leads User Card Device IP / HAS_CC USED HAS_IP", "clusters User / P2P"], ""),
    examples.claims: (
        [
            "leads Customer Phone Address / BELONGS_TO",
            "clusters Customer Garage / FILED_BY REPAIRED_AT / Claim",
        ],
        "Country",
    ),
    examples.movies: (["clusters Person Movie / ACTED_IN"], "Genre"),
    examples.northwind: (["clusters Customer Product / PURCHASED ORDERS / Order"], "Category Employee"),
    examples.citations: (["clusters Article / CITED", "clusters Article Author / AUTHOR"], "Venue"),
}


@pytest.mark.parametrize("naming", [lambda: str, awkward_names], ids=["own names", "awkward names"])
@pytest.mark.parametrize("example", EXPECTED)
def test_every_command_runs_as_printed(example, naming, cypher, run, tmp_path):
    rename = naming()
    graph = example()
    graph.load(cypher, rename)
    expected, categories = EXPECTED[example]
    printed = run("suggest")
    proposals = json.loads(run("suggest", "--format", "json"))

    jobs = [one["job"] for one in proposals]
    assert len(expected) <= len(jobs) <= 5
    assert [gist(job) for job in jobs[: len(expected)]] == [gist(job, rename) for job in expected]
    assert not {*map(rename, categories.split())} & {label for job in jobs for label in job["node_labels"]}
    assert "value" not in printed + json.dumps(proposals) and "\x1b" not in printed

    commands = [words_of(line, tmp_path) for line in printed.splitlines() if line.startswith("   densek ")]
    assert commands == [["densek", "stream", *one["arguments"]] for one in proposals]
    results = [json.loads(run(*command[1:], "--format", "json")) for command in commands]
    assert all(result["edgeCount"] for result in results)
    assert results[0]["communities"]
    assert not list(tmp_path.iterdir())

    (tmp_path / "jobs.toml").write_text(run("suggest", "--format", "toml"), "utf-8")
    entries = schedule.load(tmp_path / "jobs.toml").values()
    outputs = {"write_property", "density_property"}
    assert [one.job.model_dump(exclude=outputs) for one in entries] == [
        dk.Job(**job).model_dump(exclude=outputs) for job in jobs
    ]
    assert len({one.job.write_property for one in entries}) == len(jobs)


@pytest.mark.parametrize(
    "example, first",
    [
        (examples.football, "leads Team / PLAYED / Match"),
        (examples.logins, "leads User Device / BY FROM / Login"),
        (examples.busy_accounts, "leads Account / FLOW / Transfer"),
    ],
)
def test_events_of_other_shapes(example, first, cypher, db):
    example().load(cypher)
    found = db.suggest()[0]
    assert gist(found.to_dict()["job"]) == gist(first)
    assert db.project(found.job).edge_count


def test_the_first_job_finds_the_rings_by_their_keys_and_past_a_placeholder(cypher, db):
    graph = examples.paysim()
    graph.unique = dict.fromkeys(("Client", "Phone", "Email", "SSN"), "id")
    graph.load(cypher)
    cypher(
        "CREATE (p:Phone {id: 'none'}) WITH p MATCH (c:Client)-[r:HAS_PHONE]->() WHERE NOT c:Mule "
        "WITH p, c, r LIMIT 120 DELETE r CREATE (c)-[:HAS_PHONE]->(p)"
    )
    before = snapshot(cypher)
    first = db.suggest()[0]
    assert snapshot(cypher) == before
    assert first.job.max_degree == 100 and first.job.min_per_label == ("Client:2",)
    assert first.why.startswith("Client nodes that share an Email, a Phone or an SSN, without the Phone")
    clients = {node for lead in db.stream(first.job) for node in lead.nodes if node.startswith("Client:")}
    assert clients == {f"Client:value{node}" for node in graph.planted}

    cypher("MATCH (e:Email) WITH e LIMIT 1 REMOVE e.id")
    assert db.suggest()[0].job.node_key is None


def test_weights_times_and_flags_are_only_offered(cypher, run, tmp_path):
    examples.p2p().load(cypher)
    details, payments, *_ = json.loads(run("suggest", "--format", "json"))
    assert details["options"] == {"time_property": "since", "flag_property": "fraudMoneyTransfer"}
    assert payments["options"] == {
        "relationship_weight_property": "totalAmount",
        "time_property": "at",
        "flag_property": "fraudMoneyTransfer",
    }
    assert not payments["options"].keys() & payments["job"].keys()
    lines = run("suggest").split("\n\n")[1].splitlines()
    offered = [word for line in lines[2:] for word in words_of(line.partition(": ")[2], tmp_path)]
    assert offered == [
        "--weight",
        "totalAmount",
        "--time",
        "at",
        "--since",
        "30d",
        "--flag",
        "fraudMoneyTransfer",
    ]


@pytest.mark.parametrize(
    "values",
    [
        [2001, 1999, 2020],
        [7, 8, 9],
        [1.5, -2.0, 3.0],
        [1.5, None, 3.0],
        [0, 1, 0],
        [1.7e9, 1.6e9, 1.8e9],
        [2, 2, 2],
    ],
)
def test_what_is_no_weight(values):
    rows = [{"x": value, "real": at % 2 + 2} for at, value in enumerate(values)]
    assert properties.weight_among(rows, unique=["real"]) is None
    assert properties.weight_among(rows, unique=[]) == "real"


def test_the_cypher_calls_run(cypher, run, serve, service_port):
    examples.claims().load(cypher, awkward_names())
    assert serve("--port", service_port, DENSEK_TOKEN=TOKEN).url
    calls = run("suggest", "--format", "cypher").split("\n\n")
    first = json.loads(run("suggest", "--format", "json"))[0]
    found = json.loads(run("stream", *first["arguments"], "--format", "json"))["communities"]
    members = {(number, node.element_id) for number, node in cypher(calls[0])}
    assert members == {(number, node) for number, one in enumerate(found) for node in one["nodes"]} != set()


def test_an_empty_database_and_the_options_that_led_to_it(server, cypher, db, run):
    cypher("CREATE (:DensekJob), (:Account)")
    assert db.suggest() == []
    assert "no job to suggest" in run("suggest")
    assert json.loads(run("suggest", "--format", "json")) == []

    two_rings(cypher)
    done = densek("suggest", "--uri", server.uri, "--password", server.auth[1], "-d", "neo4j")
    assert f"--objective clusters --uri {server.uri} --database neo4j\n" in done.stdout
    assert server.auth[1] not in done.stdout + done.stderr and "NEO4J_PASSWORD" in done.stderr


@pytest.mark.parametrize(
    "statement, labels",
    [
        ("UNWIND range(1, 5) AS i CREATE (a)-[:T]->(b), (b)-[:T]->(c), (c)-[:T]->(a), (a)-[:T]->(d)", ()),
        ("CREATE (:`*`)-[:T]->(:`a\\b`)-[:`c\\d`]->(:A)", ()),
        ("CREATE (a:`A:x` {id: 1})-[:T]->(:B {id: 1}), (a)-[:SELF]->(a)", ("A:x", "B")),
    ],
)
def test_odd_graphs_get_a_job_that_runs(statement, labels, cypher, db):
    cypher(statement)
    for number, label in enumerate(labels):
        cypher(f"CREATE CONSTRAINT example{number} FOR (n:`{label}`) REQUIRE n.id IS UNIQUE")
    first = db.suggest()[0]
    assert (first.job.node_labels, first.job.relationship_types) == (labels, ("T",))
    assert db.stream(first.job).edge_count


def test_a_unique_secret_is_no_key(cypher, db):
    two_rings(cypher)
    cypher("MATCH (n) SET n.apiToken = 'x' + n.name")
    cypher("CREATE CONSTRAINT example0 FOR (n:Account) REQUIRE n.apiToken IS UNIQUE")
    assert db.suggest()[0].job.node_key is None
    cypher("CREATE CONSTRAINT example1 FOR (n:Account) REQUIRE n.name IS UNIQUE")
    assert db.suggest()[0].job.node_key == "name"


def test_counts_are_the_same_when_asked_in_turn(cypher, db):
    """As for a user who may not read the whole count store."""
    cypher("CREATE (a:A)-[:T]->(b:B), (a)-[:T]->(b), (:A)-[:T]->(a)")
    whole = Census(db._connection)
    whole.read_whole()
    for census in (whole, Census(db._connection)):
        assert [census.nodes(label) for label in ("", "A", "B")] == [3, 2, 1]
        for outward, counts in ((True, [3, 3, 0]), (False, [3, 1, 2])):
            assert [census.relationships(label, Step("T", outward)) for label in ("", "A", "B")] == counts


def test_the_notice_is_for_a_job_that_chooses_nothing_among_several(cypher, db, caplog):
    def notices(**keys):
        caplog.clear()
        with caplog.at_level(logging.WARNING, "neo4j_densek"):
            note_unchosen(db._connection.run, dk.Job(**keys))
        return [message for message in caplog.messages if "densek suggest" in message]

    two_rings(cypher)
    cypher("CREATE (:DensekJob), (:DensekCommunity), (:DensekTracker)")
    assert notices() == []
    cypher("CREATE (:Phone)")
    assert len(notices()) == 1 and "2 labels and 1 relationship type" in notices()[0]
    assert notices(node_labels="Account") == notices(relationship_types="PAYS") == []
    assert notices(query="RETURN 1 AS source, 2 AS target") == []
    cypher("MATCH (n:Phone) DELETE n")
    assert notices() == []
