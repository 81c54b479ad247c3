"""Compiled kernels on disk: one file for each kernel and signature, named by all that it depends on.

This replaces numba's own cache, which misses a change to a helper in another file, reads only from
a folder that it can write, and refuses code for any processor but the very same model. There is no
index, and a file appears whole, so any number of processes may share a folder.
"""

import json
import os
import pickle
import re
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import llvmlite.binding
from numba.core import caching, compiler, config, serialize, sigutils
from numba.core.runtime import rtsys

from .keys import Processor, compiler_key, digest, source_key

SHIPPED = Path(__file__).with_name("shipped")  # filled when the wheel is built
BESIDE_SOURCE = Path(__file__).parents[1] / "__pycache__"
PROCESSOR_FILE = "processor.json"  # says what the shipped kernels need
# In LLVM's text: the functions, other than its own, and the variables that a module takes from outside.
_EXTERNAL = re.compile(r'(?m)^declare [^@\n]*@"?(?!"?llvm\.)([^"(]+)|^@"?([^"\s]+)"? = external ')


def _takes_files(folder: Path) -> bool:
    """Whether a file can be created in this folder, found out by creating one, once.

    On Windows, `os.access` calls every folder writable, and `tempfile` trusts it and retries a refusal.
    """
    probe = folder / f"{uuid.uuid4().hex}.partial"
    try:
        probe.touch(exist_ok=False)
    except OSError:
        return False
    with suppress(OSError):
        probe.unlink()
    return True


class Folders:
    """Where kernels are looked for and kept. Nothing is created until one has to be compiled."""

    only: Path | None = None  # set while building a wheel, which must hold everything itself

    @cached_property
    def readable(self) -> list[tuple[Path, Processor]]:
        here = Processor.current()
        if self.only:
            return [(self.only, here)]
        found = [(folder, here) for folder in self._choices()]
        with suppress(OSError, ValueError, TypeError):
            needed = Processor(*json.loads((SHIPPED / PROCESSOR_FILE).read_bytes()))
            if here.runs(needed):
                found.append((SHIPPED, needed))
        return found

    @cached_property
    def writable(self) -> Path | None:
        for folder in [self.only] if self.only else self._choices():
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                if _takes_files(folder):
                    return folder
        return None

    @staticmethod
    def _choices() -> list[Path]:
        """The folder that the user named, the package's own, and for a read-only package, the user's."""
        setting = getattr(config, "CACHE_DIR", "")
        named = [Path(setting, "neo4j-densek")] if setting else []
        home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
        own = [home / "neo4j-densek" / "kernels"] if home.is_absolute() else []
        return [*named, BESIDE_SOURCE, *own]


folders = Folders()


def _provide(symbols: list[str], target_context: Any) -> None:
    """Set up as little of numba as code that needs these symbols can run with.

    A refresh imports all that numba can compile, and scipy.linalg too: a third of a short command's time.
    """
    rtsys.initialize(target_context)
    if not all(map(llvmlite.binding.address_of_symbol, symbols)):
        target_context.refresh()


class KernelCache(caching.NullCache):
    """Stands in for one dispatcher's cache. A file that cannot be read or written only costs time."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__.partition('._kernels.')[2]}.{function.__name__}"
        self._source = source_key(function.__module__)

    def _file(self, signature: Any, processor: Processor) -> str:
        kinds = sigutils.normalize_signature(signature)[0]
        arguments = [(str(kind), getattr(kind, "fields", None)) for kind in kinds]  # a named tuple's order
        return f"{self._name}-{self._source}-{digest(compiler_key(), processor, arguments)}.kernel"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        for folder, processor in folders.readable:
            with suppress(OSError, zlib.error):  # zlib's checksum keeps damaged code from running
                packed = (folder / self._file(sig, processor)).read_bytes()
                symbols, parts = pickle.loads(zlib.decompress(packed))
                _provide(symbols, target_context)
                return compiler.CompileResult._rebuild(target_context, *parts)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if folders.writable is None or cres.library.has_dynamic_globals:  # addresses in this process
            return
        file = folders.writable / self._file(sig, Processor.current())
        partial = file.with_name(f"{uuid.uuid4().hex}.partial")
        with suppress(OSError):
            try:
                symbols = [*map("".join, _EXTERNAL.findall(cres.library.get_llvm_str()))]
                partial.write_bytes(zlib.compress(serialize.dumps((symbols, cres._reduce()))))
                partial.replace(file)
            finally:
                partial.unlink(missing_ok=True)
            if file.parent == BESIDE_SOURCE:  # other folders may serve other installations too
                self._remove_outdated()

    def _remove_outdated(self) -> None:
        for file in BESIDE_SOURCE.glob(f"{self._name}-*.kernel"):
            if self._source not in file.name:
                file.unlink(missing_ok=True)
