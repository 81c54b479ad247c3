"""Where the address and the credentials come from: arguments, then an env file, then the environment."""

import io
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import neo4j
from dotenv import dotenv_values

from .._errors import InputError
from .._text import read_text


@dataclass(frozen=True)
class Login:
    uri: str
    auth: Any = field(repr=False)
    database: str | None


def find_login(
    uri: str | None = None,
    auth: Any = None,
    database: str | None = None,
    env_file: str | os.PathLike[str] | None = None,
) -> Login:
    """In a (user, password) pair, None is filled in."""
    values = {**os.environ, **(_read(Path(env_file)) if env_file else {})}
    uri = uri or values.get("NEO4J_URI") or "bolt://localhost:7687"
    if "@" in uri:
        raise InputError(
            "The URI holds a user or a password. Move them to NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if not re.fullmatch(r"(bolt|neo4j)(\+s|\+ssc)?://[^\s/]+/?(\?\S*)?", uri):
        raise InputError(f"{uri!r} is not a Neo4j URI. Use one like bolt://localhost:7687 or neo4j+s://host.")
    if auth is None or (isinstance(auth, tuple | list) and len(auth) == 2):
        user, password = auth or (None, None)
        user = user or values.get("NEO4J_USERNAME") or values.get("NEO4J_USER") or "neo4j"
        password = password or values.get("NEO4J_PASSWORD")
        auth = (user, password) if password else None
    elif not (isinstance(auth, neo4j.Auth) or hasattr(auth, "get_auth")):  # the driver's error would show it
        raise InputError("auth must be (user, password), a neo4j.Auth or an auth manager.")
    return Login(uri, auth, database or values.get("NEO4J_DATABASE") or None)


def _read(path: Path) -> dict[str, str]:
    values = dotenv_values(stream=io.StringIO(read_text(path)), interpolate=False)
    found = {key: value for key, value in values.items() if key.startswith("NEO4J_") and value}
    if not found:
        raise InputError(f"The env file {path} sets no NEO4J_ variable. It needs lines like NEO4J_URI=...")
    return found
