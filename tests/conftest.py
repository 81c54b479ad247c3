"""One real Neo4j for the whole run. If it cannot start, the tests that need it fail."""

import os

import neo4j
import pytest

import neo4j_densek as dk
from neo4j_densek._local.server import LTS, LocalNeo4j, chosen_version


def pytest_collection_modifyitems(items):
    for item in items:
        if {"server", "own_server"} & set(item.fixturenames):
            item.add_marker("database")


@pytest.fixture(scope="session", autouse=True)
def clean_environment():
    """A developer's own NEO4J_URI must never be reached by a test."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [*os.environ]:
            if name.startswith(("NEO4J_", "DENSEK_")) and name not in (
                "DENSEK_CACHE_DIR",
                "DENSEK_NEO4J_VERSION",
            ):
                patch.delenv(name)
        yield


@pytest.fixture(scope="session")
def server():
    with LocalNeo4j(gds=chosen_version() == LTS) as running:
        yield running


@pytest.fixture(scope="session")
def driver(server):
    with neo4j.GraphDatabase.driver(server.uri, auth=server.auth, notifications_min_severity="OFF") as opened:
        yield opened


@pytest.fixture
def cypher(driver):
    """Runs a statement in an emptied database, and returns its rows as tuples."""

    def run(query, /, **parameters):
        with driver.session() as session:
            return [tuple(row) for row in session.run(query, parameters)]

    run("MATCH (n) DETACH DELETE n")
    return run


@pytest.fixture
def db(driver, cypher):
    return dk.connect(driver)
