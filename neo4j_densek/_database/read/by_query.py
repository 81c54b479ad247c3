"""Projection by a user's query, which runs in a read transaction as a subquery of ours."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import neo4j
import numpy as np

from ..._budget import Progress
from ..._errors import DatabaseError, InputError
from ..._graph.edges import check_aggregation
from ..._kernels.jit import Array
from ..._marks import key
from ..._notices import log
from .. import schema
from ..connection import Connection
from ..cypher import id_of, quote
from ..failures import QueryError, TimedOutError
from ..id_guard import IdGuard
from ..selection import Selection, Size
from . import nodes, rows, shares
from .events import Events
from .links import EdgeCollector
from .query_text import QueryText
from .row_stream import RowStream

_SHAPE = "It must return two nodes as `source` and `target`, and may return a number as `weight`."


def check_columns(columns: Sequence[str], wanted: Selection) -> None:
    """Tell of the query's columns that are not read: one may have been meant as the weight."""
    absent = [name for name in wanted.times if name not in columns]
    if absent and not wanted.via:
        raise InputError(
            f"With a query, {key.time_property} names one of its columns, but it returns no {absent[0]!r}. "
            "Return the time under that name."
        )
    used = ("source", "target", "weight", *wanted.times)
    if ignored := [repr(name) for name in columns if name not in used]:
        said = f"column {ignored[0]} is" if len(ignored) == 1 else f"columns {', '.join(ignored)} are"
        if "weight" in columns:
            log.warning(f"The query's {said} ignored. Return only `source`, `target` and `weight`.")
        else:
            log.warning(
                f"The query's {said} ignored, so the graph is unweighted. "
                "To weigh the rows, return a number `AS weight`, in lower case."
            )


def note_no_rows(text_dates: Sequence[str]) -> None:
    """`text_dates` are the parameters that are text and look like dates."""
    for name in text_dates:
        log.warning(
            f"The query returns no rows, and its parameter {name!r} is text, which Neo4j cannot compare with "
            f"a date. If the stored times are dates, write date(${name}) or datetime(${name}) in the query."
        )


class _Query:
    """A checked query. `source` runs it."""

    def __init__(self, connection: Connection, wanted: Selection) -> None:
        self._connection, self._parameters = connection, wanted.parameters
        text = QueryText.of(wanted.query or "")
        self._explain = f"{text.options} EXPLAIN {text.body}"
        with _blaming_the_query():
            columns, kind = connection.transact(self._plan, write=False)
        if kind != "r":
            raise InputError("The query writes to the database. A projection may only read.")
        if odd := sorted({"source", "target"} - set(columns)):
            raise InputError(f"The query does not return `{odd[0]}`, only {', '.join(columns)}. {_SHAPE}")
        check_columns(columns, wanted)
        weight = "weight" if "weight" in columns else None
        times = {f"time{at}": name for at, name in enumerate(wanted.times) if name in columns}
        self.weighted = bool(weight or wanted.weight)
        check_aggregation(wanted.aggregation, self.weighted)
        carried = rows.Carried(weight, "''" if wanted.time or wanted.with_types else None, tuple(times))
        ends = ", ".join(f"coalesce({_as_id(text, end)}, -1) AS {end[0]}" for end in ("source", "target"))
        subquery = f"CALL () {{\n{text.with_aliases(columns)}\n}}"
        head = f"{text.options} {subquery} WITH {ends}{', weight' if weight else ''}"
        for alias, name in times.items():  # through a map, so that the planner cannot object to the type
            head += f", {{value: {quote(name)}}}.value AS {alias}"
        # Unlike our own reads, the query could do anything, so the server's timeout applies.
        self.source = RowStream(connection, "The query", head, wanted.parameters, carried, timeout=None)

    def _plan(self, transaction: neo4j.Transaction) -> tuple[list[str], str | None]:
        try:
            result = transaction.run(self._explain, self._parameters)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"A parameter cannot be sent to Neo4j: {error}") from None
        return list(result.keys()), result.consume().query_type

    def refuse_unknown_names(self) -> None:
        """For a query with no rows: if a typo is the cause, a write would clear every earlier result."""
        with self._connection.errors(), self._connection.session(write=False, warnings=True) as session:
            said = session.run(self._explain, self._parameters).consume().metadata
        for note in said.get("statuses") or said.get("notifications") or []:
            if re.search(
                "Unknown(Label|RelationshipType|PropertyKey)", note.get("neo4j_code", note.get("code", ""))
            ):
                raise InputError(f"The query returns no rows, and Neo4j warns: {note['description']}")


