"""Writing a command's output to a file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .._errors import InputError, ResourceError


def check_output(output: Path, inputs: list[Path | None]) -> None:
    """Before the work, so that none is lost."""
    if os.path.isdir(output) or not (os.path.isdir(output.parent) and os.access(output.parent, os.W_OK)):
        raise InputError(f"Cannot write {output}. Name a file in a folder that exists and is writable.")
    if os.path.exists(output):
        if any(path and os.path.exists(path) and output.samefile(path) for path in inputs):
            raise InputError(f"The output would overwrite its input, {output}. Name another file.")
        if not output.is_file():
            raise InputError(f"{output} is not a regular file. Name one that is.")


@contextmanager
def replacing(output: Path) -> Iterator[IO[bytes]]:
    """An earlier file is replaced whole or not at all."""
    output = output.resolve()
    draft = output.with_name(f".densek-{os.getpid()}.tmp")
    try:
        with draft.open("wb") as stream:
            yield stream
        draft.replace(output)
    except OSError as error:
        raise ResourceError(f"Cannot write {output}: {error.strerror}. Choose another place.") from None
    finally:
        draft.unlink(missing_ok=True)
