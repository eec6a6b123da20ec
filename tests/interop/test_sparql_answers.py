"""The endpoint answers as pyoxigraph does over /dump.nq."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from lxml import html
from pyoxigraph import (
    Literal,
    NamedNode,
    Quad,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    RdfFormat,
    Store,
    parse,
    parse_query_results,
)

from support.broker import Broker
from support.linked_data import DEMO, Site, site

SERIES = ("agile", "cosit", "giscience")
EUROPE = '"POLYGON((-25 34,45 34,60 55,45 72,-25 72,-25 34))"^^gsp:wktLiteral'
LAND_COVER = "<resource/item/5f0c1a52-7d3e-4b1a-9c55-0a1de0000001>"
VIEW_SERVICE = "<resource/item/5f0c1a52-7d3e-4b1a-9c55-0a1de0000002>"
AUTHOR = '?who foaf:name "Martin Raubal"'

QUERIES = {
    "services by producer": f"""SELECT ?service ?data {{ {LAND_COVER} dct:creator/foaf:name ?name .
        ?producer foaf:name ?name . ?data dct:creator ?producer . ?service dcat:servesDataset ?data }}""",
    "items by creator": f"SELECT ?item ?title {{ {AUTHOR} . ?item dct:creator ?who ; dct:title ?title }}",
    "authors in all three series": """SELECT DISTINCT ?name {
        GRAPH <graph/source/agile> { ?a dct:creator ?who } GRAPH <graph/source/cosit> { ?b dct:creator ?who }
        GRAPH <graph/source/giscience> { ?c dct:creator ?who } ?who foaf:name ?name }""",
    "affiliations by year": f"""SELECT DISTINCT ?year ?name {{ {AUTHOR} .
        ?it rdf:object ?who ; rdf:subject/foaf:name ?name ; dct:date ?year }} ORDER BY STR(?year) ?name""",
    "datasets within a polygon": f"""SELECT ?data {{ ?data a dcat:Dataset ; dct:spatial/dcat:bbox ?box
        FILTER(geof:sfWithin(?box, {EUROPE})) }}""",
    "disjoint": f"SELECT ?place {{ ?place dcat:bbox ?box FILTER(geof:sfDisjoint(?box, {EUROPE})) }}",
    "contains": """SELECT ?place { ?place dcat:bbox ?box
        FILTER(geof:sfContains(?box, "POINT(9.1 46.6)"^^gsp:wktLiteral)) }""",
    "one subject": f"SELECT * {{ {LAND_COVER} ?p ?o }}",
    "one object": f"SELECT * {{ ?s ?p {LAND_COVER} }}",
    "all of a person": f"SELECT ?p ?o {{ {AUTHOR} . ?who ?p ?o }}",
    "all that names a person": f"SELECT ?s ?p {{ {AUTHOR} . ?s ?p ?who }}",
    "keyword": 'SELECT * { ?s dcat:keyword "Earth and Environmental Science" }',
    "doi": 'SELECT * { ?s bibo:doi "10.1007/3-540-55966-3_2" ; dct:identifier ?id }',
    "title of a volume": 'SELECT * { ?paper dct:isPartOf [ dct:title "The European Information Society" ] }',
    "topics": "SELECT ?topic (COUNT(*) AS ?n) { ?s dct:subject ?topic } GROUP BY ?topic",
    "services": "SELECT * { ?s a dcat:DataService OPTIONAL { ?s dcat:endpointURL ?url } }",
    "people": "SELECT (COUNT(*) AS ?n) { ?s a foaf:Person }",
    "projects": "SELECT * { ?s a foaf:Project ; foaf:name ?name OPTIONAL { ?s schema:funder ?funder } }",
    "sets": "SELECT * { ?set a ore:Aggregation ; dct:title ?title }",
    "classes": "SELECT ?class (COUNT(*) AS ?n) { ?s a ?class } GROUP BY ?class",
    "predicates": "SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p",
    "triples by graph": "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g",
    "graphs": "SELECT * { GRAPH ?g {} }",
    "a name in each graph": f"SELECT * {{ GRAPH ?g {{ {AUTHOR} }} }}",
    "from": "SELECT * FROM <graph/source/demo> { ?s dct:title ?title }",
    "from named": "SELECT * FROM NAMED <graph/source/demo> { GRAPH ?g { ?s a dcat:Dataset } }",
    "author list": """SELECT ?author { ?paper bibo:doi "10.1007/978-3-540-72385-1_2" ;
        bibo:authorList/rdf:rest*/rdf:first ?author }""",
    "co-authors twice removed": f"SELECT DISTINCT ?it {{ {AUTHOR} . ?who foaf:knows/foaf:knows ?it }}",
    "closure": 'SELECT ?it { ?who foaf:name "Marco Painho" ; foaf:knows+ ?it }',
    "inverse and alternative": f"SELECT * {{ {LAND_COVER} ^dcat:servesDataset|dct:creator ?it }}",
    "no step or one": f"SELECT * {{ {VIEW_SERVICE} dcat:servesDataset? ?it }}",
    "negated set": f"SELECT * {{ {VIEW_SERVICE} !(rdf:type|dct:title) ?it }}",
    "optional": "SELECT * { ?s a dcat:Dataset OPTIONAL { ?s dct:issued ?on FILTER(STR(?on) > '2015') } }",
    "not exists": "SELECT * { ?s a dcat:Dataset FILTER NOT EXISTS { ?s dcat:distribution ?it } }",
    "minus": "SELECT * { ?s a dcat:Dataset MINUS { ?s dct:license ?it } }",
    "union": "SELECT * { { ?s a dcat:DataService } UNION { ?s a foaf:Project } ?s ?p ?o }",
    "values": f"SELECT * {{ VALUES ?s {{ {LAND_COVER} {VIEW_SERVICE} <urn:none> }} ?s dct:title ?title }}",
    "having": """SELECT ?who (COUNT(DISTINCT ?paper) AS ?n) { ?who foaf:publications ?paper }
        GROUP BY ?who HAVING(COUNT(*) > 5) ORDER BY DESC(?n) ?who""",
    "aggregates": """SELECT (MIN(?n) AS ?a) (MAX(?n) AS ?b) (SUM(?n) AS ?c) (SUM(DISTINCT ?n) AS ?d)
        (STRLEN(GROUP_CONCAT(?page; separator=", ")) AS ?e)
        { ?s bibo:pageStart ?page FILTER(REGEX(?page, "^[0-9]+$")) BIND(xsd:integer(?page) AS ?n) }""",
    "subquery": """SELECT ?name ?n { ?who foaf:name ?name { SELECT ?who (COUNT(*) AS ?n)
        { ?s dct:creator ?who } GROUP BY ?who ORDER BY DESC(?n) ?who LIMIT 5 } }""",
    "slice": "SELECT ?s { ?s a bibo:Document } ORDER BY DESC(?s) OFFSET 30 LIMIT 7",
    "replace": """SELECT (REPLACE(?title, "(l)and", "$1-$1", "i") AS ?it)
        { ?s a dcat:Dataset ; dct:title ?title FILTER(langMatches(LANG(?title), "en")) }""",
    "construct": """CONSTRUCT { ?data <urn:servedBy> ?service }
        { ?service dcat:servesDataset ?data }""",
    "ask, yes": f"ASK {{ {VIEW_SERVICE} dcat:servesDataset {LAND_COVER} }}",
    "ask, no": f"ASK {{ {LAND_COVER} dcat:servesDataset ?it }}",
    "ask of no graph": "ASK { GRAPH <graph/source/none> { ?s ?p ?o } }",
    "describe": f"DESCRIBE {LAND_COVER}",
    "describe by pattern": f"DESCRIBE ?who {{ {AUTHOR} }}",
}


@pytest.fixture(scope="module")
def served(new_broker: Callable[[], Broker], corpus: Path) -> Iterator[Site]:
    sources = {name: corpus / f"bibtex/linkedscience-rebuilt/{name}.bib" for name in SERIES}
    sources |= {"demo": DEMO, "pdok": corpus / "iso/nl-pdok", "cerif": corpus / "cerif/openaire-1.2"}
    with site(new_broker(), sources) as served:
        yield served


@pytest.fixture(scope="module")
def store(served: Site) -> Store:
    store, quads = Store(), served.dump()
    store.extend(quads)
    # pyoxigraph's own union has a triple once for each graph.
    store.extend(Quad(*quad.triple) for quad in quads)
    return store


@pytest.fixture(scope="module")
def prefixes(served: Site) -> dict[str, str]:
    page = html.fromstring(served.get(f"{served.url}/sparql", "text/html").content)
    return {term.text.rstrip(":"): term.getnext().text for term in page.iter("dt")}


def canonical(term: object) -> object:
    """A store rewrites numbers and times in their canonical form."""
    if not isinstance(term, Literal) or term.language or term.datatype.value.endswith("#string"):
        return term
    store = Store()
    store.add(Quad(NamedNode("urn:s"), NamedNode("urn:p"), term))
    return next(iter(store)).object


def rows(solutions: QuerySolutions) -> list[object]:
    names = sorted(variable.value for variable in solutions.variables)
    return [tuple((name, canonical(row[name])) for name in names) for row in solutions]


@pytest.mark.parametrize("name", QUERIES)
def test_same_answer(served: Site, store: Store, prefixes: dict[str, str], name: str) -> None:
    query = QUERIES[name]
    expected = store.query(query, base_iri=f"{served.url}/", prefixes=prefixes)
    if isinstance(expected, QueryBoolean):
        answer = parse_query_results(served.ask(query, "json"), QueryResultsFormat.JSON)
        assert bool(answer) == bool(expected) == name.endswith("yes")
        return
    if isinstance(expected, QuerySolutions):
        theirs = rows(expected)
        ours = rows(parse_query_results(served.ask(query, "json"), QueryResultsFormat.JSON))
    else:
        theirs = [tuple(triple) for triple in expected]
        graph = parse(served.ask(query, "ntriples"), RdfFormat.N_TRIPLES)
        ours = [tuple(map(canonical, quad.triple)) for quad in graph]
    assert theirs, "the query tests nothing"
    assert Counter(ours) == Counter(theirs)
    if "ORDER BY" in query.rpartition("}")[2]:
        assert ours == theirs
