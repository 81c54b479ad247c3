import json
import os
import re
import shutil
import signal
import subprocess

import psutil
import pytest
from support import COMMAND, densek


@pytest.mark.database
def test_the_demo_finds_the_rings_and_leaves_nothing_behind(tmp_path):
    env, shown = {**os.environ, "TMPDIR": str(tmp_path)}, ""
    with psutil.Popen([*COMMAND, "demo", "--keep"], stdout=subprocess.PIPE, text=True, env=env) as demo:
        try:
            for line in demo.stdout:
                shown += line
                if line.startswith("  densek stream"):
                    break
            assert re.search(r"\$ densek suggest\n\n1\. Account nodes that share", shown)
            found = re.findall(r"\d +([a-z][a-z 1-3]+?) +(\d+) of \2 +0", shown)
            clusters, found = found[:3], found[3:]
            assert sorted(size for _, size in clusters) == ["16", "20", "24"]
            assert sorted(size for _, size in found[:3]) == ["11", "12", "14"]
            assert found[3] == ("identity ring 1", "14")  # from its two flags
            assert found[4] == ("busy honest core", "30") and found[-1] == ("device ring", "17")
            assert sorted(size for _, size in found[5:-1]) == ["16", "20", "24"]
            assert re.search(r"CALL densek.stats.*\n *20 +9\.", shown, re.DOTALL)
            login = dict(re.findall(r"(NEO4J_\w+)=(\S+)", shown))
            assert json.loads(densek("stats", "--format", "json", env=login).stdout)["nodeCount"] == 19000
            children = demo.children(recursive=True)
            sockets = [one for process in (demo, *children) for one in process.net_connections()]
            assert {one.laddr.ip.removeprefix("::ffff:") for one in sockets} == {"127.0.0.1"}
        finally:
            demo.send_signal(signal.SIGTERM)
    assert not psutil.wait_procs(children, 10)[1]
    assert not list(tmp_path.glob("densek-*"))


@pytest.mark.parametrize("missing", ["Java", "Maven"])
def test_a_missing_tool_is_named(tmp_path, missing):
    if missing == "Maven":
        (tmp_path / "java").symlink_to(shutil.which("java"))
    done = densek("demo", env={"PATH": str(tmp_path), "JAVA_HOME": "", "DENSEK_CACHE_DIR": str(tmp_path)})
    assert done.returncode == 1
    assert re.search(f"{missing} was not found.*apt install", done.stderr.splitlines()[-1])
