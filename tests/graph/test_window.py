"""What since and until mean."""

from datetime import UTC, date, datetime, timedelta

import neo4j.time
import numpy as np
import pandas as pd
import pytest

import neo4j_densek as dk
from neo4j_densek._graph.window import TimeWindow, check_bound, plain_bounds

MARCH, NOW = datetime(2024, 3, 1, tzinfo=UTC), datetime(2024, 3, 15, tzinfo=UTC)
DAYS = ["2024-03-01", date(2024, 3, 1), neo4j.time.Date(2024, 3, 1), np.datetime64("2024-03-01")]
MOMENTS = [
    *("2024-03-01T00:00", "2024-03-01 01:00:00+01:00", "2024-03-01 00:00:00 UTC", "14d", "2w", "336h"),
    *(1709251200, "1709251200000", 1709251200e6, np.int64(1709251200 * 10**9)),
    *(datetime(2024, 3, 1), timedelta(14), neo4j.time.DateTime(2024, 3, 1), neo4j.time.Duration(days=14)),
    *(pd.Timestamp("2024-03-01"), pd.Timedelta(days=14), np.datetime64("2024-03-01", "ns")),
]


@pytest.mark.parametrize("bound", MOMENTS, ids=repr)
def test_a_moment_in_any_form(bound):
    assert TimeWindow.of(bound, None, NOW) == TimeWindow(MARCH, None)
    assert TimeWindow.of(None, bound, NOW) == TimeWindow(None, MARCH)


@pytest.mark.parametrize("day", DAYS, ids=repr)
def test_until_includes_a_bare_day(day):
    assert TimeWindow.of(day, day) == TimeWindow(MARCH, MARCH + timedelta(1))


@pytest.mark.parametrize(
    "bad",
    ["01/02/2024", "2024-02-30", "3m", "-3d", "", "9999999d", True, np.nan, pd.NaT, [], timedelta(-1)],
    ids=repr,
)
def test_what_is_no_bound(bad):
    with pytest.raises(dk.InputError, match="until must be a date"):
        check_bound(bad, "until")


def test_plain_numbers_are_no_times():
    assert plain_bounds("5", None) == (5, np.inf)
    assert plain_bounds(1709251200, None) is plain_bounds(5, "30d") is None
    with pytest.raises(dk.InputError, match="since is 5, a number that is no time"):
        TimeWindow.of(5, None)


def test_a_window_runs_forwards():
    with pytest.raises(dk.InputError, match="not before until"):
        TimeWindow.of("1d", "2d")
    with pytest.raises(dk.InputError, match="not before until"):
        plain_bounds(7, 5)
