"""What the broker writes is valid under the published schemas."""

from collections.abc import Callable

import pytest
import requests
from lxml import etree

from support.corpus import Converted, Served
from support.schemas import CSW_ISO, OAI_DC, Schemas

CSW = "http://www.opengis.net/cat/csw/2.0.2"
GMD = "http://www.isotc211.org/2005/gmd"
GET_RECORDS = {"request": "GetRecords", "typeNames": "csw:Record", "resultType": "results"}


def get(served: Served, **arguments: str) -> bytes:
    return requests.get(served.csw, {"service": "CSW", "version": "2.0.2", **arguments}).content


def test_the_validator_objects_to_an_invalid_record(schemas: Schemas) -> None:
    assert "Missing child" in " ".join(schemas.faults(CSW_ISO, f'<MD_Metadata xmlns="{GMD}"/>'.encode()))


@pytest.mark.parametrize(
    ("to", "schema"), [("iso19139", CSW_ISO), ("csw-record", CSW_ISO), ("oai-dc", OAI_DC)]
)
def test_every_record_written_from_the_model(
    converted_corpus: Callable[[str], Converted], schemas: Schemas, to: str, schema: str
) -> None:
    written = converted_corpus(to).written
    faults = "\n".join(schemas.faults_in_files(schema, list(written.values())))

    assert not faults, [name for name, path in written.items() if f"{path}:" in faults]


def test_capabilities(served_corpus: Served, schemas: Schemas) -> None:
    reply = get(served_corpus, request="GetCapabilities")

    assert etree.fromstring(reply).tag == f"{{{CSW}}}Capabilities"
    assert schemas.faults(CSW_ISO, reply) == []


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({}, "MissingParameterValue"),
        ({"request": "GetMap"}, "OperationNotSupported"),
        ({"request": "GetCapabilities", "acceptVersions": "9.9.9"}, "VersionNegotiationFailed"),
        ({"request": "GetRecordById"}, "MissingParameterValue"),
        (GET_RECORDS | {"outputSchema": "<none>"}, "InvalidParameterValue"),
    ],
)
def test_exceptions(served_corpus: Served, schemas: Schemas, arguments: dict[str, str], code: str) -> None:
    reply = get(served_corpus, **arguments)

    assert etree.fromstring(reply).find("{*}Exception").get("exceptionCode") == code
    assert schemas.faults(CSW_ISO, reply) == []


# Full ISO is absent: it is served as it came, valid or not.
@pytest.mark.parametrize(
    ("schema", "elements"),
    [(CSW, "brief"), (CSW, "summary"), (CSW, "full"), (GMD, "brief"), (GMD, "summary")],
    ids=["dc-brief", "dc-summary", "dc-full", "iso-brief", "iso-summary"],
)
def test_a_page_of_all_records(served_corpus: Served, schemas: Schemas, schema: str, elements: str) -> None:
    reply = get(served_corpus, **GET_RECORDS, outputSchema=schema, elementSetName=elements, maxRecords="1000")

    results = etree.fromstring(reply).find("{*}SearchResults")
    assert len(results) == int(results.get("numberOfRecordsMatched")) > 0
    assert schemas.faults(CSW_ISO, reply) == []
