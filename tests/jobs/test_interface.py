"""What editors, type checkers and `help()` see of the keys, the figures and the public functions."""

import doctest
import inspect
import re
import subprocess
import sys
import types
import typing
from pathlib import Path

import pytest
from support import two_rings

import neo4j_densek as dk
from neo4j_densek._jobs import keywords
from neo4j_densek._jobs.community import FIGURES, OPTIONAL, from_columns
from neo4j_densek._jobs.job_keys import KEYS, Declared, Kind, Role, keys_for

ROOT = Path(__file__).parents[2]
TYPED = typing.get_type_hints(keywords.JobKeys)
TYPES = {
    Kind.NAME: str | None,
    Kind.TEXT: str | None,
    Kind.NAMES: keywords.Names,
    Kind.NAMES_OR_ALL: keywords.Names,
    Kind.NODE_KEY: keywords.Names,
    Kind.NAME_OR_NAMES: keywords.Names,
    Kind.LABEL_COUNTS: keywords.LabelCounts,
    Kind.TIME_FORMAT: str | None,
    Kind.WHOLE: int | None,
    Kind.REAL: float | None,
    Kind.SWITCH: bool | None,
    Kind.IDS: keywords.Ids,
    Kind.ID_LIST: keywords.Ids,
    Kind.TIME: keywords.Time,
    Kind.PARAMETERS: dict[str, typing.Any] | None,
    Kind.GDS_GRAPH: str | keywords.NamedGraph | None,
}


def test_the_keywords_have_the_types_of_the_job():
    assert TYPED.keys() == dk.Job.model_fields.keys() == Declared.__annotations__.keys()
    for name, key in KEYS.items():
        assert TYPED[name] == (typing.Literal[key.choices] | None if key.choices else TYPES[key.kind]), name
        may_be_none = types.NoneType in typing.get_args(Declared.__annotations__[name])
        assert may_be_none == (key.default is None), name
        assert dk.Job.model_fields[name].description


@pytest.mark.parametrize(
    "typed, roles",
    [
        (keywords.GraphKeys, [Role.GRAPH, Role.EXCLUDE]),
        (keywords.RunKeys, [Role.EXCLUDE, Role.RUN]),
        (keywords.SearchKeys, [Role.EXCLUDE, Role.RUN, Role.SEARCH]),
        (keywords.SizeKeys, [Role.SIZE]),
        (keywords.ListKeys, [Role.LIST]),
        (keywords.WriteKeys, [Role.PROPERTY, Role.WRITE]),
    ],
)
def test_the_keywords_are_grouped_by_role(typed, roles):
    assert typed.__annotations__.keys() == set(keys_for(*roles)) - {"k", "count", "connected"}


def test_a_type_checker_refuses_wrong_keys(tmp_path):
    right = [
        "import neo4j_densek as dk",
        "db = dk.connect()",
        "g = db.project(node_labels=['A'], since='30d')",
        "db.write(node_labels='A', max_size=20, objective='leads', track=True)",
        "dk.communities(g, 3, k=20, flagged=[1, 2], time_limit=2)",
        "size: int | None = dk.Job(max_size=20).max_size",
    ]
    wrong = [
        "db.stream(node_lables=['A'])",
        "db.stream(max_size='twenty')",
        "dk.communities(g, objective='nonsense')",
        "dk.densest(g, objective='leads')",
        "dk.Job(track='yes')",
        "db.project(k=3)",
    ]
    (tmp_path / "program.py").write_text("\n".join(right + wrong))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(tmp_path / "program.py")]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    refused = set(map(int, re.findall(r"program.py:(\d+): error", printed)))
    assert refused == {len(right) + 1 + at for at in range(len(wrong))}, printed


def test_no_figure_can_be_left_out():
    columns = {name: [0] for name in ("nodes", *FIGURES.keys() - OPTIONAL)}
    assert from_columns(**columns)[0].q_value is None
    del columns["strength"]
    with pytest.raises(TypeError, match="strength"):
        from_columns(**columns)


def test_a_program_of_the_first_release_can_still_make_a_community():
    community = dk.Community((1, 2), 2, 1.0, 0.5, 1.0, 0.5, 0.0, True, True, "auto")
    assert community.to_dict()["pValue"] == 1


def public_functions():
    for name in dk.__all__:
        thing = getattr(dk, name)
        if inspect.isfunction(thing):
            yield name, thing
        elif thing in (dk.Graph, dk.Database, dk.Result, dk.Community):
            methods = inspect.getmembers(thing, lambda one: inspect.isfunction(one) or inspect.ismethod(one))
            yield from ((f"{name}.{own}", method) for own, method in methods if own[0] != "_")


def run_example(thing, **names):
    (example,) = doctest.DocTestFinder(recurse=False).find(thing, "example", globs={"dk": dk, **names})
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


EXAMPLES = {**dict(public_functions()), "Job": dk.Job, "Community": dk.Community}
ON_DATABASE = [
    name for name, thing in EXAMPLES.items() if re.search(r"\bdb\.|connect\(", thing.__doc__ or "")
]


@pytest.mark.parametrize("name", sorted(EXAMPLES.keys() - ON_DATABASE))
def test_the_example_in_a_docstring(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_example(EXAMPLES[name])


@pytest.mark.parametrize("name", ON_DATABASE)
def test_the_example_on_a_database(name, server, db, cypher, monkeypatch):
    two_rings(cypher)
    for variable, value in server.credentials.items():
        monkeypatch.setenv(variable, value)
    run_example(EXAMPLES[name], db=db)
