"""What holds a group together, in words such as "7 Clients share 2 Phones and 1 SSN".

Seven clients around a phone have the shape of seven cards around a client, so links cannot tell who shares
what. The flags can, and so can common words. Where neither does, the sentence takes no side.
"""

import re
from collections import Counter
from collections.abc import Sequence

from .._text import counted, listed
from .member import Member

_PEOPLE = "user|client|customer|person|people|holder|member|patient|claimant|reviewer|author|employee|buyer"
_BODIES = "account|company|companies|business|provider|merchant|seller|wallet"
_THINGS = (
    "phone|number|e?mail|address|ssn|card|device|ip|cookie|document|product|item"
    "|transaction|tx|payment|transfer|claim|order|review|login|event"
)
_STANDING = ((_PEOPLE, 2), (_BODIES, 1), (_THINGS, -1))
_FLAGGABLE = 0.5  # added for a kind that has flags


def _standing(kind: str) -> float:
    """By the last word of a label or column, as in AccountHolder, credit_cards or userId."""
    words = [word.lower() for word in re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", kind)]
    last = next((word for word in reversed(words) if word not in ("id", "ids")), "")
    return next((value for pattern, value in _STANDING if re.fullmatch(f"({pattern})(e?s)?", last)), 0)


def holders(members: Sequence[Member]) -> set[str]:
    """The kinds of member that share the others, if the group has two such sides.

    It has if one kind has an end of every link, which is half of all ends.
    """
    ends: Counter[str] = Counter()
    for one in members:
        ends[one.kind] += one.links
    hubs = [kind for kind in sorted(ends) if 2 * ends[kind] >= ends.total() > 0]
    if not hubs or len(ends) < 2:
        return set()
    flaggable = {one.kind for one in members if one.flagged or one.risk is not None}
    standing = {kind: _standing(kind) + _FLAGGABLE * (kind in flaggable) for kind in ends}
    hub = hubs[0]
    others = ends.keys() - {hub}
    best_other = max(standing[kind] for kind in others)
    if len(others) == 1 and standing[hub] == best_other:
        return set()
    is_outranked = best_other > standing[hub] and (len(others) == 1 or standing[hub] < 0)
    return others if is_outranked else {hub}


def makeup(members: Sequence[Member]) -> str:
    """Empty without labels."""
    if not any(one.kind for one in members):
        return ""
    kinds = holders(members)
    sharers = [one for one in members if one.kind in kinds]
    rest = [one for one in members if one.kind not in kinds]
    if len(sharers) == 1:
        return f"{_census(sharers)} has {_census(rest)}"
    shared = [one for one in rest if one.links > 1]
    own = [one for one in rest if one.links <= 1]
    if not (sharers and shared):
        return _census(members)
    also = f", and have {_census(own)} of their own" if own else ""
    return f"{_census(sharers)} share {_census(shared)}{also}"


def _census(members: Sequence[Member]) -> str:
    counts = Counter(one.kind or "other node" for one in members)
    return listed(
        counted(counts[kind], kind) for kind in sorted(counts, key=lambda kind: (-counts[kind], kind))
    )
