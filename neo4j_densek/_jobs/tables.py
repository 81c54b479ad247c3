"""Communities as rows, for CSV and pandas."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .._errors import InputError
from .._text import camel
from .community import FIGURES, OPTIONAL, Community

Table = tuple[list[str], Iterator[list[Any]]]  # a header and rows


def columns(figures: Iterable[str]) -> list[str]:
    """The figures in the order of a table's columns, which start with the community's number."""
    names = [name for name in figures if name != "community_id"]
    if "status" in names:  # released tables have it before the rank
        names.remove("status")
        names.insert(names.index("rank"), "status")
    return names


def by_community(communities: Sequence[Community], figures: Sequence[str]) -> Table:
    rows = (
        [rank if one.community_id is None else one.community_id, *(getattr(one, name) for name in figures)]
        for rank, one in enumerate(communities)
    )
    return ["communityId", *map(camel, figures)], rows


def by_member(communities: Sequence[Community], figures: Sequence[str], shown: Sequence[str]) -> Table:
    """`shown` are the members' properties. One that is called as another column is gets "node." before it."""
    header, rows = by_community(communities, figures)
    with_flags = "flagged" in figures
    header = ["node", *header, *["nodeFlagged", "nodeRisk"] * with_flags, *["labels", "links"] * bool(shown)]
    header += [f"node.{name}" if name in header else name for name in shown]

    def members() -> Iterator[list[Any]]:
        for one, row in zip(communities, rows, strict=True):
            if one.members is None:
                yield from ([node, *row, *[None] * (len(header) - len(row) - 1)] for node in one.nodes)
            for who in one.members or ():
                about = [":".join(who.labels), who.links, *map(who.properties.get, shown)] if shown else []
                yield [who.id, *row, *[who.flagged, who.risk] * with_flags, *about]

    return header, members()


def pandas(needed_by: str) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError(f"{needed_by} needs pandas. Install it: pip install pandas") from None
    return pandas


def to_pandas(communities: Iterable[Community], by: str = "member") -> Any:
    """A pandas DataFrame of communities, with the columns of `--format csv`.

    Args:
        communities: a list of them, a `Result`, or one.
        by: "member" for a row for each member, with its id as `node`; "community" for a row for each
            community, with the list of its `nodes`.

    >>> found = dk.communities(dk.Graph.from_edges([("a", "b"), ("b", "c"), ("a", "c")]))
    >>> dk.to_pandas(found)[["node", "communityId", "density"]]
      node  communityId  density
    0    a            0      1.0
    1    b            0      1.0
    2    c            0      1.0
    """
    if by not in ("member", "community"):
        raise InputError(f"by must be 'member' or 'community', not {by!r:.80}.")
    found = list(communities) if isinstance(communities, Iterable) else [communities]
    if odd := [one for one in found if not isinstance(one, Community)]:
        raise InputError(
            f"to_pandas() takes communities, not {type(odd[0]).__name__}. Pass what communities() gave."
        )
    pd = pandas("to_pandas()")
    present = {name for name in OPTIONAL if any(getattr(one, name) is not None for one in found)}
    figures = columns(name for name in FIGURES if name in present or name not in OPTIONAL)
    if by == "community":
        header, rows = by_community(found, figures)
        return pd.DataFrame(list(rows), columns=header).assign(nodes=[list(one.nodes) for one in found])
    shown = dict.fromkeys(name for one in found for who in (one.members or ())[:1] for name in who.properties)
    header, rows = by_member(found, figures, list(shown))
    return pd.DataFrame(list(rows), columns=header)
