"""A window of time over a table's column."""

import re
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest
from support import edges_of

import neo4j_densek as dk
from neo4j_densek._graph.graph import window_of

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
    "one-digit hours": ["2024-2-29 23:59:59", "2024-03-01 0:00:00", "2024-3-31 9:59", "2024-04-01 0:00"],
    "Go": [f"{moment:%F %T} +0000 UTC" for moment in MOMENTS],
    "Oracle": [f"{moment:%d-%b-%Y}".upper() for moment in MOMENTS],
    "digits": [f"{moment:%Y%m%d}" for moment in MOMENTS],
    "digits with a clock": [f"{moment:%Y%m%d%H%M%S}" for moment in MOMENTS],
    "text and numbers": [MOMENTS[0].isoformat(), SECONDS[1], MOMENTS[2].isoformat(), SECONDS[3] * 1000],
    "zero for none": [0, *SECONDS[1:3], -1],
    "each unit": [second * 1000**i for i, second in enumerate(SECONDS)],
}


def notices(caplog):
    return [one for one in caplog.messages if "header" not in one]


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
        (
            ["2024-03-01", "01/02/2024"],
            "(line 3|row 2) is '01/02/2024'.*'%d/%m/%Y' or time_format='%m/%d/%Y'",
        ),
        (["3/1/2024 0:30", "3/13/2024 9:05"], "Set time_format='%m/%d/%Y'.$"),
        (["01-MAR-24"], "'%d-%b-%y' or time_format='%y-%b-%d'"),
        (["2024-03-01", "2024-02-30", "2024-03-01"], "(line 3|row 2) is '2024-02-30'"),
        (["2024-03-01 14:00 AM"], "does not exist"),
        (["2024-03-01 14:00 CST"], "CST may stand for several zones"),
        (["2024-03-01", ""], "(line 3|row 2) is missing"),
        ([SECONDS[1], "NaN"], "(line 3|row 2) is missing"),
        ([1, 2], "no time since 1970"),
        ([240301, 240302], "time_format"),
        ([45352, 45355], "serial number for 2024-03-01, set time_format='excel'"),
        ([2024030409, 2024030100], "2024-03-04T09:00:00Z or.* 2034-.*time_format='%Y%m%d%H' or"),
        ([202403040905], "1976-.*time_format='%Y%m%d%H%M' or time_format='milliseconds'"),
    ],
)
def test_a_time_that_cannot_be_compared(load, times, why):
    with pytest.raises(dk.InputError, match=why):
        load(table(times), **MARCH)


def test_an_empty_window_says_when_the_rows_are(load, caplog):
    assert load(table(SECONDS), time="at", since="2025-01-01").node_count == 0
    assert "run from 2024-02-29T23:59:59Z to 2024-04-01T00:00:00Z" in caplog.text


@pytest.mark.parametrize(
    ("times", "time_format"),
    [
        (["2/29/2024 23:59", "3/1/2024 0:00", "3/31/2024 11:59 PM", "4/1/2024"], "%m/%d/%Y"),
        ([f"{moment:%d.%m.%y %H.%M}" for moment in MOMENTS], "%d.%m.%y %H.%M"),
        ([f"{moment:%Y%m%d%H}" for moment in MOMENTS], "%Y%m%d%H"),
        ([f"{moment:%y%m%d}" for moment in MOMENTS], "%y%m%d"),
        (["29/02/2024", "2024-03-01", SECONDS[2], "01/04/2024"], "%d/%m/%Y"),
        ([45351.99999, 45352, 45382.99999, 45383], "excel"),
        ([5, *SECONDS[1:]], "seconds"),
    ],
)
def test_a_format_says_how_times_are_written(load, times, time_format):
    assert edges_of(load(table(times), time_format=time_format, **MARCH)) == {(1, 2): 1, (2, 3): 1}


@pytest.mark.parametrize(
    ("time_format", "why"),
    [
        ("%d/%m/%Y", "'3/13/2024', which does not fit time_format='%d/%m/%Y'"),
        ("%m.%d.%Y", "does not fit"),
        ("MM/dd/yyyy", "lacks the year or the month"),
        ("%m/%d/%Y %H:%m", "a field twice"),
        ("%m/%d/%Y %I:%M", "%I needs %p"),
        ("%Q", "%Q is not known"),
        ("number", "cannot be compared|does not fit"),
    ],
)
def test_a_wrong_format(read, time_format, why):
    with pytest.raises(dk.InputError, match=why):
        read(table(["3/1/2024", "3/13/2024"]), time_format=time_format, **MARCH)


@pytest.mark.parametrize("stored", [1, 10**3, 10**6, 10**9])
@pytest.mark.parametrize("given", [1, 10**3, 10**9])
@pytest.mark.parametrize("since", [0, -1, 1])
def test_each_bound_has_its_own_unit(read, caplog, stored, given, since):
    graph = read(table(one * stored for one in SECONDS), time="at", since=since, until=SECONDS[2] * given)
    assert (graph.ids.tolist(), notices(caplog)) == ([0, 1, 2], [])


