"""A proxy on loopback in front of a local Neo4j, with which tests and benchmarks break connections."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from neo4j_densek._local.server import LocalNeo4j

COMMIT = b"\x00\x02\xb0\x12\x00\x00"  # Bolt's message, with its framing


class Link:
    """One client's connection, and the proxy's own to the server."""

    def __init__(self, client: socket.socket, server: socket.socket) -> None:
        self.client, self.server = client, server
        self.used, self.forgotten = time.monotonic(), False

    def cut(self, *ends: socket.socket) -> None:
        """Cut these ends, or both."""
        for end in ends or (self.client, self.server):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


class Proxy:
    """Use it in a `with` block.

    `on_send` sees whatever a client sends, and any bytes that it returns are passed on instead. As a load
    balancer does, the proxy forgets a connection that has been `idle` for so many seconds: it tells
    neither end, and passes nothing on. `lost` counts what clients sent on such connections.
    """

    def __init__(self, server: LocalNeo4j, idle: float = float("inf")) -> None:
        self.idle, self.lost = idle, 0
        self.on_send: Callable[[Link, bytes], object] = lambda link, data: None
        self._target = ("127.0.0.1", int(server.uri.rsplit(":", 1)[1]))
        self._links: set[Link] = set()

    def __enter__(self) -> Self:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.uri = f"bolt://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_error: object) -> None:
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.cut_all()

    def cut_all(self, but: Link | None = None) -> None:
        for link in self._links - {but}:
            link.cut()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                client = self._listener.accept()[0]
                threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        with suppress(OSError), client, socket.create_connection(self._target) as server:
            link = Link(client, server)
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._links.add(link)
            replies = threading.Thread(target=self._pump, args=(link, server, client), daemon=True)
            replies.start()
            self._pump(link, client, server)
            replies.join()
            self._links.discard(link)

    def _pump(self, link: Link, source: socket.socket, sink: socket.socket) -> None:
        with suppress(OSError):
            while data := source.recv(1 << 16):
                link.forgotten |= time.monotonic() - link.used > self.idle
                if link.forgotten:
                    self.lost += source is link.client
                    continue
                instead = self.on_send(link, data) if source is link.client else None
                sink.sendall(instead if isinstance(instead, bytes) else data)
                link.used = time.monotonic()
        link.cut()
