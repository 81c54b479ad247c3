"""Null ends that only the way a file is written can show. `_values.missing` judges the ids that remain."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from .._values.missing import warn_of_null_words
from .layout import SAMPLE, Layout
from .options import Options
from .table import Table

_NULLS = ("null", "NULL", "\\N")
_NULLS_AMONG_QUOTED = ("NA", "nan", "NaN", "None", "nil")


def marked(
    ends: list[pa.ChunkedArray], positions: list[int], data: bytes, layout: Layout, options: Options
) -> list[pa.ChunkedArray]:
    """The ends with nulls for empty cells, for a bare null, and for a bare NA where names have quotes."""
    words = (
        []
        if options.keeps_every_word
        else [*_NULLS, *(_NULLS_AMONG_QUOTED * _quotes_names(ends, data, layout))]
    )
    found = [pc.is_in(end, pa.array(["", *words])) for end in ends]
    used = sorted(
        {word for end, at in zip(ends, found, strict=True) for word in pc.unique(end.filter(at)).to_pylist()}
        - {""}
    )
    quotes_all = data[: layout.offset].rstrip().endswith(b'"')  # the header, and so perhaps even a null
    names = [word for word in used if f'"{word}"'.encode() in data and not (quotes_all and word in _NULLS)]
    if names:  # the parser drops quotes, so read again with the bare ones blanked
        mark = re.escape(layout.delimiter)
        bare = rf"(?<![^{mark}\n])(?:{'|'.join(map(re.escape, names))})(?![^{mark}\n])".encode()
        blanked = data[: layout.offset] + re.sub(bare, b'""', data[layout.offset :])
        again = Table(blanked, layout, options.marks).columns(positions)
        found = [
            pc.and_not(at, pc.is_in(column, pa.array(names))) for at, column in zip(found, again, strict=True)
        ]
        used = [
            word
            for word in used
            if any(word in pc.unique(end.filter(at)).to_pylist() for end, at in zip(ends, found, strict=True))
        ]
    if guessed := [word for word in used if word not in _NULLS]:
        warn_of_null_words(guessed)
    return [
        pc.if_else(at, None, end) if pc.any(at).as_py() else end for end, at in zip(ends, found, strict=True)
    ]


def _quotes_names(ends: list[pa.ChunkedArray], data: bytes, layout: Layout) -> bool:
    """Whether the first ids all have quotes, and not just because they hold the delimiter."""
    head = data[layout.offset : layout.offset + SAMPLE]
    first = {text for end in ends for text in end[:5].to_pylist()} - {None, "", *_NULLS, *_NULLS_AMONG_QUOTED}
    plain = [
        text for text in first if layout.delimiter not in text and '"' not in text and not text.isdigit()
    ]
    return bool(plain) and all(f'"{text}"'.encode() in head for text in plain)
