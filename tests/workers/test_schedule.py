import json
import random
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest
from support import densek, eventually, labelled, two_rings

import neo4j_densek as dk
from neo4j_densek._database.queue import Queue
from neo4j_densek._workers import schedule
from neo4j_densek._workers.keeper import Keeper


@pytest.fixture
def toml(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "jobs.toml").write_text(text, encoding)
        return tmp_path / "jobs.toml"

    return save


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


@pytest.mark.parametrize(
    ("cron", "zone", "day", "expected"),
    [
        ("30 2 * * *", "Europe/Amsterdam", "2027-03-27T12:00", ["28T01:00", "29T00:30"]),  # 02:30 is skipped
        ("30 2 * * *", "Europe/Amsterdam", "2026-10-24T12:00", ["25T00:30", "26T01:30"]),  # it comes twice
        ("30 1 * * *", "America/New_York", "2026-10-31T12:00", ["01T05:30", "02T06:30"]),
        ("15 2 * * *", "Australia/Lord_Howe", "2026-10-03T00:00", ["03T15:30", "04T15:15"]),
        ("0 30 2 * * *", "Europe/Amsterdam", "2027-03-27T12:00", ["28T01:00", "29T00:30"]),
        ("0 30 2 * * *", "Europe/Amsterdam", "2027-10-30T12:00", ["31T00:30", "01T01:30"]),
    ],
)
def test_a_daily_job_runs_once_a_day_when_clocks_change(toml, cron, zone, day, expected):
    entry = schedule.load(toml(f'[jobs.a]\ncron = "{cron}"\ntimezone = "{zone}"'))["a"]
    seen = [entry.last_tick(at(day) + timedelta(minutes=minute)) for minute in range(0, 48 * 60, 5)]
    assert seen == sorted(seen)
    assert [f"{tick:%dT%H:%M}" for tick in sorted(set(seen))[1:]] == expected


@pytest.mark.parametrize("day", ["2027-03-27T12:00", "2026-10-24T12:00"])
def test_an_hourly_job_keeps_its_pace_when_clocks_change(toml, day):
    entry = schedule.load(toml('[jobs.a]\ncron = "@hourly"\ntimezone = "Europe/Amsterdam"'))["a"]
    for minute in range(0, 24 * 60, 10):
        now = at(day) + timedelta(minutes=minute)
        assert entry.last_tick(now) == now.replace(minute=0)


def minutes_by_the_clock(minutes, hours, fixed, zone, start):
    """Watch the clock for three days. A fixed job takes each reading once, when it is reached or passed."""
    latest = start.astimezone(zone).replace(tzinfo=None)
    for instant in (start + timedelta(minutes=step) for step in range(1, 3 * 24 * 60)):
        shown = instant.astimezone(zone).replace(tzinfo=None)
        passed = [shown - timedelta(minutes=back) for back in range((shown - latest) // timedelta(minutes=1))]
        if any(time.minute in minutes and time.hour in hours for time in (passed if fixed else [shown])):
            yield instant
        latest = max(latest, shown)


@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("Europe/Amsterdam", "2027-03-28"),
        ("Europe/Amsterdam", "2027-10-31"),
        ("America/Santiago", "2027-09-05"),  # midnight is skipped
        ("America/Santiago", "2027-04-04"),
        ("Antarctica/Troll", "2027-03-28"),  # by two hours
        ("Antarctica/Troll", "2027-10-31"),
    ],
)
@pytest.mark.parametrize("seconds", [[0], [15], [5, 59]])
def test_ticks_with_seconds_follow_a_watched_clock(toml, zone, day, seconds):
    rng, start = random.Random(f"{zone} {day} {seconds}"), at(day) - timedelta(hours=36)
    for fixed in (True, True, False):
        minutes = rng.sample([0, 1, 30, 59], 2)
        hours = rng.sample([23, 0, 1, 2, 3], 3) if fixed else range(24)
        fields = [",".join(map(str, values)) for values in (seconds, minutes, hours)]
        cron = " ".join([*fields[:2], fields[2] if fixed else "*", "* * *"])
        entry = schedule.load(toml(f'[jobs.a]\ncron = "{cron}"\ntimezone = "{zone}"'))["a"]
        found = minutes_by_the_clock(minutes, hours, fixed, entry.zone, start)
        for tick, following in pairwise(one + timedelta(seconds=s) for one in found for s in seconds):
            gap = following - tick
            for now in (tick, tick + gap * rng.random(), following - timedelta(microseconds=1)):
                assert (entry.last_tick(now), entry.next_tick(now)) == (tick, following), (cron, now)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[jobs.a\n", "not valid TOML.*line 1"),
        ("", r"such as \[jobs.nightly\]"),
        ("[job.a]\nk = 3", "has 'job'"),
        ("version = 2\n[jobs.a]", "version 2.*Upgrade densek"),
        ('version = "1"\n[jobs.a]', "Write `version = 1`, without quotes.$"),
        ("version = 0\n[jobs.a]", "Write `version = 1`"),
        ('[jobs.a]\ncron = "60 0 0 * * *"', "Bad second"),
        ('[jobs.a]\ncron = "0 0 0 0 * * *"', "Wrong number of fields"),
        pytest.param("[jobs.a]\nk = " + "9" * 5000, "not valid TOML", id="a long number"),
        ("[jobs.a]\nmaxSize = 3", "job 'a': Unknown key 'maxSize'. Did you mean 'max_size'"),
        ('[jobs.a]\ntime_zone = "UTC"', "Did you mean 'timezone'"),
        ('[jobs.a]\ntimezone = "Europe/Amsterdm"', "Did you mean 'Europe/Amsterdam'"),
        ('[jobs.a]\ncron = "61 * * * *"', "Bad minute"),
        ('[jobs.a]\ncron = "0 0 30 2 *"', "cron cannot be"),
        ('[jobs.a]\nmethod = "chalk"\nk = 3', "at least min_size"),
    ],
)
def test_bad_files(toml, text, message):
    with pytest.raises(dk.InputError, match=message):
        schedule.load(toml(text))


