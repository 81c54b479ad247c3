"""A suspect's evidence in words, the strongest first."""

from collections.abc import Callable, Sequence
from typing import Any

from .._text import counted, listed, with_article
from .findings import Evidence

Namer = Callable[[Any], str]


def in_words(evidence: Evidence, name: Namer = str, link_types: Sequence[tuple[str, int]] = ()) -> str:
    """`link_types` counts its relationships and events with flagged nodes, where their types are known."""
    clauses = []
    if evidence.linked:
        links = max(evidence.linked, sum(count for _, count in link_types))
        clauses.append((float(links), _linked(evidence, name, link_types)))
    if evidence.shared and not evidence.crowd:
        clauses.append((evidence.closeness, _shared(evidence, name)))
    if clauses:
        return "; ".join(words for _, words in sorted(clauses, key=lambda clause: -clause[0]))
    if evidence.flagged_mates:
        example = _example(name(evidence.mate), only=evidence.flagged_mates == 1)
        return f"is in a community with {_flagged(evidence.flagged_mates, evidence)} {example}"
    if evidence.shared:
        return f"{_shared(evidence, name)}, among {evidence.crowd:,}"
    return "has no flag within two links: its risk is from the pattern of its links"


def _linked(evidence: Evidence, name: Namer, link_types: Sequence[tuple[str, int]]) -> str:
    example = _example(name(evidence.linked_to), only=evidence.linked == 1)
    by = f" by {listed(f'{count:,} {kind}' for kind, count in link_types)}" if link_types else ""
    return f"is linked to {_flagged(evidence.linked, evidence)} {example}{by}"


def _shared(evidence: Evidence, name: Namer) -> str:
    what = listed(
        with_article(kind) if count == 1 else counted(count, kind) for kind, count in evidence.shared
    )
    only = evidence.sharers == sum(count for _, count in evidence.shared) == 1
    example = _example(f"{name(evidence.detail)} with {name(evidence.sharer)}", only)
    return f"shares {what} with {_flagged(evidence.sharers, evidence)} {example}"


def _flagged(count: int, evidence: Evidence) -> str:
    return counted(count, evidence.flag_kind).replace(" ", " flagged ", 1)


def _example(words: str, only: bool) -> str:
    return f"({words})" if only else f"(such as {words})"
