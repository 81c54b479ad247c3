"""Finding Java and Maven, and keeping what Maven makes in a cache folder."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock

from .._errors import ResourceError
from .._notices import log


def sources() -> Path:
    """The Maven projects: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "_procedures" if (package / "_procedures").is_dir() else package.parent / "procedures"


def java(least: int = 17) -> str:
    home = os.environ.get("JAVA_HOME")
    path = shutil.which("java", path=Path(home, "bin") if home else None)
    cure = (
        f"Install a JDK {least} or later (`apt install openjdk-{least}-jdk`, `brew install openjdk@{least}` "
        "or `winget install Microsoft.OpenJDK.21`), and put it on PATH or set JAVA_HOME."
    )
    if path is None:
        raise ResourceError(f"Java was not found{f' in JAVA_HOME ({home})' if home else ''}. {cure}")
    said = subprocess.run([path, "-version"], capture_output=True, text=True, errors="replace").stderr
    version = re.search(r'version "(?:1\.)?(\d+)', said)
    if version is None or int(version[1]) < least:
        raise ResourceError(f"{path} is {f'Java {version[1]}' if version else 'not a working Java'}. {cure}")
    return path


def maven(pom: Path, *arguments: str) -> None:
    java()
    path = shutil.which("mvn")
    if path is None:
        raise ResourceError(
            "Maven was not found. Install it (`apt install maven`, `brew install maven` or "
            "`choco install maven`), and put `mvn` on PATH."
        )
    command = [path, "--batch-mode", "--quiet", "--file", str(pom), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", stdin=subprocess.DEVNULL)
    if done.returncode:
        errors = re.findall(r"ERROR\S* (.+)", done.stdout) or [done.stderr]
        said = re.sub(r"://[^/@\s]+@", "://", " ".join(errors[:3]))[:700]
        raise ResourceError(f"Maven failed: {said} Check that it can download, and that Java is a full JDK.")


def cached(name: str, notice: str, fill: Callable[[Path], None]) -> Path:
    """The cache folder of this name. It is filled once, and appears only when complete.

    One folder is filled at a time, since two Mavens that download at once can damage their repository.
    """
    default = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "neo4j-densek"
    root = Path(os.environ.get("DENSEK_CACHE_DIR") or default).absolute()
    if (root / name).is_dir():
        return root / name
    try:
        root.mkdir(parents=True, exist_ok=True)
        with FileLock(root / "maven.lock"), tempfile.TemporaryDirectory(dir=root) as scratch:
            if not (root / name).is_dir():
                log.warning(notice)
                fill(Path(scratch, name))
                Path(scratch, name).rename(root / name)
    except OSError as error:
        raise ResourceError(f"Cannot write to {root} ({error.strerror}). Set DENSEK_CACHE_DIR.") from None
    return root / name
