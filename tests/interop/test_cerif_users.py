"""The two walk-throughs of docs/cerif.md, with other people's servers and clients."""

import shutil
from collections.abc import Callable

from owslib.csw import CatalogueServiceWeb
from owslib.fes import And, BBox, PropertyIsLike
from owslib.opensearch import OpenSearch

from support.broker import Broker, Run
from support.corpus import Served
from support.nginx import Nginx
from support.prerequisites import PROJECT
from support.reading import GMD
from support.records import titles
from support.schemas import CERIF, Schemas


def test_a_portal_finds_the_products_of_a_cris_as_iso(broker: Broker, nginx: Nginx) -> None:
    shutil.copytree(PROJECT / "broker/demo/cerif", nginx.root / "cerif")
    broker.run("add", f"{nginx.url}/cerif/", "--name", "cris")

    with broker.serve() as url:
        broker.wait_for_harvests(1)
        csw = CatalogueServiceWeb(f"{url}/csw")
        wanted = And([PropertyIsLike("csw:AnyText", "%temperature%"), BBox([45, 10, 46, 11])])
        csw.getrecords2([wanted], outputschema=GMD, esn="full")

    assert list(csw.records) == ["cris:lake-temperature"]
    record = csw.records["cris:lake-temperature"]
    about = record.identification[0]
    assert about.title == "Water temperature of Lake Garda (sample)"
    assert about.topiccategory == ["inlandWaters"]
    assert (about.bbox.minx, about.bbox.maxy) == ("10.5", "45.9")
    assert (about.temporalextent_start[:10], about.temporalextent_end[:10]) == ("2018-04-01", "2021-12-31")
    # These two come from the other file.
    assert [(it.organization, it.email) for it in record.contact] == [
        ("Example Institute of Limnology", "lakes@example.org")
    ]
    assert b"Warming of the southern Alpine lakes" in record.xml


def test_a_researcher_imports_a_search_as_cerif(
    served_corpus: Served, new_broker: Callable[[], Broker], schemas: Schemas
) -> None:
    client = OpenSearch(f"{served_corpus.url}/opensearch/description.xml")
    question = {"q": "water", "bbox": "-10,35,30,70", "count": "15"}
    found = client.search("application/geo+json", **question)
    expected = {feature["id"]: feature["properties"]["title"] for feature in found["features"]}
    reply = client.search("application/cerif+xml", **question)

    assert int(reply.headers["X-Total-Count"]) == found["numberMatched"] > len(expected) == 15
    assert "startIndex=16" in reply.links["next"]["url"]
    assert schemas.faults(CERIF, reply.content) == []
    assert len(client.search("application/atom+xml", **question)["features"]) == 15

    cris = new_broker()
    cris.run("add", reply.url, "--name", "found")
    assert cris.harvest() == {"found": Run(added=15)}
    assert titles(cris.export("csw-record")) == expected
    assert cris.harvest() == {"found": Run(unchanged=15)}
