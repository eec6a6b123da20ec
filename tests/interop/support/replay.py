"""A local server that answers with captured replies."""

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

# Every place from which a harvester could take an address to go to next.
ADDRESS = re.compile(
    rb"""(href\s*=\s*["']?\s*|<(?:\w+:)?(?:baseURL|request|resumptionToken)\b[^>]*>\s*)"""
    rb"""(?:https?:)?//[^/?"'<>\s]*""",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    query: dict[str, str]
    body: bytes


@dataclass(frozen=True)
class Reply:
    body: bytes
    status: int = 200
    content_type: str = "text/xml"


Responder = Callable[[Request], Reply | None]


class Replay(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests: list[Request] = []
        self._responders: dict[str, Responder] = {}

    def mount(self, path: str, responder: Responder) -> str:
        """Answers a path and all below it; `None` from the responder is a 404. Returns the URL."""
        self._responders[path] = responder
        return self.url + path

    def localise(self, captured: bytes) -> bytes:
        """Points the addresses in a capture at this server."""
        return ADDRESS.sub(lambda found: found[1] + self.url.encode(), captured)

    def answer(self, request: Request) -> Reply:
        self.requests.append(request)
        mount = max(filter(request.path.startswith, self._responders), key=len, default=None)
        reply = self._responders[mount](request) if mount else None
        return reply or Reply(b"Not captured", 404, "text/plain")


class _Handler(BaseHTTPRequestHandler):
    server: Replay

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        reply = self.server.answer(Request(self.command, unquote(url.path), dict(parse_qsl(url.query)), sent))
        body = self.server.localise(reply.body)
        self.send_response(reply.status)
        self.send_header("Content-Type", reply.content_type)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def do_POST(self) -> None:
        self.do_GET()

    def log_message(self, format: str, *args: object) -> None:
        """`Replay.requests` is the log."""


@contextmanager
def serve() -> Iterator[Replay]:
    with Replay() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
