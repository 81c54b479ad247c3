import io

import pandas as pd
import pyarrow.csv
import pytest

import neo4j_densek as dk


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file whose name says nothing."""

    def run(content, **options):
        (tmp_path / "graph").write_bytes(content if isinstance(content, bytes) else content.encode())
        return dk.read(tmp_path / "graph", **options)

    return run


@pytest.fixture(params=["csv", "parquet", "pandas", "arrow"])
def load(request, read):
    """Reads CSV with a header through each door that takes a table."""

    def run(text, **options):
        if request.param == "csv":
            return read(text, **options)
        if request.param == "arrow":
            return dk.Graph.from_edges(pyarrow.csv.read_csv(io.BytesIO(text.encode())), **options)
        frame = pd.read_csv(io.StringIO(text), keep_default_na=False, na_values=[""])
        if request.param == "parquet":
            return read(frame.to_parquet(), **options)
        return dk.Graph.from_edges(frame, **options)

    return run
