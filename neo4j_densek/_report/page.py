"""Filling the template. Jinja escapes every value, so names stay text."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

import jinja2

from .._graph.graph import Graph
from .._jobs.answer import Answer
from .._jobs.community import (
    FIGURES,
    Community,
    cell,
    change_text,
    ranks_by_risk,
    table_figures,
    verdict,
    why_none,
)
from .._jobs.figures import rounded
from .._jobs.job import Job, objective_of, selection
from .._jobs.objectives import OBJECTIVES
from .._marks import in_python_terms
from .._text import plural, printable
from .._version import __version__
from .cards import cards
from .chart import Chart, RecoveryChart
from .drawing import FONT

_COLOURS = 7  # in page.css; any further labels share a grey


def render(
    graph: Graph,
    job: Job,
    answer: Answer,
    profile: Sequence[Community],
    file: str | None,
    remarks: Mapping[int, Sequence[str]] | None = None,
) -> str:
    """`file` names where the graph came from, if not from a database. The chart needs a `profile`.

    `remarks` are lines about stored communities, by their numbers.
    """
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__ or ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        figure=rounded, cell=partial(cell, on_page=True), change=change_text, verdict=verdict
    )
    templates.filters.update(plural=plural, printable=printable)
    wanted = replace(selection(job), key="id" if file else job.node_key)
    shown, backtest = list(cards(graph, job, answer, wanted)), answer.result.backtest
    kinds = Counter(row.kind for card in shown for row in card.rows if row.kind)
    return templates.get_template("page.html").render(
        title=printable(file or _selection(job)),
        objective=objective_of(job),
        titles={name: _title(one.title) for name, one in FIGURES.items()},
        columns=table_figures(job, on_page=True),
        size_columns=OBJECTIVES["density"].page_columns,
        by_risk=ranks_by_risk(job),
        colours={kind: min(at, _COLOURS) for at, (kind, _) in enumerate(kinds.most_common())},
        shown=list(map(printable, job.show)),
        with_flags=answer.flagged is not None,
        suspects=answer.result.suspects,
        captioned_suspects=any(one.caption not in ("", str(one.id)) for one in answer.result.suspects or ()),
        backtest=backtest,
        recovery=RecoveryChart(backtest) if backtest and backtest.curve else None,
        question=_question(job),
        included=printable(", ".join(map(str, job.include))),
        why_none=in_python_terms(why_none(job, graph.edge_count)),
        graph=graph,
        from_file=bool(file),
        unnamed=wanted.key is None,
        total=len(answer.result),
        gone=answer.result.gone,
        remarks=remarks,
        drawn={card.number for card in shown},
        with_risks=answer.risks is not None,
        with_payments=any(card.drawing and card.drawing.payments for card in shown),
        total_property=printable(job.total_property),
        window=answer.result.window,
        cards=shown,
        chart=Chart(profile, [card.community for card in shown]) if profile else None,
        font=FONT,
        version=__version__,
        made=datetime.now(UTC),
    )


def _title(words: str) -> str:
    return words if "-value" in words else words.capitalize()


def _selection(job: Job) -> str:
    if job.query:
        return "a Cypher projection"
    if job.gds_graph:
        return f"the GDS graph {job.gds_graph}"
    return " and ".join(filter(None, map(", ".join, (job.node_labels, job.relationship_types)))) or "Neo4j"


def _question(job: Job) -> str:
    limits = {"exactly": job.k, "at least": job.min_size, "at most": job.max_size}
    size = " and ".join(f"{words} {count:,}" for words, count in limits.items() if count)
    if not objective_of(job).proves:
        return f"groups of {size or objective_of(job).default_sizes} nodes"
    return f"{'connected sets' if job.connected else 'sets'} of {f'{size} nodes' if size else 'any size'}"
