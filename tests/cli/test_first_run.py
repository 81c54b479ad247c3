"""Kernels that come with the wheel, and the cache for those that do not, in copies of the package."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
KERNELS = Path("neo4j_densek", "_kernels")
SHIPPED = KERNELS / "cache" / "shipped"
NOBODY = 54321  # a user id with no account, as in a container

# Three small modules stand for the real ones, which would take a minute to compile.
PROBES = {
    "probe.py": "from . import probe_helper\nfrom .jit import kernel\n"
    "@kernel\ndef answer(x): return probe_helper.scaled(x) + 1\n",
    "probe_helper.py": "from .jit import inline\nfrom .probe_constant import (\n    FACTOR,\n)\n"
    "@inline\ndef scaled(x): return FACTOR * x\n",
    "probe_constant.py": "FACTOR = 2\n",
    "signatures.txt": "probe.answer: (int64,)\nprobe.missing: (int64,)\n",
}
SCRIPT = "from neo4j_densek._kernels.probe import answer; print(answer(10))"


def environment(**more):
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "XDG_"))}
    return {**kept, "PYTHONPATH": "", **{name: str(value) for name, value in more.items()}}


def build(source, **more):
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    done = subprocess.run(command, cwd=source, env=environment(**more), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (wheel,) = source.glob("dist/*-py3-none-any.whl")
    return wheel, done.stderr


def copy_source(target):
    for name in ("neo4j_densek", "procedures"):
        shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__", "target"))
    for name in ("pyproject.toml", "hatch_build.py", "README.md"):
        shutil.copy(ROOT / name, target)
    for name, text in PROBES.items():
        (target / KERNELS / name).write_text(text)
    return target


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    wheel, said = build(copy_source(tmp_path_factory.mktemp("source")))
    assert "probe.missing was not compiled" in said  # which cost the wheel nothing else
    return wheel


@pytest.fixture
def site(wheel):
    """The wheel unpacked, at another path and with other time stamps than it was built with."""
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(wheel) as archive:
        os.chmod(folder, 0o755)
        archive.extractall(folder)
        (Path(folder) / "blocked").touch()  # unlike permissions, a file in a folder's place stops root too
        yield Path(folder)


def run(site, script=SCRIPT, home="blocked", **more):
    """The answer, and what was said on the way."""
    env = environment(HOME=site / home, **more)
    done = subprocess.run([sys.executable, "-c", script], cwd=site, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return int(done.stdout), done.stderr


def test_a_read_only_install_compiles_nothing_for_another_user(site):
    for path in [site, *site.rglob("*")]:
        path.chmod(path.stat().st_mode & ~0o222)
    script = (  # Python itself may be in root's home, so its modules are imported first
        "import os, numba, neo4j_densek._kernels.jit; "
        "numba.core.registry.cpu_target.target_context.refresh(); "
        f"os.getuid() or os.setuid({NOBODY}); {SCRIPT}"
    )
    assert run(site, script) == (21, "")


def test_numbas_library_is_imported_only_for_code_that_lacks_a_symbol(site):
    secret = "_numba_hashsecret_siphash_k0"  # numba defines it when it imports its hashing
    script = (
        f"{SCRIPT}; import sys, numba; from neo4j_densek._kernels.cache import store\n"
        "assert 'numba.cpython.hashing' not in sys.modules\n"
        f"store._provide([{secret!r}], numba.core.registry.cpu_target.target_context)\n"
        f"assert store.llvmlite.binding.address_of_symbol({secret!r})"
    )
    assert run(site, script) == (21, "")


def test_a_change_two_imports_away_is_compiled_and_an_unrelated_one_is_not(site):
    kept = site / "kept"
    with (site / KERNELS / "peel.py").open("a") as unrelated:
        unrelated.write("# changed\n")
    assert run(site, NUMBA_CACHE_DIR=kept) == (21, "")
    for factor in (3, 4):  # past the wheel's code, then past the folder's
        (site / KERNELS / "probe_constant.py").write_text(f"FACTOR = {factor}{' ' * factor}\n")
        answer, said = run(site, NUMBA_CACHE_DIR=kept)
        assert answer == 10 * factor + 1 and "Compiling" in said
    assert len(list(kept.rglob("*.kernel"))) == 2


def test_another_numba_compiles_once_and_says_so_where_the_install_is_read_only(site):
    (site / KERNELS / "__pycache__").touch()
    script = "import numba; numba.__version__ += '.1'; " + SCRIPT
    answer, said = run(site, script, home="home")
    assert answer == 21 and said.count("Compiling kernels") == 1
    assert run(site, script, home="home") == (21, "")


def test_a_folder_that_only_claims_to_be_writable_is_tried_once(site):
    """As on Windows, where `os.access` knows nothing of who may write to a folder."""
    script = f"""
import os, numba
numba.__version__ += '.1'
os.access = lambda *_: True
opener, refused = os.open, []
def guarded(path, *rest, **keys):
    if '__pycache__' in str(path):
        refused.append(path)
        if len(refused) > 1:
            os._exit(3)
        raise PermissionError(13, 'Access is denied')
    return opener(path, *rest, **keys)
os.open = guarded
{SCRIPT}
"""
    assert run(site, script, home="home")[0] == 21
    assert len(list((site / "home").rglob("*.kernel"))) == 1


def test_a_processor_that_lacks_a_feature_does_not_load_the_wheels_code(site):
    """Its own code is made for the baseline, so the wheel's is the only one that it could not run."""
    _, features = json.loads((site / SHIPPED / "processor.json").read_text())
    answer, said = run(site, NUMBA_CPU_NAME="generic")
    assert answer == 21 and ("Compiling" in said) == bool(features)


def test_a_damaged_file_is_passed_over_and_with_nowhere_to_cache_it_still_works(site):
    (site / KERNELS / "__pycache__").touch()
    (file,) = (site / SHIPPED).glob("*.kernel")
    damaged = bytearray(file.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    file.write_bytes(damaged)
    answer, said = run(site)
    assert answer == 21 and "NUMBA_CACHE_DIR" in said


def test_a_compiler_that_crashes_does_not_fail_the_build(tmp_path):
    (copy_source(tmp_path) / KERNELS / "cache" / "__init__.py").write_text("import os; os._exit(9)")
    wheel, said = build(tmp_path)
    with zipfile.ZipFile(wheel) as archive:
        assert "neo4j_densek/_kernels/jit.py" in archive.namelist() and "on first use" in said