def test_the_start_of_time_is_a_bound_for_dates_too(load):
    assert load(table(COLUMNS["dates"]), time="at", since=0, until="2024-03-01").ids.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("times", "since", "until"),
    [
        ([0, 5 * 10**7, 15 * 10**7, 15 * 10**10], 5, 2 * 10**8),  # a count that grows past 10⁸
        ([20240229, 20240301, 20240330, 20240331], 20240300, 20240331),
        ([2024022923, 2024030100, 2024033123, 2024040100], 2024030100, 2024040100),
        ([45351, 45352, 45382, 45383], 45352, 45383),
    ],
)
def test_bounds_that_are_written_as_the_times_are(load, caplog, times, since, until):
    graph = load(table(times), time="at", since=since, until=until)
    assert (window_of(graph).first, window_of(graph).last) == (times[1], times[2])
    assert not notices(caplog)


@pytest.mark.parametrize("kind", ["seconds", "dates"])
@pytest.mark.parametrize(
    ("bound", "why"),
    [
        ({"since": "20240301"}, "since is 20240301, .* since='2024-03-01'"),
        ({"since": 2024}, "since='2024-01-01'"),
        ({"until": 20240331235959}, "until='2024-03-31T23:59:59Z'"),
        ({"since": 202403010000}, "looks like a date"),
        ({"until": 30}, "until is 30, a number that is no time"),
        ({"until": 0}, "until is 0"),
    ],
)
def test_a_bound_that_cannot_be_meant(read, kind, bound, why):
    with pytest.raises(dk.InputError, match=why):
        read(table(COLUMNS[kind]), time="at", **bound)


@pytest.mark.parametrize(
    ("times", "bound", "notice"),
    [
        (SECONDS, {"since": 30}, "since is 30, .* leaves out no row"),
        (SECONDS, {"until": 99999999999}, "leaves out no row"),
        ([1, 2, 3, 4], {"until": 20240301}, "keeps every row"),
        ([0, *SECONDS[1:]], {"until": "2025-01-01"}, "before 1973 in 1 row, such as 0 in (line 2|row 1)"),
        ([1.70925e12, 1.70954e12, 1.70999e12, 1.71032e12], {"since": "2024-01-01"}, "spreadsheet rounded"),
        ([2403010030, 2403040905, 2403091400, 2403130845], {"since": "2024-01-01"}, "in the future"),
    ],
)
def test_a_doubtful_window_keeps_its_rows_with_a_notice(load, caplog, times, bound, notice):
    assert load(table(times), time="at", **bound).edge_count == 4
    assert re.search(notice, caplog.text)


def test_times_that_a_spreadsheet_rounded(read):
    with pytest.raises(dk.InputError, match=r"line 3 is '1.70954E\+12', which a spreadsheet has rounded"):
        read(table([1709253007000, "1.70954E+12"]), **MARCH)
    assert read(table(["1.709253007E12", "1.709543107e+12"]), **MARCH).edge_count == 2


def test_a_bare_date_is_a_day_in_utc(read, caplog):
    days = pd.DatetimeIndex(["2024-02-29", "2024-03-01", "2024-03-31", "2024-04-01"], tz="Europe/Berlin")
    frame = pd.DataFrame({"source": range(4), "target": range(1, 5), "at": days})
    cure = {"since": "2024-03-01T00:00+01:00", "until": "2024-04-01T00:00+02:00"}
    for content in (frame.to_parquet(), table(days), table(f"{day:%F}T00:00[Europe/Berlin]" for day in days)):
        caplog.clear()
        assert read(content, **MARCH).ids.tolist() == [2, 3, 4]
        assert (
            "2 rows would" in caplog.text
            and "since='{since}' and until='{until}'".format(**cure) in caplog.text
        )
        caplog.clear()
        assert read(content, time="at", **cure).ids.tolist() == [1, 2, 3]
        assert read(content, time="at", since="2024-03-15").ids.tolist() == [2, 3, 4]
        assert not notices(caplog)


def test_a_row_uses_the_first_time_that_it_has(load):
    rows = [f"1,2,2024-03-02,{SECONDS[0]}", f"2,3,,{SECONDS[1]}", f"3,4,2024-05-01,{SECONDS[2]}"]
    text = "\n".join(["source,target,paid,made", *rows])
    assert load(text, **MARCH | {"time": ["paid", "made"]}).ids.tolist() == [1, 2, 3]


def test_a_graph_knows_what_its_window_kept(load):
    window = window_of(load(table(SECONDS), **MARCH))
    assert str(window) == "The window kept 2 of 4 rows, from 2024-03-01T00:00:00Z to 2024-03-31T23:59:59Z."
    assert window_of(load(table(SECONDS))) is None


def test_a_window_needs_a_column(read):
    with pytest.raises(dk.InputError, match="needs time"):
        read(table(SECONDS), since="30d")
    with pytest.raises(dk.InputError, match="no columns for time"):
        read("*Vertices 2\n*Edges\n1 2\n", **MARCH)


def test_a_window_with_gaps_and_several_targets(load):
    text = "a,b,c,at\nu,x,,2024-03-02\nv,,y,2024-03-03\nw,x,y,2023-01-01\n"
    assert load(text, target=["b", "c"], **MARCH).ids.tolist() == ["a:u", "a:v", "b:x", "c:y"]
