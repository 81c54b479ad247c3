"""The kernel cache, in a copy of the package that has none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import neo4j_densek as dk

SCRIPT = "import neo4j_densek as dk; print(dk.Graph.from_edges([(0, 1), (1, 0)]).edge_count)"


@pytest.fixture
def run(tmp_path):
    """Files stand where cache folders would go: unlike permissions, that also stops root."""
    package = tmp_path / "neo4j_densek"
    shutil.copytree(Path(dk.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "_kernels" / "__pycache__").touch()
    (tmp_path / "blocked").touch()

    def start(home):
        env = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "XDG_"))}
        env["HOME"] = str(tmp_path / home)
        done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=env, capture_output=True)
        assert done.stdout.strip() == b"1", done.stderr
        return done.stderr.decode()

    return start


def test_a_read_only_install_compiles_once_and_says_so(run):
    assert run("home").count("Compiling kernels") == 1
    assert run("home") == ""


def test_with_nowhere_to_cache_it_still_works(run):
    assert "NUMBA_CACHE_DIR" in run("blocked")
