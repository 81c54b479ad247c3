"""Compiles the kernels while the wheel is built, so that the first command does not have to.

numba brings its own compiler. The result is only a cache: where it does not fit, the package compiles
on first use. So the wheel stays `py3-none-any`, and no failure here fails the build.
Set DENSEK_PRECOMPILE=0 to skip it.
"""

import os
import subprocess
import sys
import tempfile
from functools import cached_property
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.requirements import Requirement

SHIPPED = "neo4j_densek/_kernels/cache/shipped"
COMPILER = ("numba", "numpy")
PATIENCE = 900  # seconds; one slow core needs about 200


class PrecompileHook(BuildHookInterface):
    _scratch: tempfile.TemporaryDirectory[str] | None = None

    def dependencies(self) -> list[str]:
        return [str(one) for one in self._compiler] if _wanted() and not self._installed_compiler_fits else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not _wanted():
            return
        command = [sys.executable, "-m", "neo4j_densek._kernels.cache.ahead"]
        environment = _outside_isolation() if self._installed_compiler_fits else None
        try:
            if version != "editable":  # a checkout keeps its kernels in the usual cache
                self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
                command.append(self._scratch.name)
                build_data["force_include"][self._scratch.name] = SHIPPED
            subprocess.run(command, cwd=self.root, env=environment, timeout=PATIENCE, check=True)
        except (OSError, subprocess.SubprocessError) as error:
            self.app.display_warning(f"Some kernels are left to be compiled on first use: {error}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._scratch:
            self._scratch.cleanup()

    @property
    def _compiler(self) -> list[Requirement]:
        wanted = [one for one in map(Requirement, self.metadata.core.dependencies) if one.name in COMPILER]
        return [one for one in wanted if one.marker is None or one.marker.evaluate()]

    @cached_property
    def _installed_compiler_fits(self) -> bool:
        """Whether this Python has a numba that installing will keep, as a notebook's often has.

        Kernels load only under the release that compiled them, and a build would get the latest.
        """
        script = "".join(f"import {one.name}; print({one.name}.__version__)\n" for one in self._compiler)
        try:
            versions = subprocess.check_output(
                [sys.executable, "-c", script],
                env=_outside_isolation(),
                stderr=subprocess.DEVNULL,
                text=True,
                timeout=PATIENCE,
            ).split()
            pairs = zip(self._compiler, versions, strict=True)
            return all(one.specifier.contains(version, prereleases=True) for one, version in pairs)
        except (OSError, ValueError, subprocess.SubprocessError):
            return False


def _wanted() -> bool:
    return os.environ.get("DENSEK_PRECOMPILE") != "0"


def _outside_isolation() -> dict[str, str]:
    """pip builds with the Python that it installs for, and hides its packages with these variables."""
    return {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "PYTHONNOUSERSITE")}
