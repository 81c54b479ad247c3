"""From a path to UTF-8 bytes whose lines end in LF."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._marks import key
from .._text import in_bytes
from . import limits

_COMPRESSED: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_LAYERS = 3  # of compression; a download is sometimes compressed again on its way
_CHUNK = 2**22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def peek(path: Path) -> bytes:
    """The first bytes of a regular file. A pipe would lose them, so it gives none."""
    with suppress(OSError):
        if os.path.isfile(path):
            with path.open("rb") as file:
                return file.read(16)
    return b""


def load(path: Path) -> bytes:
    """The file's bytes, decompressed. `-` is standard input."""
    try:
        raw = _drain(sys.stdin.buffer) if str(path) == "-" else _read(path)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{getattr(error, 'strerror', error)}. Give the path of a graph file.") from None
    packed = len(raw)
    for _ in range(_LAYERS):
        unpack = next((unpack for magic, unpack in _COMPRESSED.items() if re.match(magic, raw)), None)
        if unpack is None:
            break
        try:
            raw = _drain(unpack(io.BytesIO(raw)), packed)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"It is damaged or cut short ({error}). Copy or compress it again.") from None
    return raw


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        if not path.is_file():
            return _drain(file)
        size = path.stat().st_size
        limits.admit(limits.PER_BYTE * size, f"Its {in_bytes(size)}")
        return file.read()


def _drain(stream: Any, packed: int = 0) -> bytes:
    """A stream of unknown length, as long as it fits. `packed` is the size that it is inflated from."""
    out, room = io.BytesIO(), limits.spare_bytes()
    while chunk := stream.read(_CHUNK):
        size = out.tell() + len(chunk)
        if limits.PER_BYTE * size > room:
            raise InputError(
                f"It holds more than {in_bytes(room // limits.PER_BYTE)}, which is all that fits in memory. "
                "Read a smaller file, or give densek more memory (DENSEK_MAX_MEMORY sets the limit)."
            )
        if packed and size > max(limits.RATIO_FROM, limits.LARGEST_RATIO * packed):
            raise InputError(
                f"It inflates to over {limits.LARGEST_RATIO} times its size, the limit that guards "
                "memory. If it really is a graph, decompress it first."
            )
        out.write(chunk)
    return out.getvalue()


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
            before = error.object[: error.start + 1]  # without the mark, unlike `raw`
            raise InputError(
                f"Line {len(before.splitlines())} is not {encoding or 'UTF-8'} text (byte "
                f"0x{before[-1]:02x}). Save it as UTF-8, or set {key.encoding}: Windows often uses 'cp1252'."
            ) from None
        except UnicodeError as error:
            raise InputError(f"It is not {encoding} text ({error}). Save it as UTF-8.") from None
    if raw.endswith((b"\x1a", b"\0")):  # old end-of-file marks and padding
        raw = raw.rstrip(b"\x1a\0")
    if b"\0" in raw:
        raise InputError("It is not text. Give an edge list, or a format such as Parquet or GraphML.")
    return raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in raw else raw


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 without a mark has a NUL in every other byte of its digits and delimiters."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 16, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
