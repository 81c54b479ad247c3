"""A call that takes several requests, because its work asks the plugin to run statements.

The work runs on a thread of its own. Each request ends with the work's next statement or with its answer,
and the plugin sends a statement's rows in its next request. The work holds its place in a lane throughout,
which bounds their number, and ends if the plugin stays silent.
"""

import secrets
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from .._database.read.by_steps import Read
from .._errors import CancelledError, InputError
from .._jobs.compute import Watcher
from . import wire
from .turns import Lane

SILENCE = 60.0  # seconds that the plugin may take over one statement
Work = Callable[[Watcher, Read], bytes]
HungUp = Callable[[], bool]


class _Conversation:
    def __init__(self, hung_up: HungUp) -> None:
        self.name = secrets.token_hex(16)
        self.hung_up = hung_up  # of the request that waits now
        self.said: SimpleQueue[bytes | BaseException] = SimpleQueue()
        self.heard: SimpleQueue[list[Any] | None] = SimpleQueue()  # None ends it

    def next_reply(self) -> bytes:
        reply = self.said.get()
        if isinstance(reply, bytes):
            return reply
        try:
            raise reply
        finally:
            del reply  # or its traceback would hold this frame, and so keep the work's graph alive


class Conversations:
    def __init__(self, stopping: threading.Event) -> None:
        self._stopping = stopping
        self._listening: dict[str, _Conversation] = {}  # those whose statement the plugin is running

    def begin(self, lane: Lane, work: Work, hung_up: HungUp) -> bytes:
        talk = _Conversation(hung_up)
        watcher = Watcher(cancelled=lambda: talk.hung_up() or self._stopping.is_set())

        def run() -> None:
            try:
                with ExitStack() as turn:
                    turn.callback(lane.leave)
                    answer = work(watcher, partial(self._ask, talk))
                talk.said.put(answer)
            except BaseException as error:
                talk.said.put(error)

        lane.enter(watcher.cancelled)
        try:
            threading.Thread(target=run, name="densek-call", daemon=True).start()
        except RuntimeError:
            lane.leave()
            raise
        return talk.next_reply()

    def resume(self, header: wire.Reply, hung_up: HungUp) -> bytes:
        talk = self._listening.pop(header.conversation, None)
        if talk is None:
            raise InputError(
                f"The densek service does not know this call: it has restarted, a statement took over "
                f"{SILENCE:g} s, or DENSEK_URL leads to several services in turn. Nothing was written; "
                "call again."
            )
        talk.hung_up = hung_up
        talk.heard.put(header.rows)
        return talk.next_reply()

    def await_replies(self, seconds: float) -> None:
        """A call that is between two rounds can be told of a shutdown only when its plugin comes back."""
        deadline = time.monotonic() + seconds
        while self._listening and time.monotonic() < deadline:
            time.sleep(0.01)

    def _ask(self, talk: _Conversation, statement: str, values: dict[str, Any]) -> list[Any]:
        self._listening[talk.name] = talk  # before the check, so that a shutdown cannot miss it
        if talk.hung_up() or self._stopping.is_set():
            self._listening.pop(talk.name, None)
            raise CancelledError("The call was stopped.")
        asked = wire.frame({"conversation": talk.name, "statement": statement, "parameters": values})
        talk.said.put(asked)
        try:
            rows = talk.heard.get(timeout=SILENCE)
        except Empty:
            self._listening.pop(talk.name, None)
            rows = None
        if rows is None:
            raise CancelledError("The plugin has given the call up.")
        return rows
