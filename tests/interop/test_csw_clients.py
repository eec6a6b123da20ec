"""OWSLib, GDAL and pycsw use every operation, and each reply is valid."""

import re
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
import requests
from lxml import etree
from owslib.csw import CatalogueServiceWeb

from support import prerequisites, processes
from support.broker import Broker
from support.pycsw import Pycsw
from support.reading import GMD
from support.records import iso_record
from support.schemas import CSW_ISO, Schemas

CSW = "http://www.opengis.net/cat/csw/2.0.2"
TOKEN = "a-token-for-tests"
CITE_RECORDS = 12
CALL = {"service": "CSW", "version": "2.0.2"}
IN_FULL = """contact_email = "desk@example.org"
organisation = "Example & Sons"
contact_name = "The desk"
keywords = ["soil", "sea"]
fees = "None"
access_constraints = "None"
languages = ["fre", "eng", "nor"]
metadata_date = "2020-05"
inspire_conformant = true
translations.eng = { title = "In English" }
"""


@pytest.fixture(scope="module")
def url(new_broker: Callable[[], Broker], corpus: Path) -> Iterator[str]:
    """The CITE records. Tests only read from it."""
    broker = new_broker()
    with broker.serve(corpus / "cite/records-cite") as base:
        broker.wait_for_harvests(1)
        yield f"{base}/csw"


@pytest.fixture
def writer(broker: Broker) -> Iterator[CatalogueServiceWeb]:
    with broker.serve("--demo", ISOBROKER_ADMIN_TOKEN=TOKEN) as base:
        yield CatalogueServiceWeb(f"{base}/csw", username="admin", password=TOKEN, timeout=processes.PATIENCE)


def get(url: str, **parameters: str) -> bytes:
    return requests.get(url, CALL | parameters, timeout=processes.PATIENCE).content


@pytest.mark.parametrize(
    ("settings", "first"),
    [
        ("", "MetadataUrl"),
        ('metadata_url = "https://example.org/csw?id=1&a=[b]"', "MetadataUrl"),
        ('contact_email = "desk@example.org"', "ResourceLocator"),
        ('contact_email = "desk at example"\nlanguages = ["nor"]', "MetadataUrl"),
        (IN_FULL, "ResourceLocator"),
    ],
    ids=["defaults", "by-url", "least-in-full", "outside-inspire", "in-full"],
)
def test_capabilities_are_valid(broker: Broker, schemas: Schemas, settings: str, first: str) -> None:
    (broker.folder / "isobroker.toml").write_text(f"[service]\n{settings}")
    with broker.serve("--demo", ISOBROKER_ADMIN_TOKEN=TOKEN) as base:
        replies = [get(f"{base}/csw", request="GetCapabilities", language=it) for it in ("eng", "nor")]
        replies.append(get(f"{base}/csw/metadata.xml"))
    assert [fault for reply in replies for fault in schemas.faults(CSW_ISO, reply)] == []
    extended = etree.fromstring(replies[0]).find(".//{*}ExtendedCapabilities")
    assert etree.QName(extended[0]).localname == first


def test_every_advertised_domain_is_valid(broker: Broker, corpus: Path, schemas: Schemas) -> None:
    with broker.serve(corpus / "cite/records-apiso") as base:
        broker.wait_for_harvests(1)
        capabilities = etree.fromstring(get(f"{base}/csw", request="GetCapabilities"))
        lists = {"SupportedISOQueryables": "PropertyName", "AdditionalQueryables": "PropertyName"}
        lists |= {"SupportedDublinCoreQueryables": "PropertyName", "ParameterName": "ParameterName"}
        for listed, parameter in lists.items():
            names = [it.text for it in capabilities.find(f".//*[@name='{listed}']")]
            reply = get(f"{base}/csw", request="GetDomain", **{parameter: ",".join(names)})
            assert [it.text for it in etree.fromstring(reply).iter(f"{{*}}{parameter}")] == names
            assert schemas.faults(CSW_ISO, reply) == []


