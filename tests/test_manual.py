"""The manual's examples run, and it names everything public."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import neo4j_densek as dk
from neo4j_densek._jobs.limits import LIMITS
from neo4j_densek._workers import schedule

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", text(page))


def test_the_fraud_ring_example(server, cypher, tmp_path):
    create, alert = blocks("fraud-rings.md", "cypher")
    cypher(create)
    (tmp_path / "jobs.toml").write_text(blocks("fraud-rings.md", "toml")[0])
    script = f'densek() {{ "{sys.executable}" -m neo4j_densek "$@"; }}\n' + "".join(
        blocks("fraud-rings.md", "sh")
    )
    env = {**os.environ, **server.credentials}
    done = subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    gang = sorted(f"acct-{i}" for i in range(36, 3000, 251))
    ring = [*gang, *(f"phone-{n}" for n in range(5))]
    assert done.stdout.count(f"Community 0: {', '.join(ring)}\n") == 2 and "Community 1" not in done.stdout
    assert "pass --objective surprise" in done.stderr
    assert f"Community 0: {', '.join(gang)}\n" in done.stdout
    assert gang[0] in (tmp_path / "rings.html").read_text("utf-8")
    assert [(number, sorted(accounts)) for number, accounts in cypher(alert)] == [(0, gang)]
    assert [row[:3] for row in cypher(blocks("tracking.md", "cypher")[0])] == [("densekCommunity", 0, 17)]


def test_the_python_and_schedule_examples(tmp_path):
    names = {}
    exec(blocks("reference.md", "python")[0], names)
    assert names["g"].edge_count == 4
    (tmp_path / "jobs.toml").write_text(blocks("jobs.md", "toml")[0])
    assert schedule.load(tmp_path / "jobs.toml")["rings"].job.max_size == 30


def test_everything_public_is_documented():
    names = {*dk.Job.model_fields, *dk.__all__} - {"__version__"}
    assert {name for name in names if f"`{name}`" not in text("reference.md")} == set()
    assert [method.name for method in dk.methods() if f"`{method.name}`" not in text("methods.md")] == []


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(page)):
        target = PAGES[page].parent / (file or page)
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_list_of_limits_is_the_one_that_refuses():
    """After changing `LIMITS`, run this with UPDATE_DOCS=1."""
    rows = ["| Where | Keys | Refusal |", "|---|---|---|"]
    for subject, refusals in LIMITS.items():
        for keys, refusal in refusals.items():
            names = keys.split()
            rows.append(f"| {subject} | `{'`, `'.join(names)}` | {refusal.replace('{key}', names[0])} |")
    table = "<!-- limits -->\n" + "\n".join(rows) + "\n<!-- end -->"
    wanted = re.sub("(?s)<!-- limits -->.*<!-- end -->", lambda _: table, text("reference.md"))
    if os.environ.get("UPDATE_DOCS"):
        PAGES["reference.md"].write_text(wanted, "utf-8")
    assert table in text("reference.md")
