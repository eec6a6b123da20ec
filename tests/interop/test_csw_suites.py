"""The OGC CITE requests and pycsw's own suites get the answers that pycsw gives, or a listed other one."""

import json
import re
from collections.abc import Callable
from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Any

import pytest
import requests
from lxml import etree

from support import opensearch, prerequisites, processes
from support.broker import Broker
from support.csw_differences import DIFFERENCES
from support.schemas import CSW_ISO, Schemas

RECORDS = {"cite": "cite", "default": "cite", "apiso": "apiso", "apiso-inspire": "cite"}
SUITES = prerequisites.CORPUS / "cite/suites"


def suite_requests() -> dict[str, str | bytes]:
    """A query string or a body, by `SUITE/NAME`."""
    found: dict[str, str | bytes] = {}
    for suite in RECORDS:
        for listing in (SUITES / suite).glob("get/requests.txt"):
            lines = (line.split(",", 1) for line in listing.read_text().splitlines() if "," in line)
            found |= {f"{suite}/get_{name}": query for name, query in lines}
        found |= {f"{suite}/post_{it.stem}": it.read_bytes() for it in (SUITES / suite).glob("post/*.xml")}
    return found


REQUESTS = suite_requests()


def replies_of(new_broker: Callable[[], Broker], corpus: Path) -> dict[str, bytes]:
    """No admin token is set, so the suites' Harvest requests fetch nothing."""
    with ExitStack() as servers:
        urls = {}
        for records in set(RECORDS.values()):
            broker = new_broker()
            (broker.folder / "isobroker.toml").write_text('[service]\nlanguages = ["eng", "gre"]\n')
            urls[records] = servers.enter_context(broker.serve(corpus / f"cite/records-{records}"))
            broker.wait_for_harvests(1)
        return {name: send(urls[RECORDS[name.split("/")[0]]], it) for name, it in REQUESTS.items()}


@pytest.fixture(scope="module")
def replies(new_broker: Callable[[], Broker], corpus: Path) -> dict[str, bytes]:
    return replies_of(new_broker, corpus)


def send(url: str, request: str | bytes) -> bytes:
    if isinstance(request, str):
        return requests.get(f"{url}/csw?{request}", timeout=processes.PATIENCE).content
    headers = {"Content-Type": "application/xml"}
    return requests.post(f"{url}/csw", request, headers=headers, timeout=processes.PATIENCE).content


def from_json(name: str, content: Any) -> etree._Element:
    element = etree.Element(name.split(":")[-1])
    for key, value in content.items() if isinstance(content, dict) else [("#text", content)]:
        if key == "#text":
            element.text = value
        elif not key.startswith("@"):
            element.extend(from_json(key, it) for it in (value if isinstance(value, list) else [value]))
        elif ":" not in key and key != "@xmlns":
            element.set(key[1:], value)
    return element


def content(reply: bytes) -> etree._Element:
    if reply.startswith(b"{"):
        return from_json(*json.loads(reply).popitem())
    root = etree.fromstring(reply, etree.XMLParser(remove_comments=True))
    return root.find("{*}Body")[0] if etree.QName(root).localname == "Envelope" else root


def summary(reply: bytes, is_sorted: bool) -> str:
    """Matched, returned and next, then the identifiers in short; or the exception's code; or the like."""

    def identifiers(parent: etree._Element) -> list[str]:
        paths = ("{*}identifier", "{*}fileIdentifier/*", "{*}id")
        whole = (next(filter(None, map(record.findtext, paths)), "-") for record in parent)
        short = [it.strip().removeprefix("urn:uuid:")[:8] for it in whole]
        return short if is_sorted else sorted(short)

    root = content(reply)
    match name := etree.QName(root).localname:
        case "ExceptionReport":
            return root[0].get("exceptionCode")
        case "GetRecordsResponse":
            page = root.find("{*}SearchResults")
            counts = map(page.get, ("numberOfRecordsMatched", "numberOfRecordsReturned", "nextRecord"))
            details = [*counts, *identifiers(page)]
            return " ".join(details)
        case "GetRecordByIdResponse":
            details = identifiers(root)
        case "GetDomainResponse":
            details = sorted(it.text for it in root.iter("{*}Value", "{*}MinValue", "{*}MaxValue"))
        case "DescribeRecordResponse":
            details = [it.get("targetNamespace").split("/", 3)[-1] for it in root]
        case "Capabilities":
            details = [root.get("version")]
        case _:
            details = []
    return " ".join([name, *details])


@pytest.mark.parametrize("name", sorted(REQUESTS) or ["no corpus"])
def test_answer(replies: dict[str, bytes], name: str) -> None:
    suite, case = name.split("/")
    is_sorted = "sortby" in str(REQUESTS[name]).lower()
    theirs = summary((SUITES / suite / f"expected/{case}.xml").read_bytes(), is_sorted)
    ours = summary(replies[name], is_sorted)
    if name in DIFFERENCES:
        assert ours != theirs, "this is no longer a difference; take it off the list"
        assert ours == DIFFERENCES[name].ours, DIFFERENCES[name].ground
    else:
        assert ours == theirs


def test_every_request_is_run_and_every_difference_is_one_of_them(replies: dict[str, bytes]) -> None:
    assert len(replies) == 157
    assert set(DIFFERENCES) <= set(replies)


def test_the_cluster_engine_gives_the_same_replies(
    replies: dict[str, bytes], new_broker: Callable[[], Broker], corpus: Path, search_node: str
) -> None:
    def timeless(all_replies: dict[str, bytes]) -> dict[str, bytes]:
        varying = rb"127\.0\.0\.1(:|%3A)\d+|%d-\d\d-\d\dT[\d:.]+Z".replace(
            b"%d", str(date.today().year).encode()
        )
        return {name: re.sub(varying, b"", reply) for name, reply in all_replies.items()}

    assert timeless(replies_of(lambda: opensearch.on([search_node], new_broker()), corpus)) == timeless(
        replies
    )


@pytest.mark.parametrize("name", [name for name in REQUESTS if name.startswith("apiso-inspire/")])
def test_the_response_language(replies: dict[str, bytes], name: str) -> None:
    theirs = content((SUITES / f"{name.replace('/', '/expected/')}.xml").read_bytes())
    path = ".//{*}ResponseLanguage/{*}Language"
    assert content(replies[name]).findtext(path) == theirs.find(path).text


def test_every_reply_is_valid(replies: dict[str, bytes], schemas: Schemas, tmp_path: Path) -> None:
    for name, reply in replies.items():
        root = content(reply)
        # A full ISO record is served as it came, and there is no schema of Atom.
        is_foreign = name.startswith("apiso/") and ">full<" in str(REQUESTS[name])
        if not (reply.startswith(b"{") or is_foreign or root.find(".//{*}entry") is not None):
            (tmp_path / f"{name.replace('/', '-')}.xml").write_bytes(etree.tostring(root))
    assert schemas.faults_in_files(CSW_ISO, sorted(tmp_path.iterdir())) == []
