"""What since and until mean."""

from datetime import UTC, date, datetime, timedelta

import neo4j.time
import numpy as np
import pandas as pd
import pytest

import neo4j_densek as dk
from neo4j_densek._values.bounds import check_bound, check_window, moment

MARCH, NOW = datetime(2024, 3, 1, tzinfo=UTC), datetime(2024, 3, 15, tzinfo=UTC)
DAYS = ["2024-03-01", date(2024, 3, 1), neo4j.time.Date(2024, 3, 1), np.datetime64("2024-03-01")]
DAYS += ["1 March 2024", "2024/3/1"]
MOMENTS = [
    *("2024-03-01T01:00+01:00[Europe/Berlin]", "2024-03-01T01:00[Europe/Berlin]", "2024-03-01T00:00Z[UTC]"),
    *("2024-03-01 0:00", "Mar 1, 2024 12:00 AM", "2024-03-01 00:00:00 +0000 UTC"),
    *("2024-03-01T00:00", "2024-03-01 01:00:00+01:00", "2024-03-01 00:00:00 UTC", "14d", "2w", "336h"),
    *(1709251200, "1709251200000", 1709251200e6, np.int64(1709251200 * 10**9)),
    *(datetime(2024, 3, 1), timedelta(14), neo4j.time.DateTime(2024, 3, 1), neo4j.time.Duration(days=14)),
    *(pd.Timestamp("2024-03-01"), pd.Timedelta(days=14), np.datetime64("2024-03-01", "ns")),
]


def meant(value, name):
    return moment(check_bound(value, name), name, NOW)


@pytest.mark.parametrize("bound", MOMENTS, ids=repr)
def test_a_moment_in_any_form(bound):
    assert meant(bound, "since") == meant(bound, "until") == MARCH


@pytest.mark.parametrize("day", DAYS, ids=repr)
def test_until_includes_a_bare_day(day):
    assert (meant(day, "since"), meant(day, "until")) == (MARCH, MARCH + timedelta(1))


@pytest.mark.parametrize(
    "bad",
    ["01/02/2024", "2024-02-30", "3m", "-3d", "", "9999999d", True, np.nan, pd.NaT, [], timedelta(-1)],
    ids=repr,
)
def test_what_is_no_bound(bad):
    with pytest.raises(dk.InputError, match="until must be a date"):
        check_bound(bad, "until")


@pytest.mark.parametrize(
    ("since", "until", "why"),
    [
        (5, "30d", "since is 5, a number that is no time"),
        ("1d", "2d", "not before until"),
        (7, 5, "not before until"),
        (1709251200, 1709251199000, "not before until"),
        ("2024-04-01T00:00+01:00[Europe/Berlin]", None, r"then has the offset \+0200"),
        ("2024-04-01T00:00[Europe/Bonn]", None, "unknown zone 'Europe/Bonn'"),
    ],
)
def test_what_is_no_window(since, until, why):
    with pytest.raises(dk.InputError, match=why):
        check_window(since, until)
