"""GraphML and GEXF, in one pass of the XML parser with no tree and no recursion.

networkx rejects APOC's undeclared keys and mixed graphs, drops nested edges and counts mutual ones twice.
"""

import re
from xml.parsers import expat

from .._errors import InputError
from .._graph.graph import Graph
from .._text import suggest
from . import limits
from .assemble import from_objects
from .layout import log
from .options import Options

START = rb"<(\?xml|!--|(?i:!doctype|html|graphml|gexf)\b)"
_FORMATS = {"graphml": "GraphML", "gexf": "GEXF"}
_OTHERS = {"html": "a web page", "Workbook": "an Excel workbook in XML", "graph": "XGMML", "svg": "a picture"}
_IGRAPH_NAME = "v_name"  # igraph numbers its nodes afresh, and keeps their names under this key
Attributes = dict[str, str]


class _Document:
    """The nodes, the edges and the one attribute wanted. GEXF's <attribute> is GraphML's <key>."""

    def __init__(self, weight: str | int | None) -> None:
        self.weight = weight
        self.format = "GraphML"
        self.labels: dict[str, str | None] = {}
        self.sources: list[str] = []
        self.targets: list[str] = []
        self.values: dict[int, str] = {}  # by edge
        self.default: str | None = None
        self.names: dict[str, str] = {}  # of the edges' attributes, by key
        self.graphs = 0
        self._path: list[str] = []
        self._key: str | None = None  # the name of the attribute that is being declared
        self._for_edges = False
        self._node = ""  # the last that began
        self._text: list[str] | None = None  # collects a wanted value

    def start(self, tag: str, attributes: Attributes) -> None:
        tag, parent = tag.rpartition(":")[2], self._path[-1] if self._path else ""
        self._path.append(tag)
        if len(self._path) > limits.DEEPEST:
            raise limits.too_deep()
        if not parent:
            self._start_document(tag)
        elif tag == "graph" and len(self._path) == 2:
            self.graphs += 1
        elif self.graphs > 1:
            return
        elif parent in ("graph", "nodes", "edges") and tag in ("node", "edge", "hyperedge"):
            self._start_element(tag, attributes)
        elif tag in ("key", "attributes", "attribute", "default"):
            self._declare(tag, attributes)
        elif self._path[-2:] == ["edge", "data"] or self._path[-3:] == ["edge", "attvalues", "attvalue"]:
            self._start_value(attributes)
        elif self._path[-2:] == ["node", "data"] and attributes.get("key") == _IGRAPH_NAME:
            self._text = []

    def text(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def end(self, _: str) -> None:
        tag = self._path.pop()
        if self._text is not None and tag in ("default", "data"):
            if tag == "default":
                self.default = "".join(self._text)
            elif self._path[-1] == "node":
                self.labels[self._node] = "".join(self._text)
            else:
                self.values[len(self.sources) - 1] = "".join(self._text)
            self._text = None

    def _start_document(self, root: str) -> None:
        if root not in _FORMATS:
            what = _OTHERS.get(root, f"XML that starts with <{root[:40]}>")
            raise InputError(f"It is {what}. Give the graph as an edge list, GraphML or GEXF.")
        self.format = _FORMATS[root]
        if root == "gexf":  # every edge has a weight, and Gephi leaves out the usual one
            self.names[" weight"], self.default = "weight", "1" if self.weight == "weight" else None

    def _start_element(self, tag: str, attributes: Attributes) -> None:
        if tag == "hyperedge":
            raise InputError("It has hyperedges. Write each as a node with an edge to every member.")
        if tag == "node":
            self._node = attributes["id"]
            self.labels[self._node] = attributes.get("label") if self.format == "GEXF" else None
            return
        self.sources.append(attributes["source"])
        self.targets.append(attributes["target"])
        if self.weight == "weight" and "weight" in attributes:
            self.values[len(self.sources) - 1] = attributes["weight"]

    def _declare(self, tag: str, attributes: Attributes) -> None:
        if tag == "default":
            self._text = [] if self._key is not None and self._key == self.weight else None
            return
        if tag != "attribute":
            self._for_edges = attributes.get("for", attributes.get("class", "all")) in ("edge", "all")
        self._key = None
        if tag != "attributes" and self._for_edges:
            key = attributes["id"]
            self._key = self.names[key] = attributes.get("attr.name", attributes.get("title", key))

    def _start_value(self, attributes: Attributes) -> None:
        key = attributes.get("key", attributes.get("for", attributes.get("id", "")))
        if self.names.setdefault(key, key) != self.weight:
            return
        if "start" in attributes or "end" in attributes or "timestamp" in attributes:
            raise InputError(f"The attribute {self.weight!r} changes over time. Export one period of it.")
        if "value" in attributes:
            self.values[len(self.sources) - 1] = attributes["value"]
        elif self._path[-1] == "data":
            self._text = []


def read(data: bytes, options: Options) -> Graph:
    limits.admit(limits.PER_BYTE * len(data), "Its XML")
    document, parser = _Document(options.weight), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = document.start, document.end
    parser.CharacterDataHandler = document.text
    try:
        parser.Parse(data.removeprefix(b"\xef\xbb\xbf").lstrip(), True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        why = f"line {parser.CurrentLineNumber} lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"It is not valid {document.format} ({why}). Correct or export it again.") from None
    options.refuse_columns(document.format)
    if document.graphs == 0:
        raise InputError(f"It is not valid {document.format} (it has no graph). Correct or export it again.")
    if document.graphs > 1:
        log.warning("It holds %d graphs, and the first is read.", document.graphs)
    if options.weight is not None and document.sources and options.weight not in document.names.values():
        hint = suggest(str(options.weight), set(document.names.values()))
        raise InputError(f"No edge has the attribute {options.weight!r}. {hint}")
    values = (_number(document.values.get(i, document.default)) for i in range(len(document.sources)))
    return from_objects(document.sources, document.targets, values, document.labels, options)


def read_decoded(data: bytes, options: Options) -> Graph:
    """For text that is UTF-8 by now, whatever it declares."""
    return read(re.sub(rb"^\s*<\?xml.*?\?>", b"", data), options)


def _number(text: str | None) -> float | str | None:
    """By how it is written, since APOC declares no types unless asked to."""
    try:
        return float(text) if text and text.strip() else None
    except ValueError:
        return text
