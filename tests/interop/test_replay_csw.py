"""Replays capabilities, pages and exceptions captured from CSW servers."""

from pathlib import Path
from urllib.parse import urlsplit

import pytest
from lxml import etree

from support.broker import Broker, Run
from support.captures import having, local_name, parse
from support.prerequisites import corpus_names
from support.records import iso_record
from support.replay import Replay, Reply, Request, Responder

CSW = "http://www.opengis.net/cat/csw/2.0.2"
GMD = "http://www.isotc211.org/2005/gmd"
PLAIN_CAPABILITIES = f'<Capabilities xmlns="{CSW}" version="2.0.2"/>'.encode()
RECORDS = {"MD_Metadata", "MI_Metadata", "CHE_MD_Metadata", "Record", "SummaryRecord", "BriefRecord", "RDF"}
TRUNCATED = "csw/geonetwork/fr-capabilities-truncated.xml"


def page(*records: bytes, matched: int = 1) -> bytes:
    start = f'<GetRecordsResponse xmlns="{CSW}"><SearchResults numberOfRecordsMatched="{matched}">'
    return start.encode() + b"".join(records) + b"</SearchResults></GetRecordsResponse>"


def arguments(request: Request) -> dict[str, str]:
    if request.method == "GET":
        return request.query
    root = etree.fromstring(request.body)
    return {"request": local_name(root), **root.attrib}


def catalogue(capabilities: bytes, first_page: bytes, later_pages: bytes = page()) -> Responder:

    def respond(request: Request) -> Reply:
        asked = arguments(request)
        if asked["request"] == "GetCapabilities":
            return Reply(capabilities)
        return Reply(first_page if asked.get("startPosition", "1") == "1" else later_pages)

    return respond


def identity(record: etree._Element) -> str | bytes:
    stated = record.xpath("normalize-space(*[local-name()='fileIdentifier' or local-name()='identifier'])")
    return stated or etree.tostring(record)


@pytest.mark.parametrize("name", having("csw/*/*.xml", "GetRecordsResponse"))
def test_a_page_gives_its_records(broker: Broker, replay: Replay, corpus: Path, name: str) -> None:
    results = parse(corpus / name).find("{*}SearchResults")
    readable = {identity(record) for record in results if local_name(record) in RECORDS}
    others = [record for record in results if local_name(record) not in RECORDS]
    matched = int(results.get("numberOfRecordsMatched"))
    content = (corpus / name).read_bytes()
    is_cut_short = b"GetRecordsResponse>" not in content
    url = replay.mount("/csw", catalogue(PLAIN_CAPABILITIES, content, page(matched=matched)))
    broker.configure("captured", url, type="csw")

    run = broker.harvest()["captured"]

    assert run.added == len(readable)
    assert bool(run.failed) == (bool(others) or is_cut_short)
    # Most captures are one page of many, and must not pass for the whole catalogue.
    assert (run.outcome == "succeeded") == (len(readable) >= matched)


@pytest.mark.parametrize("name", having("csw/*/*.xml", "GetRecordByIdResponse"))
def test_a_saved_reply_gives_its_records(broker: Broker, replay: Replay, corpus: Path, name: str) -> None:
    url = replay.mount("/saved.xml", lambda _: Reply((corpus / name).read_bytes()))
    broker.configure("captured", url, type="waf")

    assert broker.harvest() == {"captured": Run(added=len(parse(corpus / name)))}


@pytest.mark.parametrize(
    "name", [name for name in having("csw/*/*.xml", "Capabilities") if name != TRUNCATED]
)
def test_capabilities_lead_to_the_records(broker: Broker, replay: Replay, corpus: Path, name: str) -> None:
    operation = parse(corpus / name).find(".//{*}Operation[@name='GetRecords']")
    offers_iso = GMD in (value.text.strip() for value in operation.iter("{*}Value"))
    responder = catalogue((corpus / name).read_bytes(), page(iso_record("urn:example:1", "One")))
    broker.configure("captured", replay.mount("/", responder), type="csw")

    assert broker.harvest() == {"captured": Run(added=1)}
    last = replay.requests[-1]
    assert arguments(last)["outputSchema"] == (GMD if offers_iso else CSW)
    advertised = [
        method.get("{http://www.w3.org/1999/xlink}href")
        for method in operation.iter(f"{{*}}{last.method.title()}")
    ]
    assert last.path in {urlsplit(url).path for url in advertised}


def test_truncated_capabilities_fail_the_harvest(broker: Broker, replay: Replay, corpus: Path) -> None:
    broker.configure(
        "captured", replay.mount("/", catalogue((corpus / TRUNCATED).read_bytes(), page())), type="csw"
    )

    assert broker.harvest() == {"captured": Run(outcome="failed")}


@pytest.mark.parametrize("name", corpus_names("csw/exceptions/*.xml"))
def test_an_exception_is_reported_and_deletes_nothing(
    broker: Broker, replay: Replay, corpus: Path, name: str
) -> None:
    url = replay.mount("/csw", catalogue(PLAIN_CAPABILITIES, page(iso_record("urn:example:1", "One"))))
    broker.configure("captured", url, type="csw")
    broker.harvest()
    exception = (corpus / name).read_bytes()
    replay.mount("/csw", catalogue(PLAIN_CAPABILITIES, exception, exception))

    assert broker.harvest("--allow-shrink")["captured"].outcome != "succeeded"
    source = broker.sources()["captured"]
    assert source["records"] == 1
    assert parse(corpus / name).find("{*}Exception").get("exceptionCode") in source["runs"][0]["error"]


def test_a_count_of_zero_after_an_exception_deletes_nothing(
    broker: Broker, replay: Replay, corpus: Path
) -> None:
    url = replay.mount("/csw", catalogue(PLAIN_CAPABILITIES, page(iso_record("urn:example:1", "One"))))
    broker.configure("captured", url, type="csw")
    broker.harvest()
    exception = (corpus / "csw/exceptions/deegree-ows100.xml").read_bytes()
    replay.mount("/csw", catalogue(PLAIN_CAPABILITIES, exception, page(matched=0)))

    # The record that the server failed on may be the one that we hold.
    assert broker.harvest("--allow-shrink")["captured"].deleted == 0
