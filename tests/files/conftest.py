import pytest

import neo4j_densek as dk


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file whose name says nothing."""

    def run(content, **options):
        (tmp_path / "graph").write_bytes(content if isinstance(content, bytes) else content.encode())
        return dk.read(tmp_path / "graph", **options)

    return run