NESTINGS = {
    "arrays": lambda depth: "x = " + "[" * depth + "]" * depth,
    "inline tables": lambda depth: "x = " + "{a = " * depth + "1" + "}" * depth,
    "dotted keys": lambda depth: "x" + ' . "a"' * depth + " = 1",
    "headings": lambda depth: "[jobs.a.parameters" + ".a" * depth + "]",
}


@pytest.mark.parametrize("kind", NESTINGS)
def test_nesting_has_a_stated_limit(toml, kind):
    def nested(depth):  # three levels are taken by jobs.a.parameters
        query = "RETURN 1 AS source, 2 AS target // " + "a.[" * 100
        return toml(f'[jobs.a]\nquery = "{query}"\n[jobs.a.parameters]\n{NESTINGS[kind](depth - 3)}')

    assert schedule.load(nested(64))["a"].job.parameters
    for depth in (65, 100_000):
        with pytest.raises(dk.InputError, match="more than 64 deep"):
            schedule.load(nested(depth))


def test_check_needs_no_database(toml):
    done = densek("run", toml('version = 1\r\n[jobs."é"]\r\ncron = "0 3 1 1 *"', "utf-16"), "--check")
    assert done.returncode == 0 and "-01-01 03:00:00" in done.stdout and "0 3 1 1 *" in done.stdout
    assert densek("run", toml("[jobs.a]\nk = 0"), "--check").returncode == 2
    done = densek("run", toml(NESTINGS["arrays"](5000)), "--check")
    assert done.returncode == 2 and "more than 64 deep" in done.stderr


def test_run(toml, server, cypher):
    two_rings(cypher)
    file = toml('[jobs.bad]\nk = 99\n[jobs.good]\nwrite_property = "ring"')
    done = densek("run", file, env=server.credentials)
    assert done.returncode == 2
    assert [json.loads(line)["status"] for line in done.stdout.splitlines()] == ["FAILED", "DONE"]
    assert labelled(cypher, "ring") == dict.fromkeys("abcde", 0)
    assert densek("run", file, "good", env=server.credentials).returncode == 0
    assert densek("run", file, "god", env=server.credentials).returncode == 2
    assert densek("run", file, "good", env={**server.credentials, "DENSEK_MAX_MEMORY": "1m"}).returncode == 1


def test_ticks_wait_for_the_last_run_and_catch_up_once(toml, db, cypher):
    queue, entries = Queue(db._connection), schedule.load(toml('[jobs.a]\ncron = "0 * * * *"'))
    queue.prepare()

    def ticks(keeper, now):
        keeper.tick(at(f"2030-01-01T{now}"))
        return [row[0] for row in cypher("MATCH (j:DensekJob) RETURN j.tick.hour ORDER BY j.tick")]

    def finish():
        cypher("MATCH (j:DensekJob) SET j.status = 'DONE'")

    first = Keeper(queue, entries, 3)
    assert ticks(first, "01:30") == []  # 01:00 was before the schedule existed
    assert ticks(first, "02:00") == ticks(Keeper(queue, entries, 3), "02:00") == [2]
    assert ticks(first, "03:05") == [2]
    finish()
    assert ticks(first, "03:06") == [2, 3]
    finish()
    assert queue.prune(0) == 1
    restarted = Keeper(queue, entries, 3)
    assert ticks(restarted, "09:30") == [3, 9]
    finish()
    assert ticks(restarted, "09:31") == [3, 9]


def test_three_workers_run_each_tick_once(toml, worker, cypher):
    two_rings(cypher)
    query = "MATCH (a)-->(b) WHERE b.name > $low RETURN a AS source, b AS target"
    file = toml(
        f'[jobs.often]\ncron = "* * * * * *"\nquery = "{query}"\n'
        'parameters = {low = "p"}\nwrite_property = "ring"\nk = 4'
    )
    for _ in range(3):
        worker("--schedule", file)
    done = "MATCH (j:DensekJob {status: 'DONE'}) RETURN j.tick, j.startedAt, j.finishedAt ORDER BY j.tick"
    runs = eventually(lambda: len(rows := cypher(done)) >= 6 and rows)
    assert all(earlier[0] < later[0] and earlier[2] <= later[1] for earlier, later in pairwise(runs))
    assert labelled(cypher, "ring") == dict.fromkeys("pqrs", 0)
