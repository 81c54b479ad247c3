"""The flags that describe a graph file, and how the reader's messages name them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from .options import Real, Text, flag

# The reader's messages speak of Python's keywords. On the command line, these phrases replace them.
PHRASES = {
    "header=False": "--no-header",
    "header=True": "--header",
    "bipartite=True": "--bipartite",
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
    target: Annotated[Text, flag("COLUMN", "The file's target column.")] = None
    bipartite: Annotated[
        bool | None,
        Option("--bipartite/--no-bipartite", help="Whether the two columns hold different kinds of node."),
    ] = None
    min_weight: Annotated[Real, flag("NUMBER", "Drop the file's rows that weigh less.")] = None
    header: Annotated[bool | None, Option("--header/--no-header", help="Whether the file has a header.")] = (
        None
    )
    delimiter: Annotated[Text, flag("MARK", "The file's delimiter, such as ; or :: or tab.")] = None
    decimal: Annotated[Text, flag("MARK", "The file's decimal mark: . or ,")] = None
    comment: Annotated[Text, flag("MARKS", "The characters that start a comment line. Default: #%")] = None
    encoding: Annotated[Text, flag("NAME", "The file's encoding, such as cp1252.")] = None
