"""Running the application on waitress."""

import ipaddress
import re
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import waitress
from waitress import wasyncore

from .._errors import InputError, ResourceError
from .app import App, Settings
from .gate import gated_channel
from .turns import MOST_WAITING


def _listen(settings: Settings) -> socket.socket:
    if settings.token and not re.fullmatch("[!-~]+", settings.token):
        raise InputError("The token must be printable ASCII without spaces. Try `openssl rand -hex 32`.")
    try:
        family, _, _, _, address = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)[
            0
        ]
    except (OSError, UnicodeError):
        raise InputError(f"The host {settings.host!r} has no address. Try 127.0.0.1.") from None
    if not settings.token and not ipaddress.ip_address(address[0]).is_loopback:
        raise InputError(
            f"Listening on {settings.host} needs a token. "
            "Set DENSEK_TOKEN to the same secret here and for Neo4j."
        )
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        raise ResourceError(
            f"Cannot listen on {settings.host} port {settings.port} ({error.strerror}). Change --port."
        ) from None


@contextmanager
def serving(settings: Settings) -> Iterator[str]:
    """Serve in the background, and give the URL. On leaving, running solves are stopped and answered."""
    app, listener = App(settings), _listen(settings)
    channels: dict[int, object] = {}
    calls = 2 * (settings.max_solves + MOST_WAITING)  # in both lanes
    server = waitress.create_server(
        app,
        map=channels,
        sockets=[listener],
        threads=calls + 4,  # spare ones keep the health route and refusals quick
        connection_limit=100 + 2 * calls,
        max_request_body_size=settings.max_request_bytes + 1,
        channel_request_lookahead=1,  # lets a solve see that its caller has hung up
        inbuf_overflow=2**26,
        recv_bytes=2**20,
        asyncore_use_poll=True,
        ident="densek",
    )
    server.channel_class = gated_channel(settings.admits)
    loop = threading.Thread(target=server.run, name="densek-http", daemon=True)
    loop.start()
    host, port = listener.getsockname()[:2]
    try:
        yield f"http://{f'[{host}]' if ':' in host else host}:{port}"
    finally:
        app.stop()
        server.task_dispatcher.shutdown(timeout=5)
        server.trigger.pull_trigger(lambda: wasyncore.close_all(channels))
        loop.join(5)
