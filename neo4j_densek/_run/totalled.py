"""Adding the sums of `total_property` to an answer from a database."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._database import schema
from .._database.id_guard import IdGuard
from .._database.read import by_gds, captions, nodes, totals
from .._database.read.projection import Projection
from .._graph.graph import ids_of
from .._graph.sets import Sets
from .._jobs.answer import Answer
from .._jobs.community import updated
from .._jobs.job import Job, outputs
from .._jobs.totals import Ledger
from .._kernels.jit import Array


def check(projected: Projection, job: Job) -> None:
    """Before the search, so that none is lost."""
    if job.total_property and projected.graph.node_count and not projected.has_nodes:
        by_gds.check_own_ids(projected.selection, "sum a property for them")


def with_totals(read: totals.Read, projected: Projection, job: Job, answer: Answer) -> Answer:
    """The members' ids must still be theirs."""
    return _with_figures(answer, _ledger(read, projected, job, Sets.of(answer.members)))


def over_bolt(guard: IdGuard, projected: Projection, job: Job, answer: Answer, for_report: bool) -> Answer:
    """A key confirms each member's id. Without one, the guard must have held since the projection."""
    communities = Sets.of(answer.members)
    with IdGuard(guard.connection, write=guard.write) as now:
        if job.node_key:
            (confirmed,) = nodes.look_at(now, projected.nodes, np.unique(communities.members), [])
            communities = communities.where(np.isin(communities.members, confirmed))
        ledger = _ledger(now.read, projected, job, communities)
        dealings = ledger.dealings(partial(_names, now, projected, job)) if for_report else []
    if not job.node_key:
        guard.check()
    return _with_figures(answer, ledger)._replace(dealings=dealings)


def _ledger(read: totals.Read, projected: Projection, job: Job, communities: Sets) -> Ledger:
    wanted = replace(projected.selection, time=job.time_property)
    ids = projected.nodes.ids
    payments = totals.payments_of(read, wanted, np.unique(ids[communities.members]), projected.nodes)
    return Ledger(payments, communities, ids, wanted)


def _with_figures(answer: Answer, ledger: Ledger) -> Answer:
    described = [updated(one, **sums) for one, sums in zip(answer.result, ledger.figures(), strict=True)]
    return answer._replace(result=replace(answer.result, communities=described))


def _names(guard: IdGuard, projected: Projection, job: Job, ids: Array) -> list[str]:
    """Of any nodes. One without a caption goes by its id in results, or by its element id."""
    prefix = projected.nodes.prefix
    strangers = nodes.NodeSet([(ids, [])], replace(projected.selection, key=None), prefix)
    unique = partial(schema.unique_properties, guard.connection)
    everyone = np.arange(len(strangers.ids))
    known = captions.read(
        guard, strangers, replace(projected.selection, shown=()), everyone, outputs(job), unique
    )

    def name(node_id: int, stranger: int, node: int) -> str:
        who = known.get(stranger)
        plain = ids_of(projected.graph, np.array([node]))[0] if node >= 0 else f"{prefix}{node_id}"
        return f"{who.kind} {who.caption or plain}".lstrip() if who else str(plain)

    return list(map(name, ids.tolist(), strangers.find(ids).tolist(), projected.nodes.find(ids).tolist()))
