"""Matrix Market. Collections hold many with a banner that scipy rejects, so it is written afresh."""

import io
import re
from dataclasses import replace

from .._errors import InputError
from .._graph.graph import Graph
from . import edge_list, limits
from .assemble import from_matrix
from .options import Options

BANNER = rb"(?i)%+[ \t]*matrix[ _-]?market\b|\S*m\S*[ \t]+matrix[ \t]+(coordinate|array)\b"
_FIELDS = {"pattern": "pattern", "complex": "complex"} | dict.fromkeys(("real", "double", "integer"), "real")
_SYMMETRIES = ("symmetric", "skew-symmetric", "hermitian")
# scipy's parser is trusted only with lines of numbers: it skips what follows one, and can crash on it.
_NOT_NUMBERS = re.compile(rb"(?i)[^-+.e\d\s]")


def read(data: bytes, options: Options) -> Graph:
    from scipy.io import mmread
    from scipy.sparse import coo_array

    options.refuse_columns("Matrix Market", 3, two_sided=True)
    banner, _, body = data.lstrip().partition(b"\n")
    body = re.sub(rb"(?m)^[ \t]*(?:%.*)?\n", b"", body + b"\n")
    if _has_lost_its_sizes(banner, body):
        weight = None if options.weight is None else 3
        return edge_list.read_table(data, replace(options, source=1, target=2, weight=weight))
    sizes = _sizes(body)
    if odd := _NOT_NUMBERS.search(body):
        line = body[body.rfind(b"\n", 0, odd.start()) + 1 : body.find(b"\n", odd.start())].decode()
        raise _invalid(f"the line {line[:60]!r} is not all numbers")
    if sizes[0] != sizes[1] and options.bipartite is False:
        raise InputError(
            f"The matrix has the shape {(*sizes[:2],)}. With one kind of node, it must be square."
        )
    repaired = _repaired(banner.decode().lower().split(), sizes, body) + body
    try:
        matrix = coo_array(mmread(io.BytesIO(repaired)))
    except (ValueError, OverflowError, IndexError, RuntimeError) as error:
        raise _invalid(str(error)) from None
    return from_matrix(matrix, options)


def _has_lost_its_sizes(banner: bytes, body: bytes) -> bool:
    """Whether the first row is an edge, which makes the file an edge list under a comment."""
    first = body[: body.find(b"\n")].split()
    if b"array" in banner.lower() or not banner.startswith(b"%") or len(first) < 2:
        return False
    if len(first) != 3 or not first[2].isdigit():
        return True
    damaged = not banner.lower().startswith(b"%%matrixmarket")
    return damaged and first[0] != first[1] and first[2] != b"%d" % (body.count(b"\n") - 1)


def _sizes(body: bytes) -> list[int]:
    """Rows, columns and, unless the matrix is written in full, entries."""
    line = body[: body.find(b"\n")]
    if not re.fullmatch(rb"\s*\d{1,18}([ \t]+\d{1,18}){1,2}\s*", line):
        raise _invalid("no line of sizes follows the banner")
    rows, columns, *entries = sizes = list(map(int, line.split()))
    count = entries[0] if entries else rows * (columns - 1) // 2
    if count > len(body):
        raise _invalid(f"it declares {count:,} entries, and is cut short")
    limits.admit_graph(rows if rows == columns else rows + columns, count, two_sided=rows != columns)
    return sizes


def _repaired(words: list[str], sizes: list[int], body: bytes) -> bytes:
    """The banner, with whatever it leaves out told from the first lines."""
    full = len(sizes) == 2
    if full and "array" not in words:
        raise _invalid("its line of sizes lacks the number of entries")
    width = len(body[:4096].partition(b"\n")[2].partition(b"\n")[0].split())
    field = next((_FIELDS[word] for word in words if word in _FIELDS), "real")
    symmetry = next((word for word in words if word in _SYMMETRIES), "general")
    if symmetry != "general" and sizes[0] != sizes[1]:
        raise _invalid("a symmetric matrix must be square")
    form, field = "array" if full else "coordinate", "pattern" if width == 2 and not full else field
    return f"%%MatrixMarket matrix {form} {field} {symmetry}\n".encode()


def _invalid(why: str) -> InputError:
    return InputError(f"It is not valid Matrix Market ({why}). Correct or export it again.")