def _as_id(text: QueryText, column: str) -> str:
    """Cypher for the id of the node in a column. A bare integer could be any property, so it is
    taken for an id only where the query visibly says so."""
    if text.says("id", column):
        return column
    if text.says("elementId", column):
        return f"toInteger(split({column}, ':')[-1])"
    # labels() fails on anything else, in planning or in running, as id() does not on a relationship.
    return f"CASE WHEN {column} IS :: NODE THEN {id_of(column)} ELSE size(labels({column})) END"


@contextmanager
def _blaming_the_query() -> Iterator[None]:
    try:
        yield
    except TimedOutError:  # no UnavailableError, as a worker would only run into the same limit again
        raise DatabaseError(
            "The query ran longer than Neo4j's db.transaction.timeout. Make it quicker, raise that limit, "
            "or store its rows as relationships."
        ) from None
    except QueryError as error:
        if error.code.endswith("AccessMode"):
            raise InputError("The query writes to the database. A projection may only read.") from None
        if ".ClientError." not in error.code:
            raise
        raise _explained(error) from None


def _explained(error: QueryError) -> InputError:
    """Neo4j ends its message with the line at fault, which may be one that we wrapped around the query."""
    reason, *quoted = re.split(r'(?<=\)\)) "', error.said, maxsplit=1)
    in_our_line = any(line.startswith("} WITH coalesce(") for line in quoted)
    if in_our_line and reason.startswith("Type mismatch: expected Node"):
        return InputError(f"The query's {_end_at_fault(reason, quoted[0])} is not a node. {_SHAPE}")
    if "function 'labels()'" in reason:
        return InputError(f"The query's `source` or `target` is not a node. {_SHAPE}")
    cure = _SHAPE if "Type mismatch" in reason or "TypeError" in error.code else "Correct it."
    if error.code.endswith("ParameterMissing"):
        cure = f"Give each a value in {key.parameters}."
    return InputError(f"The query failed: {reason[:400].rstrip('.')}. {cure}")


def _end_at_fault(reason: str, line: str) -> str:
    position = re.search(r"column (\d+)", reason)
    end = position and re.match("source|target", line[int(position[1]) - 1 :])
    return f"`{end[0]}`" if end else "`source` or `target`"


def _size(wanted: Selection, query: _Query, labelled: int, count: int) -> Size:
    """For `count` rows, where `labelled` nodes have the labels, or exist if there are none."""
    return Size(labelled if wanted.labels else min(labelled, 2 * count), count, query.weighted)


def measure(connection: Connection, wanted: Selection) -> Size:
    query = _Query(connection, wanted)
    with _blaming_the_query():
        count = query.source.count()
    return _size(wanted, query, schema.count_nodes(connection, wanted.labels), count)


def _ends(parts: list[rows.Rows]) -> Array:
    """The distinct ids in the rows, sorted. Merging only as the ids double keeps the cost at n log n."""
    merged, waiting = np.empty(0, np.int64), []
    for part in parts:
        waiting.append(nodes.distinct(part.sources, part.targets))
        if sum(map(len, waiting)) > len(merged):
            merged, waiting = nodes.distinct(merged, *waiting), []
    return nodes.distinct(merged, *waiting)


def read(
    connection: Connection,
    guard: IdGuard,
    wanted: Selection,
    node_set: nodes.Maker,
    events: Events,
    admit: Callable[[Size], None],
    progress: Progress,
) -> tuple[nodes.NodeSet, EdgeCollector]:
    """The nodes that the query returns, with any others that have the labels, and its edges."""
    query = _Query(connection, wanted)
    labelled = schema.count_nodes(connection, wanted.labels)
    with _blaming_the_query():
        parts = list(
            shares.read(
                query.source,
                admit=lambda count: admit(_size(wanted, query, labelled, count)),
                progress=lambda done, count: progress(f"Projecting: {done:,} of {count:,} rows"),
            )
        )
    if not any(len(part.sources) for part in parts):
        query.refuse_unknown_names()
        texts = {name: value for name, value in wanted.parameters.items() if isinstance(value, str)}
        note_no_rows([name for name, text in texts.items() if re.match(r"\d{4}-\d\d-\d\d", text)])
    batches = list(nodes.scan(guard, wanted, labelled)) if wanted.labels else []
    ends = _ends(parts)
    unseen = ends[(ends >= 0) & ~np.isin(ends, nodes.distinct(events.ids, *(ids for ids, _ in batches)))]
    found = node_set([*batches, *nodes.seek(guard, unseen, wanted)])
    edges = EdgeCollector(found, wanted, query.weighted, events, lambda source, target: "the row")
    while parts:
        edges.add(parts.pop())
    return found, edges
