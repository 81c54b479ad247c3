"""From a path to UTF-8 bytes whose lines end in LF."""

import bz2
import codecs
import gzip
import lzma
import re
import sys
import zlib
from collections.abc import Callable
from pathlib import Path

from ..._errors import InputError

_COMPRESSED: dict[bytes, Callable[[bytes], bytes]] = {
    rb"\x1f\x8b": gzip.decompress,
    rb"BZh[1-9]1AY": bz2.decompress,
    rb"\xfd7zXZ": lzma.decompress,
}
_BINARY = {
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook. Save the sheet as CSV",
    b"PAR1": "Parquet. Load it with pandas or pyarrow, and use Graph.from_edges()",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def load(path: Path) -> bytes:
    """The file's bytes, decompressed. `-` is standard input."""
    try:
        raw = sys.stdin.buffer.read() if str(path) == "-" else path.expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"{error.strerror}. Give the path of a graph file.") from None
    for magic, decompress in _COMPRESSED.items():
        if re.match(magic, raw):
            try:
                raw = decompress(raw)
            except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"It is damaged or cut short ({error}). Copy or compress it again."
                ) from None
    for magic, what in _BINARY.items():
        if raw.startswith(magic):
            raise InputError(f"It is {what}.")
    return raw


def as_utf8(raw: bytes, encoding: str | None) -> bytes:
    """A byte-order mark decides the encoding. A legacy code page cannot be told, so it must be named."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    encoding = marked or encoding or _wide_encoding(raw[:4096])
    if encoding or not raw.isascii():
        try:
            raw = raw.decode(encoding or "utf-8").replace("\ufeff", "").encode()
        except LookupError:
            raise InputError(f"There is no encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
        except UnicodeDecodeError as error:
            raise InputError(
                f"Line {len(raw[: error.start + 1].splitlines())} is not {encoding or 'UTF-8'} text (byte "
                f"0x{raw[error.start]:02x}). Save it as UTF-8, or set encoding: Windows often uses 'cp1252'."
            ) from None
    if raw.endswith((b"\x1a", b"\0")):  # old end-of-file marks and padding
        raw = raw.rstrip(b"\x1a\0")
    if b"\0" in raw:
        raise InputError("It is not text. Give an edge list, Matrix Market, DIMACS, GML or GraphML file.")
    return raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in raw else raw


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 without a mark has a NUL in every other byte of its digits and delimiters."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 16, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
