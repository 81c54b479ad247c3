"""The columns of a table that are read, be it text, Parquet or a DataFrame."""

from dataclasses import dataclass

from ..._errors import InputError
from ..._marks import key
from ..._notices import log
from ..sides import Sides
from ..table_options import TableOptions
from . import exports
from .choice import column_index, end_columns, if_unconnected


@dataclass(frozen=True)
class Chosen:
    ends: list[int]  # the source, and each target
    names: list[str]  # of those
    weight: int | None = None
    times: tuple[int, ...] = ()
    sides: Sides | None = None
    others: str = ""  # if the ends are a guess among others: the refusal, should no two edges meet

    @property
    def columns(self) -> list[int]:
        return [i for i in (*self.ends, self.weight, *self.times) if i is not None]


def choose_columns(names: list[str], sample: list[list[str]], options: TableOptions) -> Chosen:
    """`sample` holds some cells of each column, as text."""
    export = exports.recognise(names)

    def find(wanted: str | int, role: str) -> int:
        return column_index(wanted, export.for_relationships(names, wanted), len(sample), role)

    first, *more = options.targets
    if more and options.source is None:
        targets = [column_index(target, names, len(sample), "target") for target in options.targets]
        if 0 in targets:
            raise InputError(f"Several targets need a source. Set {key.source} and {key.target}.")
        ends = list(end_columns(1, first, names, sample))
        if len(sample) > len(targets) + 1:
            log.warning(
                f"Column 1 is taken for the source. Set {key.source} and {key.target} to use another."
            )
    else:
        ends = list(end_columns(options.source, first, names, sample, export.ends))
    for target in more:
        if (at := column_index(target, names, len(sample), "target")) in ends:
            raise InputError(f"Column {at + 1} is named as an end twice. Name each column once.")
        ends.append(at)
    weight = find(options.weight, "weight") if isinstance(options.weight, str | int) else None
    if weight is not None:
        _warn_of_currencies(names, sample)
    times = tuple(find(time, "time") for time in options.times)
    titles = [names[i] if i < len(names) else "" for i in ends]
    if more:
        sides = None if options.bipartite is False else Sides.named(*titles)
    else:
        sides = export.sides(names, (ends[0], ends[1]), options.bipartite)
    guessed = not (options.names_an_end or export.ends)
    return Chosen(ends, titles, weight, times, sides, if_unconnected(names, sample, ends) if guessed else "")


def _warn_of_currencies(names: list[str], sample: list[list[str]]) -> None:
    for name, column in zip(names, sample, strict=False):
        units = sorted(set(column) - {""})
        if len(units) > 1 and ("currency" in name.lower() or name.lower() == "ccy"):
            log.warning("%r holds %r and %r, but the weights are taken as they stand.", name, *units[:2])
            break
