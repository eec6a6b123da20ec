"""The forms of the corpus's records parse, and all say the same.

pyoxigraph reads every form of a share of the records, and rdflib of a third of those.
With LINKED_DATA_ALL=1 both read every form of every record.
"""

import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
import rdflib
from lxml import html
from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, Triple, parse

from support.broker import Broker
from support.linked_data import Site, site

FOLDERS = ("iso", "iso19115-3", "dcat", "cerif", "oai", "bibtex")
FORMS = {
    "text/turtle": RdfFormat.TURTLE,
    "text/n3": RdfFormat.N3,
    "application/rdf+xml": RdfFormat.RDF_XML,
    "application/n-triples": RdfFormat.N_TRIPLES,
    "application/ld+json": RdfFormat.JSON_LD,
}
IS_WHOLE = bool(os.environ.get("LINKED_DATA_ALL"))


@pytest.fixture(scope="module")
def served(new_broker: Callable[[], Broker], corpus: Path) -> Iterator[Site]:
    with site(new_broker(), {folder: corpus / folder for folder in FOLDERS}) as served:
        yield served


@pytest.fixture(scope="module")
def dump(served: Site) -> set[Quad]:
    return served.dump()


def spread(things: list[str], most: int) -> list[str]:
    assert things
    return things if IS_WHOLE else things[:: len(things) // most + 1]


def rdfa(page: html.HtmlElement) -> set[Triple]:
    def value(element: html.HtmlElement) -> NamedNode | Literal:
        if resource := element.get("resource"):
            return NamedNode(resource)
        if datatype := element.get("datatype"):
            return Literal(str(element.text_content()), datatype=NamedNode(datatype))
        language = element.xpath("string(ancestor-or-self::*[@lang][1]/@lang)")
        return Literal(str(element.text_content()), language=str(language) or None)

    return {
        Triple(NamedNode(section.get("about")), NamedNode(element.get("property")), value(element))
        for section in page.xpath("//*[@about]")
        for element in section.xpath(".//*[@property]")
    }


@pytest.mark.parametrize(
    ("kind", "most"), [("item", 150), ("person", 8), ("organization", 8), ("project", 5)]
)
def test_forms_agree(served: Site, dump: set[Quad], kind: str, most: int) -> None:
    dumped = {quad.triple for quad in dump}
    for number, thing in enumerate(spread(served.things(dump, kind), most)):
        reply = served.get(thing, "text/html")
        page = html.fromstring(reply.text)
        graphs = []
        for link in page.xpath("//link[@rel='alternate']"):
            body = served.get(link.get("href")).content
            graphs.append({quad.triple for quad in parse(body, FORMS[link.get("type")])})
            if IS_WHOLE or number % 3 == 0:
                graph = rdflib.Graph().parse(data=body, format=link.get("type"))
                assert (rdflib.URIRef(thing), rdflib.RDF.type, None) in graph
                assert len(graph) == len(graphs[0]), link.get("href")
        assert len(graphs) == len(FORMS)
        assert all(graph == graphs[0] for graph in graphs), thing
        assert rdfa(page) == graphs[0] & dumped, thing
        script = page.xpath("//script[@type='application/ld+json']")[0].text
        assert json.loads(script)["name"]
        name = NamedNode(thing), NamedNode("https://schema.org/name")
        assert name in [(quad.subject, quad.predicate) for quad in parse(script, RdfFormat.JSON_LD)]
