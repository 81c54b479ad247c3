"""`signatures.txt`: each kernel that Python calls, with the types that it is called with.

With this list, kernels compile in any order, in several processes, and with nothing installed but
numba. `python -m neo4j_densek._run.warm` writes it from what the warm-up calls.
"""

import pkgutil
from importlib import import_module
from pathlib import Path
from typing import Any

from numba.core import types

from .store import KernelCache

FILE = Path(__file__).parents[1] / "signatures.txt"
_KERNELS = __name__.rsplit(".", 2)[0]
_PACKAGE = __name__.partition(".")[0]
_HEADING = "# Written by `python -m neo4j_densek._run.warm`. Run that after changing what a kernel takes.\n"


def kernels() -> dict[str, Any]:
    """Every kernel, by a name such as `structure.peel.hull_slope`."""
    found = {}
    for module in pkgutil.walk_packages([str(FILE.parent)], f"{_KERNELS}."):
        for value in vars(import_module(module.name)).values():
            if isinstance(getattr(value, "_cache", None), KernelCache):
                found[_name(value.py_func, _KERNELS)] = value
    return found


def listed() -> list[str]:
    return [line for line in FILE.read_text("utf-8").splitlines() if line and not line.startswith("#")]


def in_use() -> list[str]:
    """The lines for what this process has loaded or compiled."""
    return sorted(
        f"{name}: {_spell_all(arguments)}"
        for name, kernel in kernels().items()
        for arguments in kernel.signatures
    )


def save(lines: list[str]) -> None:
    FILE.write_text(_HEADING + "".join(f"{line}\n" for line in lines), "utf-8")


def prepare(line: str) -> None:
    """Load what a line names, or compile it."""
    name, _, arguments = line.partition(": ")
    names = {**vars(types), "named": lambda name, *fields: _find(name, _PACKAGE)(*fields)}
    kinds = eval(arguments, names)  # as numba reads its own signatures
    _find(name, _KERNELS).compile(tuple(map(_as_type, kinds)))


def _name(value: Any, within: str) -> str:
    return f"{value.__module__.removeprefix(f'{within}.')}.{value.__name__}"


def _find(name: str, within: str) -> Any:
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(f"{within}.{module}"), attribute)


def _spell_all(kinds: Any) -> str:
    return f"({', '.join(map(_spell, kinds))}{',' if len(kinds) == 1 else ''})"


def _spell(kind: Any) -> str:
    if hasattr(kind, "instance_class"):
        return f"named({_name(kind.instance_class, _PACKAGE)!r}, {', '.join(map(_spell, kind))})"
    if isinstance(kind, types.BaseTuple):
        return _spell_all(kind)
    if isinstance(kind, types.Array):
        if kind == types.Array(kind.dtype, max(kind.ndim, 1), "C"):
            return f"{_spell(kind.dtype)}[{':, ' * (kind.ndim - 1)}::1]"
        return f"Array({_spell(kind.dtype)}, {kind.ndim}, {kind.layout!r}, readonly={not kind.mutable})"
    if isinstance(kind, types.Omitted):
        return f"Omitted({kind.value!r})"
    return "boolean" if kind == types.boolean else str(kind)


def _as_type(value: Any) -> Any:
    if isinstance(value, tuple):
        return types.BaseTuple.from_types([_as_type(item) for item in value], type(value))
    return value
