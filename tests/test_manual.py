"""The manual's examples run, and it names everything public."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import neo4j_densek as dk
from neo4j_densek._jobs.community import FIGURES
from neo4j_densek._jobs.job_keys import KEYS
from neo4j_densek._jobs.limits import LIMITS
from neo4j_densek._marks import in_python_terms
from neo4j_densek._workers import schedule

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", text(page))


def follow(page, folder, cypher=None, env=None):
    """Run each block in turn, and compare each output with the page's. UPDATE_DOCS=1 puts it on the page.

    Returns the rows of the last Cypher.
    """
    updated, variables, printed, rows = text(page), "", "", None
    functions = f'python() {{ "{sys.executable}" "$@"; }}\ndensek() {{ python -m neo4j_densek "$@"; }}\n'

    def run(*command):
        done = subprocess.run(
            command, cwd=folder, env=os.environ | (env or {}), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return re.split(r"\n[\d,]+ nodes and", done.stdout)[0]

    for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", text(page)):
        if language == "cypher":
            rows = cypher(block)
            printed = "".join(
                "  ".join(f"{value:.4g}" for value in row) + "\n" for row in rows if is_numbers(row)
            )
        elif language == "toml":
            (folder / "jobs.toml").write_text(block)
        elif language == "python":
            printed = run(sys.executable, "-c", block)
        elif language == "sh":
            printed = run("bash", "-ec", functions + variables + block)
            variables += "".join(re.findall(r"(?m)^\w+='[^']*'\n", block))
        elif os.environ.get("UPDATE_DOCS"):
            updated = updated.replace(f"```text\n{block}", f"```text\n{printed}", 1)
            PAGES[page].write_text(updated, "utf-8")
        else:
            assert block == printed
    return rows


def is_numbers(row):
    return all(isinstance(value, int | float) for value in row)


@pytest.mark.parametrize("page", ["density.md", "around.md", "clusters.md"])
def test_an_example_on_a_file(page, tmp_path):
    follow(page, tmp_path)


@pytest.mark.gds
def test_the_enrichment_example(server, cypher, tmp_path):
    try:
        [(accuracy,)] = follow("enrichment.md", tmp_path, cypher, server.credentials)
    finally:
        cypher("CALL gds.graph.drop('authors', false)")
        cypher("CALL gds.pipeline.drop('funding', false)")
        cypher("CALL gds.model.drop('funded', false)")
    assert accuracy > 0.9
    assert cypher("MATCH (a:Author) WHERE a.id < 300 RETURN count(DISTINCT a.densekCommunity)") == [(40,)]


def test_the_fraud_ring_example(server, cypher, tmp_path):
    rows = follow("fraud-rings.md", tmp_path, cypher, server.credentials)
    assert [(number, sorted(clients)) for number, clients in rows] == [(0, list(range(11, 2000, 300)))]
    assert "promo0@example.com" in (tmp_path / "rings.html").read_text("utf-8")
    assert [row[:3] for row in cypher(blocks("tracking.md", "cypher")[0])] == [("densekCommunity", 0, 12)]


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


def limit_rows():
    yield "Where", "Keys", "Refusal"
    for subject, refusals in LIMITS.items():
        for keys, refusal in refusals.items():
            names = keys.split()
            yield subject, f"`{'`, `'.join(names)}`", in_python_terms(refusal.replace("{key}", names[0]))


def key_rows():
    yield "Key", "Default", "Meaning"
    for name, key in KEYS.items():
        title = f"[`{name}`]({key.page})" if key.page else f"`{name}`"
        option = f" (`{key.options[0]}`)" if key.options else ""
        yield title + option, key.default_text, in_python_terms(key.help)


def figure_rows():
    yield "Figure", "Meaning"
    yield from ((f"`{name}`", figure.meaning) for name, figure in FIGURES.items())


@pytest.mark.parametrize("name, rows", [("limits", limit_rows), ("keys", key_rows), ("figures", figure_rows)])
def test_the_reference_has_the_tables_that_the_code_reads(name, rows):
    """After changing a limit, a key or a figure, run this with UPDATE_DOCS=1."""
    header, *body = (f"| {' | '.join(row)} |" for row in rows())
    table = "\n".join(
        [f"<!-- {name} -->", header, "|---" * (header.count("|") - 1) + "|", *body, "<!-- end -->"]
    )
    if os.environ.get("UPDATE_DOCS"):
        page = re.sub(f"(?s)<!-- {name} -->.*?<!-- end -->", lambda _: table, text("reference.md"))
        PAGES["reference.md"].write_text(page, "utf-8")
    assert table in text("reference.md")
