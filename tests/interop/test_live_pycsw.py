"""A real pycsw gives the same records whether it is harvested or asked live."""

from collections.abc import Callable
from pathlib import Path

import requests
from lxml import etree

from support.broker import Broker
from support.pycsw import Pycsw

SEARCHES = [
    {},
    {"q": "water"},
    {"q": "aerial photos"},
    {"q": '"aerial photos"'},
    {"bbox": "20,35,30,45"},
    {"bbox": "20,35,30,45", "q": "aerial"},
    {"geometry": "POLYGON((20 35,30 35,20 45,20 35))", "relation": "within"},
    {"start": "1997", "end": "2000"},
    {"type": "dataset", "sort": "-title"},
    {"sort": "modified", "startIndex": "5", "count": "7"},
]
FILTERS = [
    "title LIKE '%ortho%'",
    "AnyText LIKE '%elevation%' OR type = 'service'",
    "modified >= '2010-01-01' AND NOT title LIKE 'a%'",
    "subject = 'Orthoimagery'",
]


def test_live_equals_harvested(new_broker: Callable[[], Broker], pycsw: Pycsw, corpus: Path) -> None:
    held = {}
    for file in sorted((corpus / "cite/records-apiso").glob("*.xml")):
        held[etree.parse(file).findtext("{*}fileIdentifier/*")] = file.read_bytes()
    pycsw.insert(*held.values())
    harvesting, asking = new_broker(), new_broker()
    harvesting.configure("peer", pycsw.url)
    asking.configure("peer", pycsw.url, mode="live", deadline="2m")
    assert harvesting.harvest()["peer"].added == len(held) > 10

    def by_opensearch(url: str, search: dict[str, str]) -> list[str]:
        reply = requests.get(f"{url}/opensearch", {"format": "geojson", "count": "100", **search})
        assert "x-missing-sources" not in reply.headers
        found = [it["id"] for it in reply.json()["features"]]
        return [reply.json()["numberMatched"], *(sorted(found) if "q" in search else found)]

    def by_csw(url: str, text: str) -> list[str]:
        request = {"service": "CSW", "version": "2.0.2", "request": "GetRecords", "typeNames": "csw:Record"}
        request |= {"resultType": "results", "maxRecords": "100", "distributedSearch": "TRUE"}
        reply = requests.get(f"{url}/csw", {**request, "constraintLanguage": "CQL_TEXT", "constraint": text})
        return [
            it.text for it in etree.fromstring(reply.content).iterfind(".//{*}SummaryRecord/{*}identifier")
        ]

    with harvesting.serve() as harvested, asking.serve(ISOBROKER_LOG="debug") as live:
        for search in SEARCHES:
            expected = by_opensearch(harvested, search)
            assert by_opensearch(live, search) == expected, search
            assert expected[0] > 0, search
        for text in FILTERS:
            assert by_csw(live, text) == by_csw(harvested, text) != [], text
    # Else the lists could be equal for having been fetched unfiltered.
    assert "refuses" not in (asking.folder / "server.log").read_text()
