"""What can be checked of docker/ without an engine: its commands and settings, run outside it."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import yaml
from support import TOKEN, eventually, labelled, two_rings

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


def test_the_files_agree():
    stages = re.findall(r"(?m)^FROM \S+ AS (\w+)", DOCKERFILE)
    for service in SERVICES.values():
        assert service["build"]["target"] in stages
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
    allowed = (DOCKER / "Dockerfile.dockerignore").read_text().split()
    for sources in re.findall(r"(?m)^COPY ([^-].*) \S+$", DOCKERFILE):
        assert all(f"!{name}" in allowed and (DOCKER.parent / name).exists() for name in sources.split())
