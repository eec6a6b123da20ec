"""Capabilities and THREDDS catalogues of real servers, beside OWSLib's reading of them."""

import functools
import json
from http.server import SimpleHTTPRequestHandler
from pathlib import Path

import pytest
from lxml import etree
from owslib.wcs import WebCoverageService
from owslib.wfs import WebFeatureService
from owslib.wms import WebMapService

from support import processes
from support.broker import Broker
from support.prerequisites import corpus_names
from support.schemas import CSW_ISO, Schemas

CLIENTS = {"wms": WebMapService, "wfs": WebFeatureService, "wcs": WebCoverageService}


def features(broker: Broker) -> list[dict]:
    return json.loads(broker.export("geojson"))["features"]


def plain(text: str | None) -> str:
    return " ".join((text or "").split())


@pytest.mark.parametrize("name", corpus_names("services/w*/*.xml"))
def test_layers_agree_with_owslib(broker: Broker, corpus: Path, schemas: Schemas, name: str) -> None:
    file = corpus / name
    # OWSLib cannot read past the false byte order mark of one file, and takes WCS 1.1.1 only in a namespace
    # that the standard has given up.
    content = file.read_bytes().removeprefix(b"\xff\xfe")
    root = etree.fromstring(content, etree.XMLParser(resolve_entities=False))
    if (version := root.get("version")) == "1.1.1":
        content = content.replace(b'"http://www.opengis.net/wcs/1.1"', b'"http://www.opengis.net/wcs/1.1.1"')
    theirs = CLIENTS[file.parent.name]("http://127.0.0.1:9/", version=version, xml=content).contents
    with processes.in_thread(functools.partial(SimpleHTTPRequestHandler, directory=file.parent)) as url:
        assert "(ogc-service)" in broker.run("add", f"{url}/{file.name}", "--name", "main").stdout
        assert broker.harvest()["main"].added == len(theirs) + 1
    ours = {
        it["links"][0].get("title"): it for it in features(broker) if it["properties"]["type"] == "dataset"
    }
    assert set(ours) == set(theirs)
    for key, layer in theirs.items():
        properties, box = ours[key]["properties"], getattr(layer, "boundingBoxWGS84", None)
        assert properties["title"] == (plain(layer.title) or key)
        assert (
            plain(properties.get("description")) == plain(getattr(layer, "abstract", None))
            or not layer.abstract
        )
        words = {
            word.strip() for it in getattr(layer, "keywords", None) or [] for word in (it or "").splitlines()
        }
        assert set(properties.get("keywords", [])) >= words - {""}
        if box and all(abs(edge) <= limit for edge, limit in zip(box, (180, 90, 180, 90), strict=False)):
            assert ours[key]["bbox"] == pytest.approx(box[:4])
    broker.run("export", "--to", "iso19139", "--out", "iso")
    assert schemas.faults_in_files(CSW_ISO, list((broker.folder / "iso").iterdir())) == []


@pytest.mark.parametrize("name", corpus_names("services/thredds/*.xml"))
def test_a_catalogue_gives_its_datasets_or_a_reason(broker: Broker, corpus: Path, name: str) -> None:
    root = etree.parse(corpus / name)
    resolvers = {it.get("name") for it in root.iter("{*}service") if it.get("serviceType") == "Resolver"}
    expected = {
        plain(it.get("name"))
        for it in root.iter("{*}dataset")
        if (it.get("urlPath") or it.find("{*}access") is not None)
        and (it.findtext("{*}serviceName") or it.get("serviceName")) not in resolvers
    }
    broker.configure("main", corpus / name)
    run = broker.harvest()["main"]
    assert run.added or "references are followed" in broker.sources()["main"]["rejected"][0]["message"]
    datasets = [it for it in features(broker) if it["properties"]["type"] == "dataset"]
    assert {it["properties"]["title"] for it in datasets} == expected
