"""The columns of a file that are read. A file, unlike a DataFrame, is often the wrong one of an export."""

from .._errors import InputError
from .._graph.columns import chosen, exports
from .options import Options


def choose_columns(names: list[str], sample: list[list[str]], options: Options) -> chosen.Chosen:
    if not exports.recognise(names).ends and not options.names_an_end:
        exports.refuse_nodes(names)
    picked = chosen.choose_columns(names, sample, options)
    if picked.weight in picked.ends:
        raise InputError(f"Column {picked.weight + 1} is both the weight and an end. Name all three columns.")
    return picked
