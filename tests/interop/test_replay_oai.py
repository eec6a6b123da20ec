"""Replays lists and records captured from OAI-PMH repositories."""

import csv
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from lxml import etree

from support.broker import Broker
from support.captures import local_name, parse
from support.prerequisites import CORPUS, corpus_names
from support.replay import Replay, Reply, Request

END = b"""<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">
<responseDate>2020-01-01T00:00:00Z</responseDate><ListRecords><resumptionToken/></ListRecords></OAI-PMH>"""
READABLE = {
    "dc",
    "qualifieddc",
    "nsdl_dc",
    "MD_Metadata",
    "MI_Metadata",
    "resource",
    "oai_datacite",
    "mods",
    "record",
}


def requests_in(folder: Path) -> list[dict[str, str]]:
    """The rows of a capture's log, each with the arguments of its request."""
    if not (folder / "requests.tsv").exists():
        return []
    with (folder / "requests.tsv").open() as log:
        rows = csv.DictReader(log, delimiter="\t")
        return [row | dict(parse_qsl(urlsplit(row["request"]).query)) for row in rows]


def captured_reply(path: Path) -> Reply:
    for row in requests_in(path.parent):
        if row["file"] == path.name:
            return Reply(path.read_bytes(), int(row["http_status"]), row["content_type"])
    return Reply(path.read_bytes())


def is_list_start(name: str) -> bool:
    if not CORPUS.exists():
        return True
    root = parse(CORPUS / name)
    is_list = root.find("{*}ListRecords") is not None or ("ListRecords" in name and "noRecordsMatch" in name)
    return is_list and "resumed" not in name


def token_of(page: Path) -> str:
    return (parse(page).findtext("{*}ListRecords/{*}resumptionToken") or "").strip()


def following(first: Path) -> dict[str, Path]:
    """The captured pages that follow, by the token that asks for each."""
    rows = [row for row in requests_in(first.parent) if "resumptionToken" in row]
    captured = {row["resumptionToken"]: first.parent / row["file"] for row in rows}
    pages: dict[str, Path] = {}
    page = first
    while (token := token_of(page)) in captured and token not in pages:
        page = pages[token] = captured[token]
    return pages


def payloads(pages: list[Path]) -> dict[str, etree._Element]:
    """The metadata of the records that are not deleted, by OAI identifier."""
    records = (record for page in pages for record in parse(page).iterfind("{*}ListRecords/{*}record"))
    return {
        record.findtext("{*}header/{*}identifier", "").strip(): record.find("{*}metadata/*")
        for record in records
        if record.find("{*}header[@status='deleted']") is None
    }


@pytest.mark.parametrize("name", list(filter(is_list_start, corpus_names("oai/**/*.xml"))))
def test_a_list_gives_its_records(broker: Broker, replay: Replay, corpus: Path, name: str) -> None:
    first = corpus / name
    rest = following(first)

    def respond(request: Request) -> Reply | None:
        if request.query["verb"] != "ListRecords":
            return None
        token = request.query.get("resumptionToken")
        page = first if token is None else rest.get(token)
        # Many captures stop before their list does.
        return captured_reply(page) if page else Reply(END)

    broker.configure("captured", replay.mount("/oai", respond), type="oai-pmh")
    live = payloads([first, *rest.values()]).values()
    readable = sum(payload is not None and local_name(payload) in READABLE for payload in live)

    run = broker.harvest()["captured"]

    assert (run.added, run.failed, run.outcome) == (readable, len(live) - readable, "succeeded")
    assert set(rest) <= {request.query.get("resumptionToken") for request in replay.requests}
    again = broker.harvest()["captured"]
    assert (again.added, again.updated, again.unchanged, again.deleted) == (0, 0, readable, 0)
