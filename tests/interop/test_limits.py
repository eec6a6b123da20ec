"""Each limit at its default, with the broker's memory and processor time capped by the kernel."""

import functools
import resource
import socket
import subprocess
import zlib
from collections.abc import Callable, Iterator
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests

from support import processes
from support.broker import Broker

MIB = 2**20
CAPS = {resource.RLIMIT_DATA: 2048 * MIB, resource.RLIMIT_CPU: 120}
MOST_RESIDENT = 400 * MIB
GET_RECORDS = {"service": "CSW", "version": "2.0.2", "request": "GetRecords", "typeNames": "csw:Record"}
RECORD = "<csw:Record><dc:identifier>a</dc:identifier><dc:title>{}</dc:title></csw:Record>"
LAUGHS = "".join(f'<!ENTITY e{level} "{f"&e{level - 1};" * 10}">' for level in range(1, 12))


def cap(pid: int) -> None:
    for kind, most in CAPS.items():
        resource.prlimit(pid, kind, (most, most))


def peak_bytes(pid: int) -> int:
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024


@pytest.fixture(scope="module")
def capped(new_broker: Callable[[], Broker]) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    with new_broker().process("--demo", ISOBROKER_LIMITS_SPARQL_SECONDS="3") as (url, process):
        cap(process.pid)
        yield url, process


def cql(text: str) -> dict[str, str]:
    return {**GET_RECORDS, "constraintLanguage": "CQL_TEXT", "constraint": text}


def values(name: str) -> str:
    return f"VALUES ?{name} {{ {' '.join(map(str, range(300)))} }}"


REQUESTS = {
    "request_bytes": ("/csw", "<a>" + " " * 5 * MIB),
    "document_depth": ("/csw", "<a>" * 100_000 + "</a>" * 100_000),
    "filter_depth": ("/csw", cql("(" * 100_000)),
    "filter_terms": ("/csw", cql(" OR ".join(["title = 'a'"] * 10_001))),
    "filter_depth, in SPARQL": ("/sparql", {"query": "ASK { FILTER" + "(" * 2000 + "1" + ")" * 2000 + "}"}),
    "sparql_seconds": (
        "/sparql",
        {"query": f"SELECT (COUNT(*) AS ?n) {{ {' '.join(map(values, 'abcde'))} }}"},
    ),
}


@pytest.mark.parametrize("limit", REQUESTS)
def test_a_request_past_a_limit_is_refused_by_name(
    capped: tuple[str, subprocess.Popen[bytes]], limit: str
) -> None:
    (url, process), (path, body) = capped, REQUESTS[limit]
    assert limit.split(",")[0] in requests.post(url + path, data=body, timeout=60).text
    assert requests.get(f"{url}/readyz").ok
    assert peak_bytes(process.pid) < MOST_RESIDENT


def test_sparql_memory_is_bounded(broker: Broker) -> None:
    with broker.process("--demo", ISOBROKER_LIMITS_SPARQL_BYTES=str(64 * MIB)) as (url, process):
        cap(process.pid)
        query = f"SELECT * {{ {' '.join(map(values, 'abcde'))} }} ORDER BY ?e"
        assert "sparql_bytes" in requests.post(f"{url}/sparql", data={"query": query}).text
        assert peak_bytes(process.pid) < MOST_RESIDENT


@pytest.fixture(scope="module")
def long_list(new_broker: Callable[[], Broker]) -> Broker:
    broker = new_broker()
    entries = (
        f"@misc{{k{number}, title = {{Sample}}, abstract = {{{'x' * 9000}}}}}\n" for number in range(1001)
    )
    (broker.folder / "list.bib").write_text("".join(entries))
    broker.configure("list", "list.bib", every="5h")
    broker.run("harvest")
    return broker


def test_a_page_is_cut_to_its_limit_and_points_on(long_list: Broker) -> None:
    with long_list.serve() as url:
        page = {**GET_RECORDS, "resultType": "results", "maxRecords": "9" * 30, "elementSetName": "brief"}
        assert 'numberOfRecordsReturned="1000" nextRecord="1001"' in requests.get(f"{url}/csw", page).text


def test_a_client_that_does_not_read_gives_up_its_place(long_list: Broker) -> None:
    limits = {"ISOBROKER_LIMITS_CLIENT_SECONDS": "2", "ISOBROKER_LIMITS_CONCURRENT_REQUESTS": "1"}
    with long_list.serve(**limits) as url, socket.socket() as idle:
        idle.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        idle.connect(("127.0.0.1", urlsplit(url).port))
        idle.sendall(b"GET /data.json HTTP/1.1\r\nHost: a\r\n\r\n")
        assert idle.recv(12) == b"HTTP/1.1 200"
        assert requests.get(f"{url}/csw").status_code == 503
        processes.wait_for("a free place", lambda: requests.get(f"{url}/csw").ok)


class Inflating(BaseHTTPRequestHandler):
    """A few megabytes that unpack to over 2 GiB."""

    @staticmethod
    @functools.cache
    def body() -> bytes:
        packer = zlib.compressobj(1, wbits=16 + zlib.MAX_WBITS)
        return b"".join(packer.compress(b" " * MIB) for _ in range(2050)) + packer.flush()

    def do_GET(self) -> None:
        body = self.body()
        self.send_response(200)
        self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        self.wfile.write(body)


def test_a_source_past_a_limit_is_refused_by_name(broker: Broker, tmp_path: Path) -> None:
    files = {
        "large.xml": RECORD.format("a" * 33 * MIB),
        "large.json": '{"dataset": [{"title": "' + "a" * 33 * MIB + '"}]}',
        "deep.xml": RECORD.format("<a>" * 100_000 + "</a>" * 100_000),
        "deep.json": '{"dataset": [{"title": ' + "[" * 100_000 + "]" * 100_000 + "}]}",
        "laughs.xml": f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]>{RECORD.format("&e11;")}',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    broker.configure("files", tmp_path)
    with processes.in_thread(Inflating) as remote:
        broker.configure("remote", f"{remote}/a.xml", type="waf", timeout="5m")
        with broker.process() as (_, process):
            cap(process.pid)
            broker.wait_for_harvests(2)
            assert peak_bytes(process.pid) < MOST_RESIDENT
    sources = broker.sources()
    causes = {it["item"]: it["message"] for it in sources["files"]["rejected"]}
    for name, limit in {"large": "record_bytes", "deep": "document_depth"}.items():
        assert limit in causes[f"{name}.xml"]
        assert limit in causes[f"{name}.json"]
    assert len(broker.export("csw-record")) < 8 * MIB
    assert "document_bytes" in sources["remote"]["runs"][0]["error"]
