"""What can be checked of docker/ without an engine: its commands and settings, run outside it."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import neo4j
import pytest
import yaml
from support import TOKEN, eventually, labelled, two_rings

from neo4j_densek._local import plugin
from neo4j_densek._local.server import LocalNeo4j

DOCKER = Path(__file__).parents[2] / "docker"
SERVICES = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]
DOCKERFILE = (DOCKER / "Dockerfile").read_text()


def test_the_worker_runs_the_sample_schedule_and_its_health_check_follows_it(server, cypher, serve):
    two_rings(cypher)
    command, *flags = SERVICES["worker"]["command"]
    source, target, _ = SERVICES["worker"]["volumes"][0].split(":")
    here = {**server.credentials, "DENSEK_HOST": "127.0.0.1", "DENSEK_TOKEN": TOKEN}
    assert command == "serve"
    worker = serve(
        *(DOCKER / source if flag == target else flag for flag in flags),
        **{name: value for name, value in SERVICES["worker"]["environment"].items() if "$" not in value}
        | here,
    )
    check = [sys.executable, *json.loads(re.search(r"HEALTHCHECK .* CMD (.*)", DOCKERFILE)[1])[1:]]
    environment = {**os.environ, "DENSEK_PORT": worker.url.rsplit(":", 1)[1]}
    assert subprocess.run(check, env=environment).returncode == 0
    cypher("CREATE (:DensekJob {status: 'QUEUED', schedule: 'nightly'})")
    eventually(lambda: worker.logged("Job ended"))
    assert {name for name, label in labelled(cypher).items() if label == 0} == set("abcde")
    worker.kill()
    assert subprocess.run(check, env=environment, capture_output=True).returncode == 1


def test_neo4j_gets_only_settings_that_it_knows(cypher):
    names = [name[6:] for name in SERVICES["neo4j"]["environment"] if re.match("NEO4J_(?!AUTH)", name)]
    settings = {name.replace("_", ".").replace("..", "_") for name in names}
    assert "dbms.usage_report.enabled" in settings
    assert settings <= {name for (name,) in cypher("SHOW SETTINGS YIELD name")}


def start_up(home, mounted):
    """What Neo4j's entry point does with a folder mounted at /plugins, and then with our script."""
    script = re.search(r"ENV EXTENSION_SCRIPT=(\S+)", DOCKERFILE)[1]
    source = DOCKER.parent / re.search(rf"COPY (\S+) {script}", DOCKERFILE)[1]
    environment = {"PATH": os.environ["PATH"], "NEO4J_HOME": str(home)}
    if mounted:
        environment["NEO4J_server_directories_plugins"] = str(mounted)
        with (home / "conf" / "neo4j.conf").open("a") as conf:
            conf.write(f"server.directories.plugins={mounted}\n")
    subprocess.run(["bash", "-euc", '. "$0"', source], env=environment, check=True)


def test_mounted_plugins_join_the_images_own_at_each_start(tmp_path):
    own, mounted, conf = (tmp_path / name for name in ("plugins", "my plugins", "conf"))
    for folder in (own, mounted, conf):
        folder.mkdir()
    (conf / "neo4j.conf").write_text("a=1\n")
    (own / plugin.JAR).write_text("the image's")

    def jars(mount):
        start_up(tmp_path, mount)
        assert (conf / "neo4j.conf").read_text() == "a=1\n"
        return {jar.name: jar.read_text() for jar in own.iterdir()}

    assert jars(None) == jars(mounted) == {plugin.JAR: "the image's"}
    for name in ("a b.jar", plugin.JAR):
        (mounted / name).write_text("mounted")
    assert jars(mounted) == jars(mounted) == {plugin.JAR: "the image's", "a b.jar": "mounted"}
    (mounted / "a b.jar").unlink()
    assert jars(mounted) == {plugin.JAR: "the image's"}
    assert [jar.read_text() for jar in mounted.iterdir()] == ["mounted"]


@pytest.mark.database
@pytest.mark.gds
def test_neo4j_loads_the_images_jar_beside_mounted_ones(tmp_path):
    class Image(LocalNeo4j):
        def start(self):
            for jar in (self.home / "plugins").glob("org.neo4j.gds.*"):
                shutil.move(jar, tmp_path)
            start_up(self.home, tmp_path)
            super().start()

    with (
        Image(gds=True, plugins=[plugin.jar()], brief=True) as server,
        neo4j.GraphDatabase.driver(server.uri, auth=server.auth) as driver,
    ):
        names = {name for (name,) in driver.execute_query("SHOW PROCEDURES YIELD name").records}
    assert {"densek.stream", "gds.graph.project"} <= names


def test_the_files_agree():
    stages = re.findall(r"(?m)^FROM \S+ AS (\w+)", DOCKERFILE)
    for service in SERVICES.values():
        assert service["build"]["target"] in stages
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
    allowed = (DOCKER / "Dockerfile.dockerignore").read_text().split()
    for sources in re.findall(r"(?m)^COPY ([^-].*) \S+$", DOCKERFILE):
        assert all(f"!{name}" in allowed and (DOCKER.parent / name).exists() for name in sources.split())