@pytest.mark.parametrize(
    ("parameters", "root"),
    [
        ({"resultType": "validate"}, "Acknowledgement"),
        (
            {"resultType": "validate", "constraintLanguage": "CQL_TEXT", "constraint": "Title='<'"},
            "Acknowledgement",
        ),
        (
            {"resultType": "results", "elementName": "ows:BoundingBox,dc:title,dct:abstract"},
            "GetRecordsResponse",
        ),
        ({"resultType": "results", "requestId": "not a URI %", "outputSchema": GMD}, "GetRecordsResponse"),
        ({"resultType": "\x01<"}, "ExceptionReport"),
    ],
)
def test_replies_to_get_are_valid(url: str, schemas: Schemas, parameters: dict[str, str], root: str) -> None:
    reply = get(url, request="GetRecords", typeNames="csw:Record", **parameters)
    assert etree.QName(etree.fromstring(reply)).localname == root
    assert schemas.faults(CSW_ISO, reply) == []


def test_owslib_reads(url: str) -> None:
    client = CatalogueServiceWeb(url, timeout=processes.PATIENCE)
    assert client.identification.type == "CSW"
    client.describerecord("gmd:MD_Metadata")
    assert etree.fromstring(client.response)[0].get("targetNamespace") == GMD
    client.getdomain("GetRecords.resultType")
    assert client.results["values"] == ["hits", "results", "validate"]
    client.getdomain("dc:title", "property")
    assert "Lorem ipsum" in client.results["values"]
    client.getrecords2(cql="dc:title like 'lorem%'")
    assert sorted(it.title for it in client.records.values()) == ["Lorem ipsum", "Lorem ipsum dolor sit amet"]


def titles(client: CatalogueServiceWeb, identifier: str) -> list[str]:
    client.getrecordbyid([identifier])
    return [record.title for record in client.records.values()]


def test_owslib_inserts_replaces_and_deletes(writer: CatalogueServiceWeb, schemas: Schemas) -> None:
    for action, options, left in [
        ("insert", {"record": iso_record("urn:test:1", "First")}, ["First"]),
        ("update", {"record": iso_record("urn:test:1", "Second")}, ["Second"]),
        ("delete", {"identifier": "urn:test:1"}, []),
    ]:
        writer.transaction(ttype=action, typename="gmd:MD_Metadata", **options)
        assert schemas.faults(CSW_ISO, writer.response) == []
        assert sum(int(it.text) for it in etree.fromstring(writer.response)[0]) == 1
        assert titles(writer, "urn:test:1") == left


def test_owslib_asks_for_a_harvest(writer: CatalogueServiceWeb, url: str, schemas: Schemas) -> None:
    for counter in ("totalInserted", "totalUpdated"):
        writer.harvest(url, CSW)
        assert schemas.faults(CSW_ISO, writer.response) == []
        assert etree.fromstring(writer.response).findtext(f".//{{*}}{counter}") == str(CITE_RECORDS)
    assert titles(writer, "urn:uuid:19887a8a-f6b0-4a63-ae56-7fba0e17801f") == ["Lorem ipsum"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], "1988 1ef3 66ae 6a3d 784e 829b 8824 94bc 9a66 a06a ab42 e933"),
        (["-where", "subject LIKE 'Hydro%'"], "784e 9a66"),
        (["-where", "subject = 'Tourism--Greece' OR subject = 'Vegetation-Cropland'"], "1988 94bc"),
        (["-where", "anytext LIKE '%pharetra%'"], "1988"),
        (["-spat", "-5", "47", "1", "52"], "94bc 9a66"),
    ],
)
def test_gdal_lists_and_filters(url: str, options: list[str], expected: str) -> None:
    command = [prerequisites.program("ogrinfo"), "-ro", "-al", "-oo", "MAX_RECORDS=5", f"CSW:{url}", *options]
    done = subprocess.run(command, capture_output=True, text=True, timeout=processes.PATIENCE, check=True)
    assert done.stderr == ""
    assert re.findall(r" identifier \(String\) = urn:uuid:(.{4})", done.stdout) == expected.split()
    assert f"Feature Count: {len(expected.split())}\n" in done.stdout


def test_pycsw_harvests_us(url: str, pycsw: Pycsw) -> None:
    ours, theirs = (CatalogueServiceWeb(it, timeout=processes.PATIENCE) for it in (url, pycsw.url))
    theirs.harvest(url, CSW)
    ours.getrecords2(maxrecords=CITE_RECORDS)
    theirs.getrecordbyid(list(ours.records))
    assert len(ours.records) == CITE_RECORDS
    assert {key: it.title or None for key, it in theirs.records.items()} == {
        key: it.title for key, it in ours.records.items()
    }
