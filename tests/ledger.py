"""Reading back what tracking stores, with plain Cypher."""

from support import labelled
from typer.testing import CliRunner

from neo4j_densek._cli import app


def command(server, *arguments):
    """What `densek communities ...` prints."""
    words = ["communities", *map(str, arguments)]
    done = CliRunner().invoke(app, words, env=server.credentials, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def records(cypher, name="densekCommunity"):
    rows = cypher("MATCH (c:DensekCommunity {writeProperty: $name}) RETURN properties(c)", name=name)
    by_number = {row["communityId"]: row for (row,) in rows}
    assert len(by_number) == len(rows)
    return by_number


def statuses(cypher, name="densekCommunity"):
    return {number: record["status"] for number, record in records(cypher, name).items()}


def groups(cypher, name="densekCommunity"):
    """The names of the nodes that hold each number."""
    found = {}
    for node, number in labelled(cypher, name).items():
        found.setdefault(number, set()).add(node)
    return found


def link(cypher, pairs, label="Account"):
    """Add relationships, and any nodes that are missing."""
    pairs = [list(pair) for pair in pairs]
    names = sorted({name for pair in pairs for name in pair})
    ids = dict(
        cypher(f"UNWIND $names AS name MERGE (n:{label} {{name: name}}) RETURN name, id(n)", names=names)
    )
    cypher(
        "UNWIND $pairs AS p MATCH (a), (b) WHERE id(a) = p[0] AND id(b) = p[1] CREATE (a)-[:PAYS]->(b)",
        pairs=[[ids[a], ids[b]] for a, b in pairs],
    )


def unlink(cypher, names, others=None):
    """Delete the relationships among the nodes, or between them and `others`."""
    query = "MATCH (a)-[r]-(b) WHERE a.name IN $names AND b.name IN $others DELETE r"
    cypher(query, names=list(names), others=list(others or names))


def holders(cypher):
    """The id and the name of the nodes that hold each number."""
    query = "MATCH (n) WHERE n.densekCommunity IS NOT NULL WITH n ORDER BY id(n) "
    return dict(cypher(query + "RETURN n.densekCommunity, collect({id: id(n), name: n.name})"))
