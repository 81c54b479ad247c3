"""Keeping a jar of revision 3 from removing the user's values, which only later jars know to leave.

It runs whatever statement it is handed, so it is asked for the values at stake.
"""

import numpy as np

from .._database.read import nodes
from .._database.write import at_stake
from .._database.write.holders import is_our_name
from .._errors import InputError
from .._jobs.job import Job
from .._kernels.jit import Array
from .._marks import key
from . import shipment, wire


def statements(header: wire.Check, job: Job) -> dict[str, str]:
    """What such a jar must read beside `shipment.statements`."""
    asked: dict[str, str] = {}
    if header.revision != 3 or header.mode != "write":
        return asked
    if job.risk_property and not is_our_name(job.risk_property):
        asked["risks"] = at_stake.numbers(job.risk_property)
    names = (job.write_property, job.density_property)
    if job.via_labels and not job.gds_graph and not all(map(is_our_name, names)):
        # It takes an event for a former member if that has both properties, or after a query the first.
        telling = names[:1] if job.query else names
        asked["eventsAtStake"] = at_stake.an_event(job.via_labels, job.node_labels, telling)
    return asked


def check_events(header: wire.Shipment, job: Job) -> None:
    """Refuse a write in which it would clear an event."""
    if "eventsAtStake" in header.reads and (ids := shipment.lists_of(header, "eventsAtStake", 1)[0]):
        raise InputError(
            f"The plugin in Neo4j would remove {job.write_property!r} from nodes of {key.via_labels}, such "
            f"as {header.prefix}{ids[0]}, though it may be your own. Write another property, or update the "
            "plugin: run `densek plugin install`, and restart Neo4j."
        )


def with_stored_risks(header: wire.Shipment, projected: nodes.NodeSet, risks: Array) -> Array:
    """It clears a node whose risk is NaN, but leaves alone one that is sent the number which it has."""
    if "risks" not in header.reads:
        return risks
    ids, values = shipment.lists_of(header, "risks", 2)
    stored = np.full(len(risks) + 1, np.nan)  # the last is for the node −1
    stored[projected.find(nodes.integers(ids))] = values
    return np.where(np.isnan(risks), stored[:-1], risks)
