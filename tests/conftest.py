"""One real Neo4j for each process of the run. If it cannot start, the tests that need it fail."""

import os
import signal

import neo4j
import pytest
from support import TOKEN, Serve

import neo4j_densek as dk
from neo4j_densek._local import plugin
from neo4j_densek._local.server import LTS, LocalNeo4j, chosen_version, free_port


def pytest_make_parametrize_id(val):
    """Every process must give a test the same name, and packed files hold the time."""
    return "bytes" if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(items):
    """Spark's tests run in one process, and so do the others of each module."""
    for item in items:
        group = "spark" if "spark" in item.fixturenames else item.path.stem
        if "server" in item.fixturenames:
            item.add_marker("database")
        item.add_marker(pytest.mark.xdist_group(group))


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
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each command compiles the package again
        yield


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A shell starts background jobs with Ctrl-C ignored, and the tests' own processes would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def service_port():
    return free_port()


@pytest.fixture(scope="session")
def server(service_port):
    settings = {
        "DENSEK_URL": f"http://127.0.0.1:{service_port}",
        "DENSEK_TOKEN": TOKEN,
        "DENSEK_TIMEOUT": "100",
    }
    gds = chosen_version() == LTS
    with LocalNeo4j(gds=gds, plugins=[plugin.jar()], environment=settings, brief=True) as running:
        yield running


@pytest.fixture(scope="session")
def driver(server):
    options = {"notifications_min_severity": "OFF", "liveness_check_timeout": 0}
    with neo4j.GraphDatabase.driver(server.uri, auth=server.auth, **options) as opened:
        yield opened


@pytest.fixture
def serve():
    """Starts `densek serve` processes, and kills what is left of them."""
    started = []

    def start(*flags, **env):
        started.append(Serve(*flags, **env))
        return started[-1]

    yield start
    for one in started:
        one.kill()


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


@pytest.fixture
def hold(driver):
    """Locks a node, which halts a job in the middle of a write until `rollback()`."""
    with driver.session() as session, session.begin_transaction() as transaction:

        def lock(name):
            transaction.run("MATCH (n {name: $name}) SET n.held = true", name=name).consume()
            return transaction

        yield lock
        transaction.close()
