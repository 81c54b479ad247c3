"""Each door spells the keys that a message marks, and nothing else in it."""

import ast
import pickle
import re
from pathlib import Path

import pytest
from support import densek

import neo4j_densek as dk
from neo4j_densek._cli.job_options import in_shell_terms
from neo4j_densek._errors import marked
from neo4j_densek._jobs.job import in_cypher_terms
from neo4j_densek._jobs.job_keys import KEYS
from neo4j_densek._marks import in_python_terms, keyword, set_to


def test_one_message_at_three_doors():
    with pytest.raises(dk.InputError) as caught:
        dk.Job(k=3, min_size=2)
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error) == "k fixes the size. Give either k, or min_size and max_size."
    assert in_cypher_terms(marked(error)) == "k fixes the size. Give either k, or minSize and maxSize."
    assert in_shell_terms(marked(error)) == "-k fixes the size. Give either -k, or --min-size and --max-size."


@pytest.mark.parametrize(
    "mark, in_python, in_shell",
    [
        (keyword("header", False), "header=False", "--no-header"),
        (set_to("connected", False), "turn connected off", "pass --no-connected"),
        (set_to("via_labels", ["a b", "é"]), "set via_labels to ['a b', 'é']", "pass --via 'a b' --via 'é'"),
    ],
)
def test_a_key_with_its_value(mark, in_python, in_shell):
    assert (in_python_terms(mark), in_shell_terms(mark)) == (in_python, in_shell)


@pytest.mark.parametrize("name", ["market encoding.csv", "a min_size b.csv", "x header=False"])
def test_the_name_of_a_file_stays_as_it_is(name, tmp_path):
    done = densek("stream", "--file", name, cwd=tmp_path)
    assert done.returncode == 2 and f"{name}: No such file" in done.stderr


def test_no_message_names_a_key_without_a_mark():
    """Keys of one word, such as `count`, cannot be told from prose."""
    unmarked = re.compile(rf"(?<![\w`$.])({'|'.join(name for name in KEYS if '_' in name)})(?![\w`=])")
    found = []
    for path in Path(dk.__file__).parent.rglob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = (node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings)
        for text in (node.value for node in texts if isinstance(node.value, str)):
            is_list_of_keys = all(word in KEYS for word in text.split())
            if unmarked.search(text) and not is_list_of_keys:
                found.append(f"{path.name}: {text}")
    assert found == []
