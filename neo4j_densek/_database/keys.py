"""`node_key`: one property for every node, or one for each label, as in ("Client:id", "Phone:number")."""

from collections.abc import Callable, Iterable, Sequence

from .. import _marks
from .._errors import InputError
from .cypher import HIDDEN_LABELS, LOCK_LABEL, literal, quote

_EXACT = 2**53  # from here on, one float stands for several integers
Key = str | Sequence[str]
Unique = Callable[[], Iterable[Sequence[str]]]  # gives the label and property of each uniqueness constraint


def by_label(key: Key | None) -> dict[str, str]:
    """Each label's property, in the order given. A single name has no labels."""
    return {} if key is None or isinstance(key, str) else dict(entry.split(":", 1) for entry in key)


def properties(key: Key | None) -> list[str]:
    return [key] if isinstance(key, str) else list(by_label(key).values())


def checked(entries: Sequence[str]) -> str | tuple[str, ...] | None:
    """A list of one plain name is that name."""
    entries = tuple(dict.fromkeys(entries))
    if len(entries) <= 1 and ":" not in "".join(entries):
        return entries[0] if entries else None
    if not all(all(entry.partition(":")) for entry in entries):
        raise ValueError("in a list, each must be Label:property, such as Client:id")
    if len(by_label(entries)) < len(entries):
        raise ValueError("a label can have only one property")
    return entries


def may_name_a_label(key: Key | None) -> bool:
    """A single name such as "Client:id" does, unless the database has a property that is called so."""
    return isinstance(key, str) and all(key.partition(":"))


def value_of(stored: str) -> str:
    """Cypher for a stored key, with a UUID as its text, and a whole float as its integer."""
    return _usable(stored, otherwise=stored)


def _usable(stored: str, otherwise: str) -> str:
    """Servers that lack the type UUID would refuse to test for it by IS."""
    return (
        f"CASE WHEN {stored} IS :: INTEGER | STRING THEN {stored} "
        f"WHEN {stored} IS :: FLOAT AND -{_EXACT} < {stored} < {_EXACT} "
        f"AND {stored} = toIntegerOrNull({stored}) THEN toIntegerOrNull({stored}) "
        f"WHEN valueType({stored}) STARTS WITH 'UUID' THEN toString({stored}) ELSE {otherwise} END"
    )


def of_node(key: Key) -> str:
    """Cypher for the key of the node `n`, or null. A node with several labels takes the first one listed."""
    if isinstance(key, str):
        return value_of(f"n.{quote(key)}")
    cases = (
        f"WHEN n:{quote(label)} THEN {literal(label + ':')} + {_usable(f'n.{quote(name)}', 'null')}"
        for label, name in by_label(key).items()
    )
    return f"CASE {' '.join(cases)} END"


def shown(key: Key) -> str:
    return repr(key if isinstance(key, str) else list(key))


def missing(key: Key, node: str, labels: Sequence[str], wanted: Sequence[str], unique: Unique) -> InputError:
    """The error for a node without a key. `wanted` are the job's labels."""
    allowed = {
        label: name
        for label, name in sorted(map(tuple, unique()), reverse=True)
        if label not in (*HIDDEN_LABELS, LOCK_LABEL) and (not wanted or label in (*wanted, *labels))
    }
    given = {label: name for label, name in by_label(key).items() if label not in labels}
    if allowed.keys() & {*labels}:
        entries = [f"{label}:{name}" for label, name in sorted((allowed | given).items())]
        cure = f"The database's uniqueness constraints allow this: {_marks.set_to('node_key', entries)}."
    else:
        example = f", such as {labels[0]}:id" if labels else ""
        cure = f"Choose a property that identifies every projected node, or one for each label{example}."
    odd = " that is a string, a whole number or a UUID" if by_label(key).keys() & {*labels} else ""
    kind = f"{':'.join(labels)} node" if labels else "node"
    return InputError(f"The {kind} {node} has no value for {_marks.key.node_key} {shown(key)}{odd}. {cure}")
