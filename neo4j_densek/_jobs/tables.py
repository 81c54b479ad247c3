"""Communities as rows, for CSV and pandas."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .._errors import InputError
from .._text import camel
from .community import Community

FIGURES = (
    *("size", "weight", "density", "edge_density", "upper_bound", "gap", "optimal", "connected", "method"),
    *("edge_count", "expected_edges", "inside_share", "surprise", "p_value"),
)
TRACKED = ("status", "rank", "joined", "left")
Table = tuple[list[str], Iterator[list[Any]]]  # a header and rows


def by_community(communities: Sequence[Community], figures: Sequence[str]) -> Table:
    rows = (
        [rank if one.community_id is None else one.community_id, *(getattr(one, name) for name in figures)]
        for rank, one in enumerate(communities)
    )
    return ["communityId", *map(camel, figures)], rows


def by_member(communities: Sequence[Community], figures: Sequence[str], shown: Sequence[str]) -> Table:
    """`shown` are the members' properties. One that is called as another column is gets "node." before it."""
    header, rows = by_community(communities, figures)
    marked = "flagged" in figures
    header = ["node", *header, *["nodeFlagged", "nodeRisk"] * marked, *["labels", "links"] * bool(shown)]
    header += [f"node.{name}" if name in header else name for name in shown]

    def members() -> Iterator[list[Any]]:
        for one, row in zip(communities, rows, strict=True):
            if one.members is None:
                yield from ([node, *row, *[None] * (len(header) - len(row) - 1)] for node in one.nodes)
            for who in one.members or ():
                about = [":".join(who.labels), who.links, *map(who.properties.get, shown)] if shown else []
                yield [who.id, *row, *[who.flagged, who.risk] * marked, *about]

    return header, members()


def to_pandas(communities: Iterable[Community], by: str = "member") -> Any:
    """A pandas DataFrame of communities, with the columns of `--format csv`.

    Args:
        communities: a list of them, a `Result`, or one.
        by: "member" for a row for each member, with its id as `node`; "community" for a row for each
            community, with the list of its `nodes`.
    """
    if by not in ("member", "community"):
        raise InputError(f"by must be 'member' or 'community', not {by!r:.80}.")
    found = list(communities) if isinstance(communities, Iterable) else [communities]
    if odd := [one for one in found if not isinstance(one, Community)]:
        raise InputError(
            f"to_pandas() takes communities, not {type(odd[0]).__name__}. Pass what communities() gave."
        )
    try:
        import pandas as pd
    except ImportError:
        raise InputError("to_pandas() needs pandas. Install it: pip install pandas") from None
    optional = (*TRACKED, "strength", "q_value", "flagged", "risk")
    figures = [
        *FIGURES,
        *(n for n in optional if n == "strength" or any(getattr(c, n) is not None for c in found)),
    ]
    if by == "community":
        header, rows = by_community(found, figures)
        return pd.DataFrame(list(rows), columns=header).assign(nodes=[list(one.nodes) for one in found])
    shown = dict.fromkeys(name for one in found for who in (one.members or ())[:1] for name in who.properties)
    header, rows = by_member(found, figures, list(shown))
    return pd.DataFrame(list(rows), columns=header)
