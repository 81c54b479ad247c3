"""What running a job returns."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from typing import Any

from .._risks.backtest import Backtest
from .._status import Quiet, Status
from .._text import camel, in_bytes
from .._values.kept import Window
from . import tables
from .community import Community, as_record

_NO_COUNTERS = ("mode", "communities", "gone", "backtest", "suspects", "window")


@dataclass(frozen=True)
class Gone:
    """A tracked community that this run no longer found. `left` is the number of members that it had."""

    community_id: int
    left: int
    status: str = "GONE"

    def to_dict(self) -> dict[str, Any]:
        return {"communityId": self.community_id, "status": self.status, "joined": 0, "left": self.left}


@dataclass(frozen=True)
class Suspect:
    """An unflagged node, how many times likelier than the average of its kind to be flagged, and why.

    `community_id` is the number of the first listed community that holds it, if any does.
    """

    id: Any
    risk: float
    reason: str
    kind: str = ""
    caption: str = ""
    community_id: int | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "caption": self.caption,
            "risk": self.risk,
            "reason": self.reason,
            "communityId": self.community_id,
        }


@dataclass(frozen=True)
class Result:
    """The communities of one run, best first, with its counters. It iterates over them.

    The five counters from `write_millis` on are None unless `mode` is "write". Each counts what a
    read-back finds: properties that were set, that already had their value, and that were cleared from
    former members; and nodes that were deleted during the run. `gone` is None without `track`. With flags,
    `suspects` are the unflagged nodes of the highest risk, and `backtest` says how far to trust them.
    With a window of time, `window` has the number of `rows`, how many were `kept`, and their `first` and
    `last` time.
    """

    mode: str
    communities: list[Community]
    node_count: int
    edge_count: int
    project_millis: int
    compute_millis: int
    write_millis: int | None = None
    node_properties_written: int | None = None
    node_properties_unchanged: int | None = None
    node_properties_removed: int | None = None
    nodes_skipped: int | None = None
    gone: list[Gone] | None = None
    backtest: Backtest | None = None
    suspects: list[Suspect] | None = None
    window: Window | None = None

    def __iter__(self) -> Iterator[Community]:
        return iter(self.communities)

    def __len__(self) -> int:
        return len(self.communities)

    def __getitem__(self, index: int) -> Community:
        return self.communities[index]

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints. "stats" and "write" leave out each community's nodes.

        >>> db.stats(node_labels="Account").to_dict()["nodeCount"]
        12
        """
        counters = {
            camel(field.name): getattr(self, field.name)
            for field in fields(self)
            if field.name not in _NO_COUNTERS
        }
        with_nodes = self.mode not in ("stats", "write")
        if self.gone is not None:
            statuses = Counter(one.status for one in self) + Counter(GONE=len(self.gone))
            counters["statusCounts"] = {status.value: statuses[status] for status in Status}
            counters["statusCounts"] |= {one.value: statuses[one] for one in Quiet if statuses[one]}
            counters["gone"] = [one.to_dict() for one in self.gone]
        if self.window:
            counters["window"] = self.window.to_dict()
        if self.backtest:
            counters["backtest"] = self.backtest.to_dict()
            counters["suspects"] = [one.to_dict() for one in self.suspects or ()]
        return {
            **{name: value for name, value in counters.items() if value is not None},
            "communities": [as_record(one, number, with_nodes) for number, one in enumerate(self)],
        }

    def to_pandas(self, by: str = "member") -> Any:
        """A pandas DataFrame with a row for each "member", or for each "community".

        >>> db.stream(node_labels="Account").to_pandas(by="community")["size"].tolist()
        [5]
        """
        return tables.to_pandas(self, by)


@dataclass(frozen=True)
class Estimate:
    """What a job would need. Counts are upper limits; `peak_bytes` is for the whole densek process."""

    node_count: int
    relationship_count: int
    peak_bytes: int
    available_bytes: int

    @property
    def fits(self) -> bool:
        return self.peak_bytes <= self.available_bytes

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        counts = {camel(name): value for name, value in asdict(self).items()}
        return {**counts, "requiredMemory": in_bytes(self.peak_bytes), "fits": self.fits}
