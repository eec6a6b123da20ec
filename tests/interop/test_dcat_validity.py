"""The corpus, served as DCAT, is valid but for the mandatory facts that records lack.

Run with `-s` to see how many lack each.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyshacl
import pytest
import requests
from jsonschema import Draft4Validator
from pyoxigraph import Literal, NamedNode, RdfFormat, parse
from rdflib import DCAT, DCTERMS, FOAF, RDF, SH, Graph
from rdflib import Literal as RdflibLiteral

from support.broker import Broker

FOLDERS = ("iso", "iso19115-3", "dcat", "cerif", "oai", "bibtex")
PAGE = 1000


def get(url: str, **parameters: str | int) -> bytes:
    with requests.Session() as session:
        session.trust_env = False
        reply = session.get(url, params=parameters, timeout=120)
    reply.raise_for_status()
    return reply.content


@pytest.fixture(scope="module")
def url(new_broker: Callable[[], Broker], corpus: Path) -> Iterator[str]:
    broker = new_broker()
    for folder in FOLDERS:
        broker.configure(folder, corpus / folder)
    assert all(run.added for run in broker.harvest().values())
    (broker.folder / "isobroker.toml").write_text("")
    with broker.serve() as url:
        yield url


@pytest.fixture(scope="module")
def catalogue(url: str) -> Any:
    return json.loads(get(f"{url}/data.json"))


def test_data_json_lacks_only_unknown_facts(catalogue: Any, corpus: Path) -> None:
    folder = corpus.parent / "schemas/dcat-us/non-federal-v1.1"
    head = json.loads((folder / "catalog.json").read_bytes())
    del head["properties"]["dataset"]["items"]
    Draft4Validator(head).validate(catalogue | {"dataset": catalogue["dataset"][:1]})
    validator = Draft4Validator(json.loads((folder / "dataset-non-federal.json").read_bytes()))
    lacking: Counter[str] = Counter()
    others, valid = [], 0
    for dataset in catalogue["dataset"]:
        errors = list(validator.iter_errors(dataset))
        valid += not errors
        for error in errors:
            if error.validator == "required" and not error.path:
                lacking[error.message.split("'")[1]] += 1
            else:
                others.append((dataset["identifier"], error.json_path, error.message[:200]))

    print(f"\ndata.json: {valid} of {len(catalogue['dataset'])} valid; lacking {dict(lacking)}")
    assert others == []
    assert set(lacking) <= {"title", "description", "publisher", "contactPoint", "accessLevel"}
    assert valid > 500


Descriptions = dict[Any, set[tuple[Any, Any]]]


def alike(descriptions: Descriptions) -> list[list[Any]]:
    """Groups the subjects that the shapes cannot tell apart, since pyshacl is too slow for all.

    The shapes test only classes, kinds of node, datatypes, and whether there is none, one or more.
    """
    classes = {
        subject: frozenset(value for predicate, value in said if predicate.value == str(RDF.type))
        for subject, said in descriptions.items()
    }
    groups = defaultdict(list)
    for subject, said in descriptions.items():
        kinds = Counter(
            (predicate, value.datatype if isinstance(value, Literal) else classes.get(value))
            for predicate, value in said
        )
        groups[classes[subject], frozenset((kind, count > 1) for kind, count in kinds.items())].append(
            subject
        )
    return list(groups.values())


def test_rdf_lacks_only_unknown_facts(url: str, catalogue: Any, corpus: Path) -> None:
    shapes = Graph().parse(corpus.parent / "schemas/dcat-ap/shapes.ttl")
    tested = {str(RDF.type), *map(str, shapes.objects(None, SH.path))}
    datasets = catalogue["dataset"]
    descriptions: Descriptions = defaultdict(set)
    typed = set()
    for page in range(1, len(datasets) // PAGE + 2):
        for subject, predicate, value, _ in parse(
            get(f"{url}/data.ttl", page=page, page_size=PAGE), RdfFormat.TURTLE
        ):
            assert isinstance(subject, NamedNode)
            assert subject.value.startswith(url)
            if predicate.value in tested:
                descriptions[subject].add((predicate, value))
            if isinstance(value, Literal) and not value.datatype.value.lower().endswith("string"):
                typed.add(value)
    groups = {group[0].value: group for group in alike(descriptions)}
    lines = set()
    for subject, *_ in groups.values():
        for predicate, value in descriptions[subject]:
            lines.add(f"{subject} {predicate} {value} .")
            if predicate.value == str(FOAF.primaryTopic) or predicate.value == str(FOAF.isPrimaryTopicOf):
                lines |= {f"{value} {p} {o} ." for p, o in descriptions[value] if p.value == str(RDF.type)}
    graph = Graph().parse(data="\n".join(lines), format="nt")

    _, report, _ = pyshacl.validate(graph, shacl_graph=shapes)

    lacking: dict[Any, set[str]] = {DCTERMS.title: set(), DCTERMS.description: set(), DCAT.endpointURL: set()}
    others = []
    for result in report.subjects(SH.resultSeverity, SH.Violation):
        path, node = report.value(result, SH.resultPath), str(report.value(result, SH.focusNode))
        is_absent = report.value(result, SH.sourceConstraintComponent) == SH.MinCountConstraintComponent
        if node in groups and is_absent and path in lacking:
            lacking[path] |= {subject.value for subject in groups[node]}
        elif node in groups:
            others.append((node, str(path), str(report.value(result, SH.resultMessage))[:200]))
    valid = len(datasets) - len(set().union(*lacking.values()))
    counts = {graph.qname(path): len(nodes) for path, nodes in lacking.items()}
    print(f"\nDCAT-AP: {valid} of {len(datasets)} valid; lacking {counts}")
    assert others == []
    assert [it for it in typed if RdflibLiteral(it.value, datatype=it.datatype.value).ill_typed] == []
    assert all(NamedNode(dataset["@id"]) in descriptions for dataset in datasets)
    # The shapes do not demand a description of a service.
    untitled = {dataset["@id"] for dataset in datasets if "title" not in dataset}
    undescribed = {it["@id"] for it in datasets if "description" not in it and it.get("type") != "service"}
    assert (lacking[DCTERMS.title], lacking[DCTERMS.description]) == (untitled, undescribed)


def test_the_three_syntaxes_say_the_same(url: str) -> None:
    def statements(extension: str, syntax: RdfFormat) -> set[str]:
        quads = parse(get(f"{url}/data.{extension}", source="iso", page_size=PAGE), syntax)
        return {str(quad) for quad in quads if "/hydra/" not in str(quad)}

    turtle = statements("ttl", RdfFormat.TURTLE)
    assert len(turtle) > 10_000
    assert statements("rdf", RdfFormat.RDF_XML) ^ turtle == set()
    assert statements("jsonld", RdfFormat.JSON_LD) ^ turtle == set()
