"""From a Spark DataFrame to rows of edges."""

from collections.abc import Sequence
from typing import Any

from .._errors import InputError
from .._marks import key
from .remote import EdgeTable
from .session import SparkTables

_WHOLE = ("tinyint", "smallint", "int", "bigint")
_NUMBERS = (*_WHOLE, "float", "double", "decimal")


def named_columns(frame: Any) -> list[int]:
    """The positions of `source`, `target` and, if it is there, `weight`. Case is ignored, as Spark does."""
    if frame.isStreaming:
        raise InputError("The DataFrame is a stream, which has no end. Read it as a batch.")
    names = [name.lower() for name in frame.columns]
    for name in ("source", "target", "weight"):
        if names.count(name) > 1 or (name != "weight" and name not in names):
            raise InputError(
                f"The DataFrame needs one column {name!r}, but it has {', '.join(map(repr, frame.columns))}. "
                "Rename them with withColumnRenamed()."
            )
    return [names.index(name) for name in ("source", "target", "weight") if name in names]


def rows_of(tables: SparkTables, frame: Any, chosen: Sequence[int], **keys: Any) -> EdgeTable:
    """`chosen` are the positions of source, target and maybe weight. `keys` are fields of `Rows`."""
    names, kinds = zip(*((name, kind.partition("(")[0]) for name, kind in frame.dtypes), strict=True)
    for at in chosen[:2]:
        whole = kinds[at] in _WHOLE or (kinds[at] == "decimal" and frame.schema[at].dataType.scale == 0)
        if not (whole or _is_text(kinds[at])):
            raise InputError(
                f"The column {names[at]!r} is of type {kinds[at]}, but ids are integers or text. Cast it."
            )
    if len(chosen) > 2 and kinds[chosen[2]] not in _NUMBERS:
        raise InputError(
            f"The weight {names[chosen[2]]!r} is of type {kinds[chosen[2]]}, which is not a number. Cast it."
        )
    if len(chosen) < 3 and keys.get("default_weight") is not None:
        raise InputError(f"{key.default_weight} needs a weight. Add the column 'weight', or leave it out.")
    plain = frame.toDF(*(f"c{at}" for at in range(len(names))))  # so no name of the user's is ever parsed
    wide = [at for at in chosen[:2] if kinds[at] == "decimal" and frame.schema[at].dataType.precision > 18]
    beyond = " OR ".join(f"c{at} NOT BETWEEN {-(2**63)} AND {2**63 - 1}" for at in wide)  # as uint64 may be
    text = any(_is_text(kinds[at]) for at in chosen[:2]) or bool(wide and plain.where(beyond).head(1))
    ids = "STRING" if text else "BIGINT"
    casts = [f"CAST(c{chosen[0]} AS {ids}) AS source", f"CAST(c{chosen[1]} AS {ids}) AS target"]
    casts += [f"nanvl(CAST(c{at} AS DOUBLE), NULL) AS weight" for at in chosen[2:]]  # NaN is missing
    table = tables.name(plain.selectExpr(*casts))
    return EdgeTable(table, text, len(chosen) > 2, **keys)


def _is_text(kind: str) -> bool:
    return kind.startswith(("string", "varchar", "char"))
