"""`densek demo`."""

import shlex
import signal
import sys
import time
from collections import Counter
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import console, output, suggest
from .job_options import arguments
from .options import LoginOptions

if TYPE_CHECKING:
    from .._database.connection import Connection

_PAYMENTS = {"node_labels": "Account", "relationship_types": "PAYS"}
_IDENTITIES = {"relationship_types": "HAS", "node_key": "name", "objective": "leads"}
_QUESTIONS: dict[str, dict[str, Any]] = {
    "Which are the three closest communities of ten accounts or more, by who pays whom?": {
        **_PAYMENTS,
        "objective": "clusters",
        "min_size": 10,
        "min_edge_density": 0.6,
        "count": 3,
        "write_property": "densekCluster",
    },
    "Which accounts share phones and e-mail addresses?": {**_IDENTITIES, "write_property": "densekLead"},
    "Two accounts are confirmed frauds. Who else?": {
        **_IDENTITIES,
        "flag_property": "confirmed",
        "count": 1,
        "write_property": "densekCase",
    },
    "Which 30 accounts or fewer have the most payments among them, per account?": {
        **_PAYMENTS,
        "max_size": 30,
    },
    "Which accounts pay one another far more than their activity explains?": {
        **_PAYMENTS,
        "objective": "surprise",
    },
    "Which accounts share far more devices than chance explains, public kiosks and all?": {
        "relationship_types": "USES",
        "objective": "surprise",
    },
}


def demo(
    keep: Annotated[
        bool, Option("--keep", help="Leave the server up until Ctrl-C, and say how to connect.")
    ] = False,
    seed: Annotated[int, Option(min=0, metavar="N", help="Generates another graph.")] = 0,
) -> None:
    """Start a local Neo4j, plant groups behind a busy core, and find them."""
    from .._database import demo as statements
    from .._local import payments, plugin
    from .._local.server import LocalNeo4j
    from .._service.app import Settings
    from .._service.server import serving

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    graph = payments.generate(seed)
    planted = Counter(graph.planted.tolist())
    with ExitStack() as running:
        with console.progress("Starting Neo4j") as show:
            url = running.enter_context(serving(Settings(port=0)))
            local = LocalNeo4j(plugins=[plugin.jar()], environment={"DENSEK_URL": url}, brief=True)
            server = running.enter_context(local)
            connection = running.enter_context(LoginOptions(server.uri, *server.auth, "neo4j").connect())
            show("Loading payments")
            lists = {name: values.tolist() for name, values in graph._asdict().items()}
            statements.load(connection, **lists)
        size = f"{payments.ACCOUNTS:,} accounts with their details, and {len(graph.payments):,} payments"
        print(f"Neo4j {server.version} holds {size}.")
        print(f"Planted in them: {', '.join(sorted(filter(None, planted)))}.")
        _suggest(connection)
        for question, keys in _QUESTIONS.items():
            _ask(connection, planted, question, keys)
        print(f"\nThe same solver from Cypher, through the plugin:\n\n{statements.CALL}\n")
        called = connection.run(statements.CALL)
        output.table(called[0].keys(), called)
        if keep:
            print("\nThe server stays up until Ctrl-C. To connect from another shell:\n")
            print("  export " + " ".join(f"{key}={value}" for key, value in server.credentials.items()))
            print("  densek stream --type HAS --node-key name --objective leads", flush=True)
            while server.process.poll() is None:
                time.sleep(0.5)


def _suggest(connection: "Connection") -> None:
    from .._suggest.propose import suggestions

    print("\nWhich jobs suit this graph?\n\n$ densek suggest\n", flush=True)
    proposals = [one.to_dict() for one in suggestions(connection)]
    print(suggest.render(proposals, suggest.SuggestionFormat.table, LoginOptions()))


def _ask(connection: "Connection", planted: Counter[str], question: str, keys: dict[str, Any]) -> None:
    from .._database import demo as statements
    from .._jobs import compute
    from .._jobs.job import Job
    from .._run import runner

    print(f"\n{question}\n\n$ densek write {shlex.join(arguments(keys))}\n", flush=True)
    job = Job(**keys)
    with console.progress("Starting") as show:
        result = runner.write(connection, job, compute.Watcher(show))
    output.result(result, job, output.Format.table)
    print("\nRead back with Cypher, beside what was planted:\n")
    rows = []
    for community, origins in statements.read_back(connection, job.write_property):
        origin, found = Counter(origins).most_common(1)[0]
        rows.append((community, origin, f"{found} of {planted[origin]}", len(origins) - found))
    output.table(("community", "planted as", "members found", "others"), rows)
