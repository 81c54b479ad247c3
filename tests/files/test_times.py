"""A window of time over a table's column."""

from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest
from support import edges_of

import neo4j_densek as dk

MARCH = {"time": "at", "since": "2024-03-01", "until": "2024-03-31"}
SECONDS = [1709251199, 1709251200, 1711929599, 1711929600]  # either side of March's two ends
MOMENTS = [datetime.fromtimestamp(second, UTC) for second in SECONDS]
COLUMNS = {
    "dates": [moment.date() for moment in MOMENTS],
    "naive": [moment.replace(tzinfo=None) for moment in MOMENTS],
    "zones": [
        "2024-03-01T00:59:59+01:00[Europe/Paris]",
        "2024/03/01",
        "2024-03-31 23:59:59.999999999 UTC",
        "2024-03-31T19:00-0500",
    ],
    "seconds": SECONDS,
    "fractions": [second + 0.5 for second in SECONDS],
    "each unit": [second * 1000**i for i, second in enumerate(SECONDS)],
}


def table(times):
    return "source,target,at,w\n" + "".join(f"{i},{i + 1},{at},{i + 5}\n" for i, at in enumerate(times))


@pytest.mark.parametrize("kind", COLUMNS)
def test_only_the_rows_in_the_window_count(load, kind):
    graph = load(table(COLUMNS[kind]), weight="w", **MARCH)
    assert (edges_of(graph), graph.node_count) == ({(1, 2): 6, (2, 3): 7}, 3)


@pytest.mark.parametrize(
    "times",
    [pd.DatetimeIndex(MOMENTS).tz_convert("Asia/Tokyo"), COLUMNS["dates"], pd.Series(MOMENTS, dtype=object)],
    ids=["zoned", "dates", "objects"],
)
def test_times_as_python_holds_them(read, times):
    frame = pd.DataFrame({"source": range(4), "target": range(1, 5), "at": times})
    rows = list(frame.itertuples(index=False))
    for graph in (
        dk.Graph.from_edges(frame, **MARCH),
        dk.Graph.from_edges(frame.set_index("at"), **MARCH),
        dk.Graph.from_edges(rows, **MARCH | {"time": 3}),
        read(frame.to_parquet(), **MARCH),
    ):
        assert edges_of(graph) == {(1, 2): 1, (2, 3): 1}


def test_a_span_before_now(load):
    days = [date.today() - timedelta(ago) for ago in (40, 20, 3)]
    assert load(table(days), time="at", since="30d", until="1w").ids.tolist() == [1, 2]


def test_plain_numbers_compare_as_they_stand(load):
    assert load(table([1, 2, 3, 4]), time="at", since=2, until="4").ids.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("times", "why"),
    [
        (["2024-03-01", "01/02/2024"], "(line 3|row 2) is '01/02/2024', which cannot be compared"),
        (["2024-03-01", "2024-02-30", "2024-03-01"], "(line 3|row 2) is '2024-02-30'"),
        (["2024-03-01", ""], "(line 3|row 2) is missing"),
        ([1, 2], "no time since 1970"),
        ([20240301, 20240302], "no time since 1970"),
    ],
)
def test_a_time_that_cannot_be_compared(load, times, why):
    with pytest.raises(dk.InputError, match=why):
        load(table(times), **MARCH)


def test_an_empty_window_says_when_the_rows_are(load, caplog):
    assert load(table(SECONDS), time="at", since="2025-01-01").node_count == 0
    assert "run from 2024-02-29T23:59:59Z to 2024-04-01T00:00:00Z" in caplog.text


def test_a_window_needs_a_column(read):
    with pytest.raises(dk.InputError, match="needs time"):
        read(table(SECONDS), since="30d")
    with pytest.raises(dk.InputError, match="no columns for time"):
        read("*Vertices 2\n*Edges\n1 2\n", **MARCH)


def test_a_window_with_gaps_and_several_targets(load):
    text = "a,b,c,at\nu,x,,2024-03-02\nv,,y,2024-03-03\nw,x,y,2023-01-01\n"
    assert load(text, target=["b", "c"], **MARCH).ids.tolist() == ["a:u", "a:v", "b:x", "c:y"]
