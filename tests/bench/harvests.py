"""Times whole harvests: of us, and by us of a CSW that is slow to answer."""

import asyncio
import html
import re
import tempfile
import threading
import time
from pathlib import Path
from urllib.parse import quote

import broker

LATENCY = 0.1


def of_us(server: broker.Server, records: int) -> None:
    connection = server.connect()
    for prefix in ("oai_dc", "iso19139"):
        started, count, query = time.perf_counter(), 0, f"metadataPrefix={prefix}"
        while query:
            connection.request("GET", f"/oai?verb=ListRecords&{query}")
            page = connection.getresponse().read()
            count += page.count(b"<header>")
            token = re.search(r"<resumptionToken[^>/]*>([^<]+)<", page[-1000:].decode(errors="replace"))
            query = f"resumptionToken={quote(html.unescape(token[1]))}" if token else ""
        report(f"Harvest of us by OAI-PMH, {prefix}", count, records, started)
    started = time.perf_counter()
    connection.request("GET", "/data.json")
    report(
        "data.json",
        len(re.findall(rb'"@type": ?"dcat:Dataset"', connection.getresponse().read())),
        records,
        started,
    )


def report(work: str, count: int, records: int, started: float) -> None:
    seconds = time.perf_counter() - started
    if count != records:
        raise SystemExit(f"{work} gave {count} of {records} records")
    print(f"{work}: {seconds:.1f} s, {records / seconds:.0f} records/s")


def delayed(port: int) -> int:
    """Starts a proxy that holds back each request, and returns its port."""

    async def copy(source: asyncio.StreamReader, sink: asyncio.StreamWriter, pause: float) -> None:
        while part := await source.read(1 << 20):
            await asyncio.sleep(pause if part.startswith((b"GET ", b"POST ")) else 0)
            sink.write(part)
            await sink.drain()
        sink.close()

    async def relay(asking: asyncio.StreamReader, answering: asyncio.StreamWriter) -> None:
        replies, requests = await asyncio.open_connection("127.0.0.1", port, limit=1 << 20)
        await asyncio.gather(
            copy(asking, requests, LATENCY), copy(replies, answering, 0), return_exceptions=True
        )

    loop = asyncio.new_event_loop()
    door = loop.run_until_complete(asyncio.start_server(relay, "127.0.0.1", 0))
    threading.Thread(target=loop.run_forever, daemon=True).start()
    return int(door.sockets[0].getsockname()[1])


def of_slow_csw(binary: Path, server: broker.Server, records: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source = f'name = "far"\ntype = "csw"\nurl = "http://127.0.0.1:{delayed(server.port)}/csw"\n'
        Path(folder, "isobroker.toml").write_text(f"[reconcile]\nenabled = false\n[[source]]\n{source}")
        started = time.perf_counter()
        added = re.search(r"(\d+) added", broker.run(binary, Path(folder), "harvest").output)
        report(
            f"Harvest of a CSW with {LATENCY * 1000:.0f} ms of latency",
            int(added[1]) if added else 0,
            records,
            started,
        )
