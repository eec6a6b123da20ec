"""An HTTP server on loopback that can also break its replies off."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from http import HTTPStatus

from simulation.messages import Reply, Request


@asynccontextmanager
async def listen(answer: Callable[[Request], Reply]) -> AsyncIterator[str]:
    """Yields the origin. An error in `answer` is raised at the end, lest it pass for a planned fault."""
    errors: list[Exception] = []

    async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            with suppress(asyncio.IncompleteReadError, ConnectionError):
                while True:
                    request = await _read(reader)
                    reply = answer(request)
                    if not reply.is_dropped:
                        writer.write(_encoded(reply, has_body=request.method != "HEAD"))
                    if reply.is_dropped or reply.cut_at is not None:
                        break
        except Exception as error:
            errors.append(error)
        finally:
            writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        yield f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
    if errors:
        raise errors[0]


async def _read(reader: asyncio.StreamReader) -> Request:
    first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
    method, target, _ = first.split(" ")
    headers = {name.lower(): value.strip() for name, _, value in (line.partition(":") for line in lines)}
    body = await reader.readexactly(int(headers.get("content-length", 0)))
    return Request(method, target, headers, body.decode())


def _encoded(reply: Reply, has_body: bool) -> bytes:
    body = reply.body.encode()
    framing = {"Content-Length": str(len(body))} if reply.has_length else {"Connection": "close"}
    headers = {"Content-Type": reply.media_type, **framing, **reply.headers}
    lines = [f"HTTP/1.1 {reply.status} {HTTPStatus(reply.status).phrase}"]
    lines += [f"{name}: {value}" for name, value in headers.items()]
    return "\r\n".join([*lines, "", ""]).encode() + (body[: reply.cut_at] if has_body else b"")
