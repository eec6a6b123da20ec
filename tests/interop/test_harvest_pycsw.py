"""Harvests a real pycsw."""

from pathlib import Path

from lxml import etree
from owslib.iso import MD_Metadata

from support.broker import Broker, Run
from support.pycsw import Pycsw
from support.records import iso_record, titles

EDITED, DELETED = "urn:example:record:03", "urn:example:record:05"


def fill(pycsw: Pycsw, count: int) -> dict[str, str]:
    held = {f"urn:example:record:{number:02}": f"Relevé {number}" for number in range(count)}
    pycsw.insert(*(iso_record(*pair) for pair in held.items()))
    return held


def test_changes_upstream_arrive_by_csw(broker: Broker, pycsw: Pycsw) -> None:
    # Three of the peer's pages, the last one short.
    held = fill(pycsw, 25)
    broker.run("add", pycsw.url, "--name", "peer")

    assert broker.harvest() == {"peer": Run(added=25)}
    assert titles(broker.export("csw-record")) == held

    assert broker.harvest() == {"peer": Run(unchanged=25)}

    pycsw.update(iso_record(EDITED, "Revised", modified="2021-01-01T00:00:00Z"))
    pycsw.delete(DELETED)
    assert broker.harvest() == {"peer": Run(updated=1, deleted=1, unchanged=23)}
    del held[DELETED]
    assert titles(broker.export("csw-record")) == held | {EDITED: "Revised"}


def test_records_arrive_by_oai_pmh_and_stay(broker: Broker, pycsw: Pycsw) -> None:
    """pycsw wants a metadataPrefix beside its tokens, and gives all headers of a page one identifier."""
    held = fill(pycsw, 25)
    broker.run("add", pycsw.oai_url, "--name", "peer")

    assert broker.harvest() == {"peer": Run(added=25)}
    assert broker.sources()["peer"]["type"] == "oai-pmh"
    assert broker.harvest() == {"peer": Run(unchanged=25)}
    assert titles(broker.export("csw-record")) == held


def test_real_records_arrive_as_iso(broker: Broker, pycsw: Pycsw, corpus: Path) -> None:
    files = sorted((corpus / "iso/gr-pycsw-apiso").glob("*.xml"))
    records = {MD_Metadata(etree.parse(file)).identifier: file.read_bytes() for file in files}
    pycsw.insert(*records.values())
    broker.configure("peer", pycsw.url, type="csw")

    assert broker.harvest() == {"peer": Run(added=len(records))}
    assert broker.harvest() == {"peer": Run(unchanged=len(records))}
    held = etree.fromstring(broker.export("iso19139").encode())
    assert {MD_Metadata(record).identifier: words(record) for record in held} == {
        identifier: words(etree.fromstring(record)) for identifier, record in records.items()
    }


def words(record: etree._Element) -> list[str]:
    return " ".join(record.xpath(".//text()")).split()
