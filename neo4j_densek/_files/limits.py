"""Refusing a file that cannot fit, before the memory is taken. docs/files.md states these limits."""

from .._errors import InputError
from .._machine import available_bytes, used_bytes
from .._text import in_bytes, plural

# Bytes at the peak of reading and of the lightest solve. They are low, so that what fits is not refused.
PER_NODE = 60
PER_NAME = 100  # more, for an id that is text
PER_ROW = 30
PER_BYTE = 2  # of an edge list: the text, and its columns
PER_BYTE_OF_OBJECTS = 10  # of a format that is parsed into Python objects
ALWAYS = 16 * 2**20  # needs below this are granted unseen

DEEPEST = 100  # levels of nesting in XML or GML; real files have under 20
LONGEST_LINE = 2**20  # bytes, among the first rows of an edge list
# Graph files shrink to a fiftieth at best, so one that swells far more is refused long before memory ends.
LARGEST_RATIO = 200
RATIO_FROM = 128 * 2**20


def spare_bytes() -> int:
    return max(ALWAYS, available_bytes() - used_bytes())


def admit(needed: int, what: str) -> None:
    """`what` is the subject of the message: "Its 5,000 rows"."""
    if needed > ALWAYS and needed > (spare := spare_bytes()):
        raise InputError(
            f"{what} would need about {in_bytes(needed)} of memory, but {in_bytes(spare)} is left. "
            "Read a smaller file, or give densek more memory (DENSEK_MAX_MEMORY sets the limit)."
        )


def admit_graph(nodes: int, rows: int = 0, two_sided: bool = False) -> None:
    """For the sizes that a file declares."""
    if max(nodes, rows) >= 2**31:
        raise InputError(f"It declares {max(nodes, rows):,} nodes or edges, which is too many. Correct that.")
    sizes = [plural(count, noun) for count, noun in ((nodes, "node"), (rows, "row")) if count]
    admit((PER_NODE + PER_NAME * two_sided) * nodes + PER_ROW * rows, f"Its {' and '.join(sizes)}")


def admit_lines(data: bytes) -> None:
    """Lines are counted only if a file of the shortest rows, `1 2`, would not fit."""
    if (worst := PER_ROW * len(data) // 4) > ALWAYS and worst > spare_bytes():
        admit_graph(0, data.count(b"\n"))


def too_deep() -> InputError:
    return InputError(f"It is nested too deeply: the limit is {DEEPEST} levels. Export it as a flat graph.")
