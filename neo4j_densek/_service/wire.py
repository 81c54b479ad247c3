"""Format 1: an int64 length, a JSON header of that length, then arrays of little-endian 64-bit values."""

import json
from typing import IO, Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from .._errors import InputError
from .._kernels.jit import Array

FORMATS = (1,)
MEDIA_TYPE = "application/x-densek"
Header = TypeVar("Header", bound=BaseModel)
Mode = Literal["stream", "stats", "write", "estimate", "nodes"]


class _Header(BaseModel):
    """`revision` tells what the plugin understands.

    From 2: null bounds, `clearOutside` and notices. From 3: it runs the statements that the service hands it,
    which keys by label, events and flags need, and it sends times and takes members and risks.
    From 4: it clears no value of an event, or of a kind without risks, that may be the user's;
    it runs statements in the middle of a call; and it takes named arrays.
    """

    config: dict[str, Any]
    revision: int = 1


class Check(_Header):
    known: dict[str, list[str]]
    gds_graphs: dict[str, dict[str, Any]] = Field(alias="gdsGraphs")
    mode: Mode | None = None
    own_ids: bool = Field(False, alias="ownIds")
    picked: bool = False


class Around(Check):
    mode: Literal["stream", "stats"]
    unique: list[tuple[str, str]] = []


class Reply(BaseModel):
    """The rows of the statement that the plugin was last handed. Without any, it gives the call up."""

    conversation: str
    rows: list[list[Any]] | None = None


class Shipment(_Header):
    mode: Mode
    nodes: Annotated[int, Field(ge=0)]
    relationships: Annotated[int, Field(ge=0)]
    weighted: bool
    prefix: str
    picked: bool = False
    keys: list[Any] | None = None  # before revision 3
    columns: list[str] = []
    reads: dict[str, list[list[list[Any]]]] = {}  # for each statement, the lists from each slice of ids
    unique: list[tuple[str, str]] = []
    types: list[str] | None = None
    times: list[Any] | None = None
    text_dates: list[str] = Field([], alias="textDates")


def malformed(what: str) -> InputError:
    return InputError(f"The request is not in format 1: {what}. Use the plugin from this release.")


class Reader:
    def __init__(self, stream: IO[bytes], length: int) -> None:
        self._stream, self.left = stream, length

    def _take(self, count: int) -> bytes:
        if not 0 <= count <= self.left:
            raise malformed("it is shorter than it says")
        self.left -= count
        return self._stream.read(count)

    def header(self, kind: type[Header]) -> Header:
        try:
            return kind.model_validate_json(self._take(int.from_bytes(self._take(8), "little")))
        except ValidationError as error:
            first = error.errors()[0]
            raise malformed(f"{first['loc'][0] if first['loc'] else 'header'}: {first['msg']}") from None

    def array(self, count: int, dtype: str = "<i8") -> Array:
        return np.frombuffer(self._take(8 * count), dtype)


def frame(header: dict[str, Any], *arrays: Array) -> bytes:
    text = json.dumps(header).encode()
    packed = (array.astype("<f8" if array.dtype.kind == "f" else "<i8").tobytes() for array in arrays)
    return b"".join([len(text).to_bytes(8, "little"), text, *packed])
