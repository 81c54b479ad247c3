"""A member of a community, as a person would recognise it."""

from typing import Any, NamedTuple


class Member(NamedTuple):
    """One node of a community.

    Attributes:
        id: as in the community's `nodes`.
        labels: its labels; in a table with several kinds of node, its column. Empty if it has been deleted.
        links: how many other members it is linked to.
        properties: the values of those that `show` names, with None for a missing one.
        flagged: with flags, whether it is flagged.
        risk: with flags, its risk, if it is of a flag's kind.
        kind, caption: the label and the text by which the table and the report know it.
    """

    id: Any
    labels: tuple[str, ...]
    links: int
    properties: dict[str, Any]
    flagged: bool | None = None
    risk: float | None = None
    kind: str = ""
    caption: str = ""

    def to_dict(self) -> dict[str, Any]:
        """As JSON shows it."""
        record = {
            "id": self.id,
            "labels": list(self.labels),
            "links": self.links,
            "properties": self.properties,
        }
        return record if self.flagged is None else record | {"flagged": self.flagged, "risk": self.risk}
