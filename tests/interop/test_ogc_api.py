"""Other people's clients on /ogcapi."""

import json
import subprocess

import requests
from openapi_spec_validator import validate
from owslib.ogcapi.records import Records

from support.corpus import Served
from support.prerequisites import program


def total(served: Served, query: str = "") -> int:
    return int(requests.get(f"{served.url}/opensearch?{query}").headers["x-total-count"])


def test_owslib_reads_it(served_corpus: Served) -> None:
    client = Records(f"{served_corpus.url}/ogcapi")
    assert (
        "http://www.opengis.net/spec/ogcapi-records-1/1.0/conf/record-api"
        in client.conformance()["conformsTo"]
    )
    validate(client.api())
    assert client.records()[0] == "all"
    assert set(client.records()[1:]) == set(served_corpus.broker.sources())
    assert "title" in client.collection_queryables("all")["properties"]
    page = client.collection_items("all", q="water", bbox=[-20, 30, 40, 70], limit=3)
    assert page["numberMatched"] == total(served_corpus, "q=water&bbox=-20,30,40,70") > 3
    first = page["features"][0]
    assert client.collection_item("all", first["id"]) == first
    assert client.collection_items("all", filter=f"id = '{first['id']}'")["numberMatched"] == 1


def test_gdal_pages_through_it_and_filters(served_corpus: Served) -> None:
    def read(*options: str) -> list[dict]:
        source = f"OAPIF:{served_corpus.url}/ogcapi"
        command = [
            program("ogr2ogr"),
            "-f",
            "GeoJSON",
            "/vsistdout/",
            source,
            "all",
            "-oo",
            "PAGE_SIZE=90",
            *options,
        ]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["features"]

    everything = read()
    assert len({it["properties"]["id"] for it in everything}) == total(served_corpus)
    assert len(read("-spat", "-20", "30", "40", "70")) == total(served_corpus, "bbox=-20,30,40,70")
    services = sum(it["properties"]["type"] == "service" for it in everything)
    assert len(read("-where", "type = 'service'")) == services > 0
