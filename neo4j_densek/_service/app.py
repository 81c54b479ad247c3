"""The WSGI application: routing, the token, the limits, and errors as JSON."""

import hmac
import json
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from http import HTTPStatus
from typing import Any

import prometheus_client

from .._database.read.by_steps import Read
from .._errors import CancelledError, InputError, ResourceError, marked
from .._jobs.compute import Watcher
from .._jobs.job import in_cypher_terms
from .._notices import log
from .._version import __version__
from .._workers import metrics
from . import routes, wire
from .conversation import Conversations
from .turns import BusyError, Lane

_ROUTES = {"/health": "GET", "/metrics": "GET"} | {
    f"/v1/{name}": "POST" for name in ("check", "solve", "around", "reply", "estimate", "methods")
}


@dataclass(frozen=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 7697
    token: str | None = field(default=None, repr=False)
    max_request_bytes: int = 2**30
    max_solves: int = 8
    max_wait: float = 10.0

    def admits(self, authorization: str) -> bool:
        """Whether a request with this Authorization header may be served."""
        return not self.token or hmac.compare_digest(authorization.encode(), f"Bearer {self.token}".encode())


class _RefusalError(Exception):
    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


class App:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.stopping = threading.Event()
        self._conversations = Conversations(self.stopping)
        self._solves = Lane(settings.max_solves, settings.max_wait)
        self._lookups = Lane(
            settings.max_solves, settings.max_wait
        )  # of their own, so no solve holds them up

    def stop(self) -> None:
        self.stopping.set()
        self._conversations.await_replies(seconds=3)

    def __call__(self, environ: dict[str, Any], start_response: Callable[..., Any]) -> Iterable[bytes]:
        path, status = environ["PATH_INFO"], HTTPStatus.OK
        try:
            kind, body = self._respond(path, environ)
        except Exception as error:
            status, message = _explain(error)
            kind, body = "application/json", json.dumps({"error": message}).encode()
            log.info("Request refused", extra={"fields": {"status": status.value, "error": message}})
        metrics.REQUESTS.labels(path if path in _ROUTES else "other", status.value).inc()
        formats = ",".join(map(str, wire.FORMATS))
        headers = [("Content-Type", kind), ("Content-Length", str(len(body))), ("Densek-Formats", formats)]
        start_response(f"{status.value} {status.phrase}", headers)
        return [body]

    def _respond(self, path: str, environ: dict[str, Any]) -> tuple[str, bytes]:
        if _ROUTES.get(path) != environ["REQUEST_METHOD"].replace("HEAD", "GET"):
            raise _RefusalError(
                HTTPStatus.NOT_FOUND,
                f"densek {__version__} has no such route. Use the plugin from this release.",
            )
        if path == "/health":
            return "application/json", json.dumps(
                {"status": "ok", "version": __version__, "formats": wire.FORMATS}
            ).encode()
        if not self._settings.admits(environ.get("HTTP_AUTHORIZATION", "")):
            message = (
                "The densek service refused the token. Give Neo4j and `densek serve` the same DENSEK_TOKEN."
            )
            raise _RefusalError(HTTPStatus.UNAUTHORIZED, message)
        if path == "/metrics":
            return "text/plain; version=0.0.4; charset=utf-8", prometheus_client.generate_latest(
                metrics.REGISTRY
            )
        if environ.get("CONTENT_TYPE") != wire.MEDIA_TYPE:  # which also keeps web pages from posting here
            raise _RefusalError(
                HTTPStatus.UNSUPPORTED_MEDIA_TYPE, f"Send the Content-Type {wire.MEDIA_TYPE}."
            )
        request = wire.Reader(environ["wsgi.input"], int(environ.get("CONTENT_LENGTH") or 0))
        hung_up = environ["waitress.client_disconnected"]
        begin = self._conversations.begin
        handlers: dict[str, Callable[[], bytes]] = {
            "/v1/check": lambda: routes.check(request, self._settings.max_request_bytes),
            "/v1/methods": routes.methods,
            "/v1/estimate": lambda: routes.estimate(request),
            "/v1/solve": lambda: begin(self._solves, partial(_solve, request), hung_up),
            "/v1/around": lambda: begin(self._lookups, partial(_around, request), hung_up),
            "/v1/reply": lambda: self._conversations.resume(request.header(wire.Reply), hung_up),
        }
        return wire.MEDIA_TYPE, handlers[path]()


def _solve(request: wire.Reader, watcher: Watcher, read: Read) -> bytes:
    with metrics.SOLVES.track_inprogress(), metrics.SOLVE_SECONDS.time():
        return routes.solve(request, watcher, read)


def _around(request: wire.Reader, watcher: Watcher, read: Read) -> bytes:
    with metrics.LOOKUPS.track_inprogress(), metrics.LOOKUP_SECONDS.time():
        return routes.around(request, read)


def _explain(error: Exception) -> tuple[HTTPStatus, str]:
    if isinstance(error, _RefusalError):
        return error.status, str(error)
    if isinstance(error, BusyError):
        return HTTPStatus.SERVICE_UNAVAILABLE, str(error)
    if isinstance(error, InputError):
        return HTTPStatus.BAD_REQUEST, in_cypher_terms(marked(error))
    if isinstance(error, ResourceError):
        return HTTPStatus.INSUFFICIENT_STORAGE, in_cypher_terms(marked(error))
    if isinstance(error, CancelledError):
        return (
            HTTPStatus.SERVICE_UNAVAILABLE,
            "The solve was stopped, by its caller or by a shutdown. Call again.",
        )
    return (
        HTTPStatus.INTERNAL_SERVER_ERROR,
        f"Unexpected {type(error).__name__} in densek serve: {error}. Please report it.",
    )
