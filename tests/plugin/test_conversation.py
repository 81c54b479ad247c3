"""Lanes, and calls that take several requests."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import eventually

import neo4j_densek as dk
from neo4j_densek._errors import CancelledError
from neo4j_densek._service import conversation, turns, wire


def connected():
    return False


def begin(lane):
    talks = conversation.Conversations(threading.Event())
    asked = talks.begin(lane, lambda watcher, read: repr(read("RETURN 1", {})).encode(), connected)
    return talks, json.loads(asked[8:])["conversation"]


def test_the_rows_reach_the_work_once():
    talks, name = begin(turns.Lane(1, 0))
    assert talks.resume(wire.Reply(conversation=name, rows=[[1]]), connected) == b"[[1]]"
    with pytest.raises(dk.InputError, match="does not know this call"):
        talks.resume(wire.Reply(conversation=name, rows=[[1]]), connected)


def test_a_call_holds_its_place_until_it_is_given_up():
    lane = turns.Lane(1, 0)
    talks, name = begin(lane)
    with pytest.raises(turns.BusyError):
        begin(lane)
    with pytest.raises(CancelledError):
        talks.resume(wire.Reply(conversation=name), connected)
    lane.enter(connected)


def test_a_silent_plugin_loses_its_place(monkeypatch):
    monkeypatch.setattr(conversation, "SILENCE", 0.05)
    lane = turns.Lane(1, 30)
    talks, name = begin(lane)
    lane.enter(connected)
    with pytest.raises(dk.InputError, match="does not know this call"):
        talks.resume(wire.Reply(conversation=name, rows=[]), connected)


def test_calls_go_in_the_order_in_which_they_came(monkeypatch):
    monkeypatch.setattr(turns, "MOST_WAITING", 4)
    lane = turns.Lane(1, 30)
    lane.enter(connected)
    waiting, served = set(), []

    def call(number):
        lane.enter(lambda: waiting.add(number))
        served.append(number)
        lane.leave()

    with ThreadPoolExecutor(4) as pool:
        for number in range(4):
            pool.submit(call, number)
            eventually(lambda number=number: number in waiting)
        with pytest.raises(turns.BusyError, match="4 more are waiting"):
            lane.enter(connected)
        lane.leave()
    assert served == [0, 1, 2, 3]
