"""Replays folder listings captured from Apache, nginx and IIS."""

from pathlib import Path
from urllib.parse import unquote, urljoin

import pytest
from lxml import html

from support.broker import Broker, Run
from support.prerequisites import corpus_names
from support.records import iso_record, titles
from support.replay import Replay, Reply, Request

EMPTY = b"<html><head><title>Index of /</title></head><body></body></html>"


def folder_of(listing: bytes) -> str:
    """The path at which it was captured, which its title gives."""
    title = html.fromstring(listing).findtext(".//title")
    return title[title.index("/") :].rstrip("/") + "/"


def linked_records(folder: str, listing: bytes) -> set[str]:
    paths = {unquote(urljoin(folder, href)) for href in html.fromstring(listing).xpath("//a/@href")}
    return {path for path in paths if path.endswith(".xml")}


@pytest.mark.parametrize("name", corpus_names("waf/*/*.html"))
def test_each_linked_record_is_fetched_once(broker: Broker, replay: Replay, corpus: Path, name: str) -> None:
    listing = (corpus / name).read_bytes()
    root = folder_of(listing)
    listings = {root: listing}
    if name.endswith("-folder.html"):
        listings[f"{root}subfolder/"] = (corpus / name.replace("-folder", "-subfolder")).read_bytes()
    expected = {path for pair in listings.items() for path in linked_records(*pair)}

    def respond(request: Request) -> Reply | None:
        # Only listings were captured, so each file is a stand-in that has its path for a title.
        if request.path in expected:
            return Reply(iso_record(f"urn:example:{request.path}", request.path))
        if request.path.endswith("/"):
            return Reply(listings.get(request.path, EMPTY), content_type="text/html")
        return None

    broker.configure("folder", replay.mount(root, respond), type="waf")

    assert broker.harvest() == {"folder": Run(added=len(expected))}
    assert set(titles(broker.export("csw-record")).values()) == expected
    subfolders = {urljoin(root, href) for href in html.fromstring(listing).xpath("//a/@href")}
    subfolders = {path for path in subfolders if path.startswith(root) and path.endswith("/")}
    assert sorted(request.path for request in replay.requests) == sorted({root} | subfolders | expected)
