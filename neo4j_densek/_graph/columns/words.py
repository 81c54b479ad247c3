"""The words that column names are made of."""

import re
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Any word of the first set pairs with any of the second.
FROM = _set(
    "source src from sender send sending payer payor orig origin originator originating remitter debtor "
    "caller calling buyer lender follower citing rater exporter ordering von absender origen"
)
TO = _set(
    "target tgt trg dst dest destination to receiver receive receiving recv recipient payee beneficiary bene "
    "benef creditor callee called seller borrower followee followed cited ratee importer "
    "an nach empfänger destino"
)
# These pair only with each other.
OPPOSITES = (("head", "tail"), ("subject", "object"), ("parent", "child"), ("u", "v"))
# So do these, which as often name times, sums or measures.
LOOSE_OPPOSITES = (
    *(("start", "end"), ("in", "out"), ("input", "output"), ("left", "right"), ("first", "second")),
    *(("debit", "credit"), ("debited", "credited"), ("home", "away"), ("winner", "loser")),
)
# One name twice, told apart by a mark: node1 and node2, user_a and user_b, name_x and name_y.
MARKS = (("1", "2"), ("0", "1"), ("a", "b"), ("x", "y"), ("i", "j"))
ROLES = FROM | TO | {word for pair in OPPOSITES + LOOSE_OPPOSITES for word in pair}

KEY = _set("id ids no nr num number key code idx index uid uuid guid ref identifier element")
LABEL = _set("name title email label")
NODE = _set(
    "node vertex account acct acc iban address addr wallet ip user username customer cust client member "
    "person party entity phone msisdn protein gene author actor player employee student reviewer visitor"
)
# What the nodes above are linked to when there are two kinds.
THING = _set(
    "item movie film product book isbn asin song track artist album game app anime recipe business merchant "
    "shop store vendor terminal device card page article paper post tag hashtag group course repo project "
    "company club venue hotel disease drug skill video sku class"
)
# A node of the same kind as the other end.
PEER = _set("friend neighbor neighbour contact other peer partner mate counterparty related following")
SUPERIOR = _set("parent manager mgr boss supervisor reports referrer referred sponsor")
NAME_PART = _set("first last middle given family firstname lastname surname forename fname lname")
# Something that an end has, and that may be the node itself where nothing finer is given.
PLACE = _set(
    "bank branch country city state region location port zip bic swift institution currency domain continent"
)
TIME = _set("date time timestamp datetime ts dt year month day hour week step period epoch created updated")
MEASURE = _set(
    "amount amt weight value price cost balance fee total sum count quantity qty rating score duration "
    "distance bytes packets lat lon lng latitude longitude age similarity confidence volume"
)
CATEGORY = _set("type kind category status currency channel method mode flag is gender format sign")
PROSE = _set("note notes memo description comment remark remarks text narrative details")
RELATION = _set("relation relationship rel interaction predicate verb")
# The values in such a column: Cytoscape's codes, and the verbs of pathway databases.
SIF_CODES = _set("pp pd pr rc cr gl pm mp")
VERBS = SIF_CODES | _set("activates inhibits binds regulates interacts interacts-with interacts_with")
RECORD = _set(
    "tx txn trx tran trans transaction transfer payment order invoice edge link rel relationship event "
    "record row line log message call trip ride review rating reference hash serial seq"
)
KNOWN = (
    ROLES | KEY | LABEL | NODE | THING | PEER | SUPERIOR | PLACE | TIME | MEASURE | CATEGORY | RELATION
) | RECORD
_GLUED = KNOWN | {"old", "new"}
_LONGEST_GLUED = 30  # letters; a longer run is data, not a name


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """`nameOrig`, `NAME_ORIG` and `nameorig` are all ("name", "orig")."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:200])
    runs = re.findall(r"[^\W\d_]+|\d+", spaced.casefold())
    return tuple(word for run in runs for word in (len(run) <= _LONGEST_GLUED and _unglue(run)) or (run,))


def _unglue(run: str) -> tuple[str, ...]:
    """The known words that a run of letters consists of, or none."""
    if run in _GLUED:
        return (run,)
    for cut in range(len(run) - 2, 1, -1):
        if run[:cut] in _GLUED and (rest := _unglue(run[cut:])):
            return (run[:cut], *rest)
    return ()


def entity(name: str) -> frozenset[str]:
    """What a column is about: `user` for userId, from_user, user_name and u.userId."""
    kept = (word for word in words(name) if len(word) > 1 and not word.isdigit())
    return frozenset(kept) - KEY - LABEL - ROLES


def suggest_two_kinds(first: str, second: str) -> bool:
    """Whether two names speak of different things, as userId and movieId do."""
    one, other = entity(first), entity(second)
    if not one or not other or one <= other or other <= one or (one | other) & (PEER | SUPERIOR):
        return False
    keyed = all(KEY.intersection(words(name)) for name in (first, second))
    return keyed or bool((one ^ other) & THING)
