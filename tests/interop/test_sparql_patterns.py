"""Whichever terms of a quad are given, the endpoint finds just the quads of the dump that have them."""

import itertools
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from pyoxigraph import Literal, Quad, QueryResultsFormat, parse_query_results

from support.broker import Broker
from support.linked_data import DEMO, Site, site

TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
FOLDERS = ("iso/ca-hnap", "iso/be-ngi-dov", "iso/uk-gemini23", "cerif/openaire-1.2", "dcat/geodcat-ap")
INDEXED = ("/title", "/description", "/identifier", "#keyword", "/doi", "/name")


@pytest.fixture(scope="module")
def served(new_broker: Callable[[], Broker], corpus: Path) -> Iterator[Site]:
    sources = {folder.replace("/", "-").replace(".", "-"): corpus / folder for folder in FOLDERS}
    with site(new_broker(), sources | {"demo": DEMO, "papers": corpus / "bibtex/publishers"}) as served:
        yield served


@pytest.fixture(scope="module")
def quads(served: Site) -> list[tuple]:
    return sorted((tuple(quad) for quad in served.dump()), key=lambda quad: str(Quad(*quad)))


def kind(served: Site, term: object) -> tuple[str, bool]:
    ours = f"<{served.url}/resource/"
    if str(term).startswith(ours):
        return str(term).removeprefix(ours).split("/")[0], "#" in str(term)
    return type(term).__name__, False


def sample(served: Site, quads: list[tuple], given: str) -> list[tuple]:
    """One quad for each predicate, class and kind of term that the given places have."""
    groups = defaultdict(list)
    for quad in quads:
        subject, predicate, value, _ = quad
        is_class = predicate.value == TYPE and "p" in given
        key = {"s": kind(served, subject), "p": predicate, "o": value if is_class else kind(served, value)}
        groups[tuple(key.get(place) for place in given)].append(quad)
    rng, each = random.Random(6), 1 if "p" in given else 3
    return [rng.choice(group) for group in groups.values() for _ in range(each)] if given else quads[:1]


def check(served: Site, quads: list[tuple], quad: tuple, given: str, in_graph: bool) -> None:
    places = "spog" if in_graph else "spo"
    terms = [str(term) if place in given else f"?{place}" for place, term in zip("spog", quad, strict=True)]
    pattern = " ".join(terms[:3])
    query = f"SELECT * {{ GRAPH {terms[3]} {{ {pattern} }} }}" if in_graph else f"SELECT * {{ {pattern} }}"
    matching = quads
    for at in map("spog".index, given):
        matching = [it for it in matching if it[at] == quad[at]]
    expected = {tuple(it[at] for at, place in enumerate(places) if place not in given) for it in matching}
    answer = parse_query_results(served.ask(query, "json"), QueryResultsFormat.JSON)
    found = Counter(tuple(row[place] for place in places if place not in given) for row in answer)
    assert found == Counter(expected), query


@pytest.mark.parametrize("given", ["".join(it) for n in range(4) for it in itertools.combinations("spo", n)])
def test_each_shape(served: Site, quads: list[tuple], given: str) -> None:
    for number, quad in enumerate(sample(served, quads, given)):
        check(served, quads, quad, given, in_graph=False)
        check(served, quads, quad, given + "g" * (number % 3 > 0), in_graph=True)


def test_each_text_that_is_looked_up_in_an_index(served: Site, quads: list[tuple]) -> None:
    indexed = [it for it in quads if it[1].value.endswith(INDEXED) and isinstance(it[2], Literal)]
    texts = {quad[1:3]: quad for quad in indexed}
    assert len(texts) > 300
    for quad in texts.values():
        check(served, indexed, quad, "po", in_graph=False)
