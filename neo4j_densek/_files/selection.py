"""The columns of a table that are read, be it text or Parquet."""

from .._errors import InputError
from .._graph.columns import exports
from .._graph.columns.choice import column_index, end_columns
from .layout import log
from .options import Options


def choose_columns(
    names: list[str], sample: list[list[str]], export: exports.Export, options: Options
) -> tuple[tuple[int, int], int | None]:
    """The positions of the ends, and of the weight."""
    if not export.ends and not options.names_an_end:
        exports.refuse_nodes(names)
    ends = end_columns(options.source, options.target, names, sample, export.ends)
    if options.weight is None:
        return ends, None
    weight = column_index(
        options.weight, export.for_relationships(names, options.weight), len(sample), "weight"
    )
    if weight in ends:
        raise InputError(f"Column {weight + 1} is both the weight and an end. Name all three columns.")
    for name, column in zip(names, sample, strict=False):
        units = sorted(set(column) - {""})
        if len(units) > 1 and ("currency" in name.lower() or name.lower() == "ccy"):
            log.warning("%r holds %r and %r, but the weights are taken as they stand.", name, *units[:2])
            break
    return ends, weight
