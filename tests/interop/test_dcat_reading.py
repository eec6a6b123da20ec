"""Every DCAT file gives its records or a reason, and the titles are those that json and rdflib read."""

import json
from pathlib import Path
from typing import Any

import pytest
from lxml import etree
from rdflib import DCAT, DCTERMS, RDF, BNode, Dataset, Graph, URIRef
from rdflib.plugins.parsers.notation3 import BadSyntax

from support.broker import Broker
from support.prerequisites import corpus_names

SYNTAXES = {".ttl": "turtle", ".rdf": "xml", ".xml": "xml", ".jsonld": "json-ld"}
CLASSES = (DCAT.Dataset, DCAT.DatasetSeries, DCAT.DataService)


def plain(title: object) -> str:
    return " ".join(str(title or "").split())


def titles_in_json(document: Any) -> list[set[str]]:
    lists = (
        [document]
        if isinstance(document, list)
        else [document.get(key, []) for key in ("dataset", "service")]
    )
    return [{plain(dataset.get("title"))} for datasets in lists for dataset in datasets if dataset]


def titles_in_rdf(path: Path, corpus: Path) -> list[set[str]]:
    """The titles of each resource that is described, in all languages."""
    content = path.read_bytes()
    if path.suffix == ".jsonld":
        document = json.loads(content)
        if isinstance(document, dict) and isinstance(context := document.get("@context"), str):
            # rdflib would fetch it.
            is_ap = "DCAT-AP" in context
            copy = corpus / (
                "dcat/dcat-ap/context.jsonld" if is_ap else "../schemas/dcat-us/v1.1/catalog.jsonld"
            )
            content = json.dumps(document | json.loads(copy.read_bytes())).encode()
    contents = [content]
    if SYNTAXES[path.suffix] == "xml":
        # A CSW reply holds several graphs.
        contents = [etree.tostring(it) for it in etree.fromstring(content).iter(f"{{{RDF}}}RDF")]
    graph = Graph()
    for content in contents:
        dataset = Dataset()
        dataset.parse(data=content, format=SYNTAXES[path.suffix], publicID="https://example.org/")
        graph += (quad[:3] for quad in dataset.quads())
    resources = {it for kind in CLASSES for it in graph.subjects(RDF.type, kind)}
    resources |= set(graph.objects(None, DCAT.dataset))
    if len(contents) > 1:
        # Each graph of a CSW reply is one record, as the reply counts them.
        resources &= set(graph.objects(None, URIRef("http://xmlns.com/foaf/0.1/primaryTopic")))
    # A distribution's service without any name is a part of that distribution.
    resources -= {
        service
        for service in graph.objects(None, DCAT.accessService)
        if isinstance(service, BNode)
        and not {DCTERMS.title, DCTERMS.identifier} & {*graph.predicates(service)}
    }
    return [
        {plain(title) for title in graph.objects(resource, DCTERMS.title)} or {""}
        for resource in resources
        if set(graph.predicates(resource)) - {RDF.type}
    ]


@pytest.mark.parametrize("name", corpus_names("dcat/*/*"))
def test_we_read_what_json_and_rdflib_read(broker: Broker, corpus: Path, name: str) -> None:
    path = corpus / name

    done = broker.run("convert", path, "--to", "dcat-json", check=False)

    empty = 0
    if path.suffix == ".json":
        original = json.loads(path.read_bytes())
        theirs = titles_in_json(original)
        empty = original.get("dataset", []).count({}) if isinstance(original, dict) else 0
    else:
        try:
            theirs = titles_in_rdf(path, corpus)
        except BadSyntax:
            assert (done.returncode, "not valid Turtle" in done.stderr) == (1, True)
            return
    assert done.stderr.count("it is an empty record") == empty
    if not theirs:
        assert (done.returncode, path.name in done.stderr) == (1, True)
        return
    document = json.loads(done.stdout)
    ours = [plain(dataset.get("title")) for dataset in document.get("dataset", [document])]
    assert (done.returncode, len(ours)) == (min(empty, 1), len(theirs)), done.stderr
    assert set(ours) <= set().union(*theirs)
    assert all(titles & set(ours) for titles in theirs)
