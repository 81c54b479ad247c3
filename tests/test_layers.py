"""The layout in docs/development.md holds. The contracts are in pyproject.toml."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "neo4j_densek"


def test_imports_run_one_way():
    script = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and " 0 broken" in done.stdout, done.stdout + done.stderr


def test_all_cypher_is_in_the_database_package():
    cypher = re.compile(r"MATCH \(|UNWIND [$\w]|IS :: ")
    holders = {path for path in PACKAGE.rglob("*.py") if cypher.search(path.read_text("utf-8"))}
    assert {path.relative_to(PACKAGE).parts[0] for path in holders} == {"_database"}


def test_no_class_name_has_two_meanings():
    texts = (path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    names = [name for text in texts for name in re.findall(r"(?m)^class _?(\w+)", text)]
    assert {name for name in names if names.count(name) > 1} == set()
