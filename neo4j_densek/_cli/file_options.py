"""The flags that describe a graph file, and how the reader's messages name them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from .options import Real, Text, Texts, flag

# The reader's messages speak of Python's keywords. On the command line, these phrases replace them.
PHRASES = {
    "header=False": "--no-header",
    "header=True": "--header",
    "bipartite=True": "--bipartite",
    "absolute=True": "--absolute",
    "fold_case=True": "--fold-case",
    "missing=": "--missing ",
    "needs time, which names a column, and since or until": "needs --time, and --since or --until",
    "Set source and target": "Set --source and --target",
    "Leave out source and target": "Leave out --source and --target",
    "et encoding": "et --encoding",
    "et the delimiter": "et --delimiter",
    "Set decimal": "Set --decimal",
    "Set comment": "Set --comment",
}


@dataclass
class FileFlags:
    file: Annotated[Path | None, flag("FILE", "Read this graph file instead of a database; - is stdin.")] = (
        None
    )
    source: Annotated[Text, flag("COLUMN", "The file's source column, by name or position from 1.")] = None
    target: Annotated[Texts, flag("COLUMN", "The file's target column. Repeat it to link to several.")] = None
    bipartite: Annotated[
        bool | None,
        Option("--bipartite/--no-bipartite", help="Whether the two columns hold different kinds of node."),
    ] = None
    min_weight: Annotated[Real, flag("NUMBER", "Drop the file's rows that weigh less.")] = None
    absolute: Annotated[bool | None, Option("--absolute", help="Ignore the sign of the file's weights.")] = (
        None
    )
    missing: Annotated[
        Texts, flag("WORD", "A word that means no node in the file; '' for none. Repeatable.")
    ] = None
    fold_case: Annotated[
        bool | None, Option("--fold-case/--no-fold-case", help="Whether ids that differ in case are one.")
    ] = None
    header: Annotated[bool | None, Option("--header/--no-header", help="Whether the file has a header.")] = (
        None
    )
    delimiter: Annotated[Text, flag("MARK", "The file's delimiter, such as ; or :: or tab.")] = None
    decimal: Annotated[Text, flag("MARK", "The file's decimal mark: . or ,")] = None
    comment: Annotated[Text, flag("MARKS", "The characters that start a comment line. Default: #%")] = None
    encoding: Annotated[Text, flag("NAME", "The file's encoding, such as cp1252.")] = None

    def __post_init__(self) -> None:
        if isinstance(self.target, list) and len(self.target) == 1:  # Spark takes one column, and no list
            self.target = self.target[0]  # type: ignore[assignment]
