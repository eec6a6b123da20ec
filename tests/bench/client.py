"""An HTTP client that takes little of the two cores that it shares with the server."""

import re
import selectors
import socket
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

LENGTH = re.compile(rb"\r\ncontent-length: *(\d+)", re.IGNORECASE)


def post(path: str, body: bytes) -> bytes:
    head = f"POST {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/xml\r\n"
    return f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body


def get(target: str) -> bytes:
    return f"GET {target} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode()


@dataclass
class Exchange:
    started: float
    milliseconds: float = 0
    parts: list[bytes] = field(default_factory=list)
    missing: int | None = None
    """Bytes of the body; None until the head has come."""
    closes: bool = False

    def take(self, part: bytes) -> bool:
        """Returns whether the reply is whole."""
        if not part:
            raise SystemExit("the server hung up")
        if self.missing is None:
            head, gap, part = (b"".join(self.parts) + part).partition(b"\r\n\r\n")
            self.parts = [] if gap else [head]
            if not gap:
                return False
            if not (length := LENGTH.search(head)) or not head.startswith(b"HTTP/1.1 200"):
                raise SystemExit(f"an unexpected reply: {head!r} {part[:500]!r}")
            self.missing, self.closes = int(length[1]), b"connection: close" in head.lower()
        self.parts.append(part)
        self.missing -= len(part)
        self.milliseconds = (time.perf_counter() - self.started) * 1000
        return self.missing <= 0

    def text(self) -> str:
        return b"".join(self.parts).decode()


def exchange(port: int, requests: Iterable[bytes], connections: int = 1, kept: int = 50) -> list[Exchange]:
    """Sends each request when a connection is free. Only the first `kept` replies keep their bodies."""
    waiting, done = iter(requests), list[Exchange]()
    with selectors.DefaultSelector() as selector:

        def send(line: socket.socket | None) -> None:
            if (request := next(waiting, None)) is None:
                if line:
                    line.close()
                return
            started = Exchange(time.perf_counter())
            line = line or socket.create_connection(("127.0.0.1", port))
            line.sendall(request)
            selector.register(line, selectors.EVENT_READ, (line, started))

        for _ in range(connections):
            send(None)
        while selector.get_map():
            for key, _ in selector.select():
                line, reply = key.data
                if reply.take(line.recv(1 << 18)):
                    selector.unregister(line)
                    reply.parts = reply.parts if len(done) < kept else []
                    done.append(reply)
                    if reply.closes:
                        line.close()
                    send(None if reply.closes else line)
    return done
