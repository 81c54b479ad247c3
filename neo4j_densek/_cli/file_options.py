"""The options that describe a graph file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from .options import Real, Text, Texts, option


@dataclass
class FileOptions:
    file: Annotated[
        Path | None, option("FILE", "Read this graph file instead of a database; - is stdin.")
    ] = None
    source: Annotated[Text, option("COLUMN", "The file's source column, by name or position from 1.")] = None
    target: Annotated[Texts, option("COLUMN", "The file's target column. Repeat it to link to several.")] = (
        None
    )
    bipartite: Annotated[
        bool | None,
        Option("--bipartite/--no-bipartite", help="Whether the two columns hold different kinds of node."),
    ] = None
    min_weight: Annotated[Real, option("NUMBER", "Drop the file's rows that weigh less.")] = None
    absolute: Annotated[bool | None, Option("--absolute", help="Ignore the sign of the file's weights.")] = (
        None
    )
    missing: Annotated[
        Texts, option("WORD", "A word that means no node in the file; '' for none. Repeatable.")
    ] = None
    fold_case: Annotated[
        bool | None, Option("--fold-case/--no-fold-case", help="Whether ids that differ in case are one.")
    ] = None
    header: Annotated[bool | None, Option("--header/--no-header", help="Whether the file has a header.")] = (
        None
    )
    delimiter: Annotated[Text, option("MARK", "The file's delimiter, such as ; or :: or tab.")] = None
    decimal: Annotated[Text, option("MARK", "The file's decimal mark: . or ,")] = None
    comment: Annotated[Text, option("MARKS", "The characters that start a comment line. Default: #%")] = None
    encoding: Annotated[Text, option("NAME", "The file's encoding, such as cp1252.")] = None

    def __post_init__(self) -> None:
        if isinstance(self.target, list) and len(self.target) == 1:  # Spark takes one column, and no list
            self.target = self.target[0]  # type: ignore[assignment]
