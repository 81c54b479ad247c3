"""Building the plugin jar from the sources that ship with the package, and installing it."""

import hashlib
import re
import shutil
from pathlib import Path

from .._errors import InputError
from .._version import __version__
from . import tools

JAR = "neo4j-densek.jar"  # with no version in its name, an upgrade replaces it


def jar() -> Path:
    root = tools.sources()
    files = [root / "pom.xml", *sorted(root.glob("src/**/*.java"))]
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]

    def build(folder: Path) -> None:
        for file in files:  # an installed package may be read-only
            copy = folder.parent / file.relative_to(root)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        tools.maven(folder.parent / "pom.xml", "compiler:compile", "jar:jar", f"-Drevision={__version__}")
        folder.mkdir()
        shutil.copy(folder.parent / "target" / JAR, folder)

    return tools.cached(f"plugin-{__version__}-{digest}", "Building the plugin with Maven.", build) / JAR


def install(home: Path) -> Path:
    folder = _plugins_folder(home)
    built, partial = jar(), folder / f"{JAR}.partial"
    try:
        folder.mkdir(exist_ok=True)
        shutil.copyfile(built, partial)
        partial.chmod(0o644)
        return partial.replace(folder / JAR)
    except OSError as error:
        raise InputError(f"Cannot write to {folder} ({error.strerror}). Run this as Neo4j's user.") from None


def _plugins_folder(home: Path) -> Path:
    conf = home / "conf" / "neo4j.conf"
    if conf.is_file():
        moved = re.findall(
            r"(?m)^\s*server\.directories\.plugins\s*=\s*(.*\S)", conf.read_text(errors="replace")
        )
        return home / (moved[-1] if moved else "plugins")
    if (home / "plugins").is_dir():
        return home / "plugins"
    if home.is_dir() and home.resolve().name == "plugins":
        return home
    raise InputError(
        f"{home} has no plugins folder and no conf/neo4j.conf. Give Neo4j's home, or its plugins folder."
    )
