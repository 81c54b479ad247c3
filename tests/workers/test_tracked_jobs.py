"""Tracking through the queue: retries, repeats, and a month of a changing graph."""

import itertools
import json
import random

import pytest
from ledger import groups, link, records, statuses, unlink
from oracle import clique
from support import blocked, densek, eventually, load

JOB = {"count": 9, "minDensity": 1.2, "track": True}


def test_a_retried_or_repeated_job_leaves_the_state_of_one_run(db, worker, jobs, cypher):
    load(cypher, [*clique("abcde"), *clique("pqrs"), *clique("klmn")])
    db.write(count=9, track=True)
    link(cypher, [*clique("tuvwxyz"), *(("f", member) for member in "abcde")])
    unlink(cypher, "pqrs")
    serving, job = worker(), jobs.add(**JOB)
    counts = {"NEW": 1, "CHANGED": 1, "SAME": 1, "GONE": 1}
    assert json.loads(jobs.ended(job)["summary"])["statusCounts"] == counts
    once = records(cypher), groups(cypher)
    for retry in (True, False):  # as after a death between the commit and DONE; as when queued again by hand
        change = "j.finishedAt = null" if retry else "j.summary = null"
        cypher(f"MATCH (j:DensekJob) SET j.status = 'QUEUED', {change}")
        done = jobs.reaches(job, "DONE")
        assert (done["attempts"], json.loads(done["summary"])["statusCounts"]) == (1 + retry, counts)
        assert (records(cypher), groups(cypher)) == once
    assert serving.metric('densek_communities{status="NEW",write_property="densekCommunity"}') == 1
    eventually(lambda: cypher("MATCH (t:DensekTracker {ended: true}) RETURN 1"))
    link(cypher, [("lone", "pair")])  # the node is used for another night, whose first attempt dies
    cypher("MATCH (j:DensekJob) SET j.status = 'QUEUED', j.finishedAt = null")
    jobs.reaches(job, "DONE")
    assert sorted(statuses(cypher).values()) == ["GONE", "SAME", "SAME", "SAME"]


def test_a_schedule_that_is_run_twice_in_one_tick(server, cypher, tmp_path):
    load(cypher, clique("abcde"))
    (tmp_path / "jobs.toml").write_text('[jobs.rings]\ncron = "0 0 1 1 *"\ntrack = true')
    for _ in range(2):
        assert densek("run", tmp_path / "jobs.toml", env=server.credentials).returncode == 0
        assert statuses(cypher) == {0: "NEW"}


class World:
    """Cliques that appear, vanish, return, trade nodes, split and merge, with the numbers they must have."""

    def __init__(self, cypher, seed):
        self.cypher, self.random = cypher, random.Random(seed)
        self.names, self.living, self.gone, self.used = itertools.count(), {}, {}, set()
        load(cypher, [(-i, -i - 1) for i in range(1, 1500)])

    def night(self, events):
        """Returns each clique with its number, or None for an unused one, and its status."""
        waiting = self.random.sample(sorted(self.living), len(self.living))
        self.tonight = []
        for event in events:
            event(waiting)
        return self.tonight + [(self.living[number], number, "SAME") for number in waiting]

    def appear(self, _):
        members = set(itertools.islice(self.names, self.random.randint(14, 18)))
        link(self.cypher, clique(sorted(members)))
        self.tonight.append((members, None, "NEW"))

    def vanish(self, waiting):
        number = waiting.pop()
        self.gone[number] = self.living[number]
        unlink(self.cypher, self.living[number])

    def come_back(self, _):
        number, members = self.gone.popitem()
        link(self.cypher, clique(sorted(members)))
        self.tonight.append((members, number, "NEW"))

    def trade(self, waiting):
        number, newcomer = waiting.pop(), next(self.names)
        lost, *rest = sorted(self.living[number])
        self.cypher("MATCH (n {name: $name}) DETACH DELETE n", name=lost)
        link(self.cypher, [(newcomer, member) for member in rest])
        self.tonight.append(({newcomer, *rest}, number, "CHANGED"))

    def split(self, waiting):
        """Into a large part and a small one, which is too unlike any merged clique to be its return."""
        waiting.remove(number := max(waiting, key=lambda number: len(self.living[number])))
        members = sorted(self.living[number])
        small = members[:: len(members) // 6][:6]
        large = set(members) - set(small)
        unlink(self.cypher, small, large)
        self.tonight += [(large, number, "CHANGED"), (set(small), None, "NEW")]

    def merge(self, waiting):
        waiting.sort(key=lambda number: (-len(self.living[number]), number))
        large, small = waiting.pop(1), waiting.pop(-2)
        link(self.cypher, itertools.product(self.living[large], self.living[small]))
        self.tonight.append((self.living[large] | self.living[small], large, "CHANGED"))


@pytest.mark.parametrize(
    "keys",
    [{"objective": "surprise", "nodeKey": "name"}, {"count": 99, "minDensity": 2}],
    ids=["surprise", "density"],
)
def test_a_month(worker, jobs, cypher, hold, keys):
    world, serving = World(cypher, 0), worker("--lease", 2)
    for day in range(30):
        possible = [
            world.appear,
            world.vanish,
            world.trade,
            world.merge,
            *[world.come_back] * bool(world.gone),
        ]
        events = [world.appear, world.split] if day % 4 == 3 else world.random.sample(possible, 2)
        expected = world.night(
            sorted(events, key=lambda one: one != world.come_back) if day else [world.appear] * 12
        )
        if day == 15:
            yesterday, held = (records(cypher), groups(cypher)), hold(min(expected[0][0]))
        job = jobs.add(**keys, track=True)
        if day == 15:
            eventually(lambda: blocked(cypher))
            serving.kill()
            held.rollback()
            assert (records(cypher), groups(cypher)) == yesterday
            serving = worker("--lease", 2)
        assert jobs.ended(job)["status"] == "DONE"

        found, stored = groups(cypher), records(cypher)
        assert len(found) == len(expected)
        for members, number, status in expected:
            (actual,) = (key for key, nodes in found.items() if nodes == members)
            assert actual == number if number is not None else actual not in world.used
            former = world.living[number] if status != "NEW" else set()
            figures = [stored[actual][key] for key in ("status", "size", "joined", "left")]
            assert figures == [status, len(members), len(members - former), len(former - members)]
        world.living, world.used = found, world.used | set(found)
        assert {n for n, record in stored.items() if record["status"] == "GONE"} == world.used - set(found)
