"""A real Neo4j Community server for the demo, tests and benchmarks: on loopback, in a scratch folder."""

import logging
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import neo4j

from .._errors import InputError, ResourceError
from . import tools

LTS = "5.26.30"
GDS = "2.13.9"  # the OpenGDS release for that line
_QUICK_START = "-XX:TieredStopAtLevel=1"
_OPENS = [
    f"--add-opens=java.base/{name}=ALL-UNNAMED" for name in ("java.nio", "java.io", "sun.nio.ch", "java.lang")
]

# Outlives this process if it is killed: the pipe then closes, and the server and its folder go too.
_WATCHDOG = """
import contextlib, shutil, sys, psutil
server = psutil.Process(int(sys.argv[1]))
if not sys.stdin.read():
    with contextlib.suppress(psutil.Error):
        server.kill()
        server.wait(10)
    shutil.rmtree(sys.argv[2], ignore_errors=True)
"""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def chosen_version() -> str:
    version = os.environ.get("DENSEK_NEO4J_VERSION") or LTS
    if not re.fullmatch(r"\d+\.\d+\.\d+", version):
        raise InputError(f"DENSEK_NEO4J_VERSION is {version!r}. Give a release, such as {LTS} or 2026.08.1.")
    return version


def _jars(version: str, gds: bool) -> Path:
    def fetch(folder: Path) -> None:
        pom = Path(shutil.copy(tools.sources() / "server" / "pom.xml", folder.parent))
        options = [f"-Dneo4j.version={version}", *([f"-Dgds.version={GDS}"] if gds else [])]
        tools.maven(pom, "dependency:copy-dependencies", f"-DoutputDirectory={folder / 'lib'}", *options)
        (folder / "plugins").mkdir()
        for jar in (folder / "lib").glob("org.neo4j.gds.*"):
            jar.rename(folder / "plugins" / jar.name)

    name = f"neo4j-{version}" + (f"-gds-{GDS}" if gds else "")
    return tools.cached(name, f"Downloading Neo4j {version} with Maven; later runs skip this.", fetch)


class LocalNeo4j:
    """Use it in a `with` block. The server is stopped and its folder removed, however that ends.

    A `brief` one does without Java's optimising compiler, which costs more than it saves on small graphs.
    """

    def __init__(
        self,
        *,
        version: str | None = None,
        gds: bool = False,
        plugins: Sequence[Path] = (),
        heap: str = "1g",
        brief: bool = False,
        settings: Mapping[str, str] | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self.version = version or chosen_version()
        self._calendar = not self.version.startswith("5.")
        self._java = tools.java(21 if self._calendar else 17)
        self._jars = _jars(self.version, gds)
        self._plugins = [*plugins, *(self._jars / "plugins").iterdir()]
        self._options = [f"-Xmx{heap}", "-XX:-UsePerfData", *_OPENS, *[_QUICK_START] * brief]
        self._environment = dict(environment or {})
        self._running = ExitStack()
        address = f"127.0.0.1:{free_port()}"
        self.uri, self.auth = f"bolt://{address}", ("neo4j", secrets.token_hex(12))
        self._settings = {
            "server.default_listen_address": "127.0.0.1",
            "server.bolt.enabled": "true",
            "server.bolt.listen_address": address,
            "server.bolt.advertised_address": address,
            "server.http.enabled": "false",
            "server.memory.pagecache.size": "256m",
            "db.tx_log.preallocate": "false",
            "dbms.security.auth_enabled": "true",
            "dbms.security.procedures.unrestricted": "gds.*",
            "dbms.usage_report.enabled": "false",
            "client.allow_telemetry": "false",
            **(settings or {}),
        }
        if self._calendar:  # 5.26 refuses these keys
            self._settings |= {
                "server.fleet_discovery.enabled": "false",
                "dbms.fleet_manager.enabled": "false",
                "db.query.default_language": "CYPHER_25",  # as on a new installation
            }

    def __enter__(self) -> Self:
        self.home = Path(tempfile.mkdtemp(prefix="densek-neo4j-"))
        try:
            self._lay_out()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error: object) -> None:
        self.stop(clean=False)
        shutil.rmtree(self.home, ignore_errors=True)

    @property
    def credentials(self) -> dict[str, str]:
        return {"NEO4J_URI": self.uri, "NEO4J_USERNAME": self.auth[0], "NEO4J_PASSWORD": self.auth[1]}

    def start(self) -> None:
        main = "org.neo4j.server." + ("Neo4jCommunity" if self._calendar else "CommunityEntryPoint")
        arguments = [main, f"--home-dir={self.home}", f"--config-dir={self.home / 'conf'}"]
        self.process = self._launch(*self._options, *arguments)
        watchdog = [sys.executable, "-c", _WATCHDOG, str(self.process.pid), str(self.home)]
        watcher = subprocess.Popen(watchdog, stdin=subprocess.PIPE, cwd=self.home, start_new_session=True)
        self._running.callback(watcher.communicate, b"stopped")
        self._running.callback(self.process.wait)
        self._running.callback(self.process.kill)
        self._wait_until_ready()

    def stop(self, clean: bool = True) -> None:
        with self._running:
            if clean:
                self.process.terminate()
                self.process.wait(120)

    def _lay_out(self) -> None:
        for folder in ("conf", "plugins", "logs"):
            (self.home / folder).mkdir()
        for jar in self._plugins:
            shutil.copy(jar, self.home / "plugins")
        lines = [f"{key}={value}\n" for key, value in self._settings.items()]
        (self.home / "conf" / "neo4j.conf").write_text("".join(lines))
        arguments = self.home / "conf" / "arguments"  # a file keeps the password off the process list
        arguments.write_text(f"org.neo4j.cli.AdminTool dbms set-initial-password {self.auth[1]}")
        with self._launch(_QUICK_START, f"@{arguments}") as admin:
            if admin.wait():
                raise self._failure("could not be given a password")

    def _launch(self, *arguments: str) -> subprocess.Popen[bytes]:
        classes = os.pathsep.join([str(self.home / "plugins" / "*"), str(self._jars / "lib" / "*")])
        homes = {"NEO4J_HOME": str(self.home), "NEO4J_CONF": str(self.home / "conf")}
        with (self.home / "logs" / "console.log").open("ab") as console:
            return subprocess.Popen(
                [self._java, "-cp", classes, *arguments],
                env={**os.environ, **homes, **self._environment},
                cwd=self.home,
                stdin=subprocess.DEVNULL,
                stdout=console,
                stderr=console,
                start_new_session=True,
            )

    def _wait_until_ready(self) -> None:
        logging.getLogger("neo4j").setLevel(logging.CRITICAL)
        deadline = time.monotonic() + 240
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                with (
                    neo4j.GraphDatabase.driver(self.uri, auth=self.auth) as driver,
                    driver.session() as session,
                ):
                    session.run("RETURN 1").consume()
                return
            except (neo4j.exceptions.DriverError, neo4j.exceptions.Neo4jError):
                time.sleep(0.2)
        raise self._failure("did not start")

    def _failure(self, what: str) -> ResourceError:
        logs = [self.home / "logs" / name for name in ("neo4j.log", "console.log")]
        lines = [
            line for log in logs if log.exists() for line in log.read_text(errors="replace").splitlines()
        ]
        causes = [line for line in lines if "Caused by" in line or "ERROR" in line] or lines or ["nothing"]
        return ResourceError(f"The local Neo4j {what}. It said: {causes[-1][:500]}")
