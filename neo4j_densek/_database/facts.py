"""What a database tells of a graph beside its edges. Nothing here loads the driver."""

from typing import Any, NamedTuple

from .._kernels.jit import Array


class Identity(NamedTuple):
    labels: tuple[str, ...] = ()
    kind: str = ""
    caption: str = ""
    properties: dict[str, Any] | None = None


class Traits(NamedTuple):
    """`kinds` has each node's place in `names`, and `flagged` the sorted nodes whose flag is set.

    A kind is a node's telling label. `label_sets[label_codes[v]]` are all the labels of node v.
    """

    kinds: Array
    flagged: Array
    names: list[str]
    label_codes: Array
    label_sets: list[tuple[str, ...]]


class TypedLinks(NamedTuple):
    """Each relationship or event that became part of an edge, with its type as a place in `names`."""

    sources: Array
    targets: Array
    types: Array
    names: list[str]
