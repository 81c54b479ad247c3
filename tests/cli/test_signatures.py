"""`_kernels/signatures.txt` decides what the wheel holds, so it must name every kernel that is used."""

import ast
import inspect
import random
import subprocess
import sys
from pathlib import Path

import pytest

from neo4j_densek._kernels.cache import keys, signatures
from neo4j_densek._kernels.cache.keys import Processor
from neo4j_densek._run import warm

CURE = "Reach it in _run/warm.py, then run `python -m neo4j_densek._run.warm`."


def test_the_list_is_what_the_warm_up_calls():
    assert signatures.listed() == warm.reached_signatures(), "Run `python -m neo4j_densek._run.warm`."


def test_every_kernel_is_listed_or_called_by_one_that_is():
    kernels = signatures.kernels()
    waiting, reached = [kernels[line.partition(":")[0]] for line in signatures.listed()], set()
    while waiting:
        reached.add(one := waiting.pop())
        names, known = one.py_func.__code__.co_names, one.py_func.__globals__
        scopes = [known, *(vars(known[name]) for name in names if inspect.ismodule(known.get(name)))]
        used = [scope.get(name) for scope in scopes for name in names]
        waiting += [value for value in used if hasattr(value, "py_func") and value not in reached]
    assert [name for name, kernel in kernels.items() if kernel not in reached] == [], CURE


COMMANDS = """
import sys, numba
numba.core.registry.cpu_target.target_context.refresh()
before = set(sys.modules)
from neo4j_densek._kernels.cache import signatures
for line in signatures.listed():
    signatures.prepare(line)
needed = {name.partition(".")[0] for name in sys.modules.keys() - before} - sys.stdlib_module_names
assert needed <= {"neo4j_densek", "numba", "numpy", "llvmlite"}, f"a build has no {needed}"
from neo4j_densek._cli import app
for command in sys.argv[1:]:
    app(command.split(), standalone_mode=False)
sys.exit("\\n".join(set(signatures.in_use()) - set(signatures.listed())) or 0)
"""


def test_everyday_commands_need_nothing_beyond_the_list(tmp_path):
    rng = random.Random(1)
    rows = [(rng.randrange(150), rng.randrange(150), rng.randrange(1, 9)) for _ in range(900)]
    rows += [(u, v, 1) for u in range(12) for v in range(u)]
    (tmp_path / "a.txt").write_text("".join(f"{u} {v}\n" for u, v, _ in rows))
    (tmp_path / "b.csv").write_text("from,to,sum\n" + "".join(f"u{u},v{v},{w}.5\n" for u, v, w in rows))
    commands = [
        f"{command} --file {file}"
        for file in ("a.txt", "b.csv --weight sum")
        for command in (
            "stream",
            "stream -k 20",
            "report --max-size 30 --count 3 --sizes 5 -o out.html",
            "report --objective surprise -o out.html",
        )
    ]
    done = subprocess.run(
        [sys.executable, "-c", COMMANDS, *commands], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr + CURE


def test_the_key_follows_every_import_that_python_sees():
    for module in {kernel.py_func.__module__ for kernel in signatures.kernels().values()}:
        tree = ast.parse(Path(sys.modules[module].__file__).read_text("utf-8"))
        origins = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.level}
        followed = keys._imports(module)
        assert all(any(name.endswith(f".{origin}") for name in followed) for origin in origins - {None})


@pytest.mark.parametrize(
    ("built_on", "runs_on", "safe"),
    [
        (("znver4", "+avx2,+avx512f,+popcnt"), ("haswell", "+avx2,-avx512f,+popcnt"), True),
        (("haswell", "+avx2,+popcnt"), ("nehalem", "-avx2,+popcnt"), False),
        (("nehalem", "-avx2,+popcnt"), ("haswell", "+avx2,+popcnt"), True),
        (("haswell", "+avx2,+popcnt"), ("haswell", ""), False),
        (("neoverse-v1", "+neon,+sve"), ("cortex-a72", "+neon"), True),
    ],
)
def test_which_processors_run_a_wheels_code(built_on, runs_on, safe):
    assert Processor(*runs_on).runs(Processor(*built_on).portable()) == safe
    assert not Processor(*runs_on).runs(Processor(*built_on))
