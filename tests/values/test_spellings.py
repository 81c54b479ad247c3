"""Times as programs and people spell them, against Python's own calendar."""

import random
from datetime import UTC, datetime, timedelta, timezone

import pyarrow as pa
import pytest

from neo4j_densek._values import text_times
from neo4j_densek._values.time_formats import SPELLINGS, pattern_of

MOMENT = datetime(2024, 3, 1, 0, 30, tzinfo=UTC)
SURE = """
2024-03-01 0:30
2024/3/1 12:30 AM
2024.03.01 00.30.00
2024-03-01 12:30:00.000 a.m.
2024-03-01T00:30:00,0z
2024-03-01 00:30:00 +0000 UTC
2024-03-01 01:30:00 +0100 CET
2024-03-01 06:00 +05:30
2024-02-29 7:30 PM -05
2024-03-01 01:30 GMT+1
2024-03-01T01:30[Europe/Berlin]
2024-03-01 01:30:00 Europe/Berlin
20240301T003000Z
Fri Mar 01 01:30:00 CET 2024
2024-02-29 7:30 PM EST
2024-03-01 00:30:00 UTC
2024-03-01T01:30+01:00[Europe/Berlin]
2024-03-01-00.30.00.000000
01-MAR-2024 12.30.00.000000000 AM
01/Mar/2024:00:30:00 +0000
01MAR2024:00:30:00
1 March 2024 00:30
March 1st, 2024 at 12:30 am
Mar 1, 2024, 12:30:00\u202fAM
Mar  1 2024 12:30:00:000AM
Fri, 01 Mar 2024 00:30:00 GMT
Friday, March 1, 2024 12:30 AM
Fri Mar  1 00:30:00 UTC 2024
2024-Mar-01 00:30
Fri Mar 01 00:30:00 +0000 2024
Fri Mar 01 2024 01:30:00 GMT+0100 (Central European Standard Time)
20240301 00:30:00
Fri Mar  1 00:30:00 2024
"""


def read(texts, patterns=SPELLINGS):
    parsed = text_times.parse(pa.array(texts), patterns)
    return [
        datetime.fromtimestamp(0, UTC) + timedelta(microseconds=int(one))
        for one in parsed.times[parsed.valid]
    ]


@pytest.mark.parametrize("text", SURE.strip().split("\n"))
def test_what_can_mean_only_one_thing(text):
    assert read([text]) == [MOMENT]


def test_what_is_doubtful_or_does_not_exist():
    doubtful = ["01/03/2024", "13.03.2024", "24-03-01", "01-MAR-24", "March 2024", "2024-03-01 09:30 IST"]
    wrong = ["2023-02-29", "2024-13-01", "2024-03-00", "2024-03-01 24:00", "2024-03-01 9:60", "1 Marsh 2024"]
    assert read([*doubtful, *wrong, "2024-03-01T09:30[Mars/Olympus]", "2024-03-01 09:30 +99:00"]) == []


@pytest.mark.parametrize(
    ("spelling", "is_sure"),
    [
        ("%Y-%m-%dT%H:%M:%S.%f%z", True),
        ("%A, %B %d, %Y %I:%M:%S.%f %p %z", True),
        ("%d %b %Y %H:%M:%S.%f %z", True),
        ("%d/%m/%y (%I:%M:%S,%f %p) %z", False),
        ("%d%m%Y%H%M%S%f%z", False),
    ],
)
def test_random_moments_come_back(spelling, is_sure):
    draw = random.Random(spelling).randrange
    moments = [
        (MOMENT + timedelta(microseconds=draw(-(10**15), 10**15))).astimezone(
            timezone(draw(-48, 56) * timedelta(minutes=15))
        )
        for _ in range(300)
    ]
    texts = [moment.strftime(spelling) for moment in moments]
    assert read(texts, [pattern_of(spelling)]) == moments
    assert read(texts) == (moments if is_sure else [])
    offsets = text_times.parse(pa.array(texts), SPELLINGS if is_sure else [pattern_of(spelling)]).offsets
    assert offsets.tolist() == [moment.utcoffset().total_seconds() for moment in moments]
