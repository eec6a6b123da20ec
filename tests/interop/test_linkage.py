"""Reconciliation against published labels, with the default settings. Run with -s to see the figures."""

import itertools
import random
import re
from collections.abc import Callable
from pathlib import Path

import pytest

from support import linkage
from support.broker import Broker
from support.linkage import Row, Score


def load(broker: Broker, **bibliographies: str) -> None:
    for name, text in bibliographies.items():
        (broker.folder / f"{name}.bib").write_text(text)
        broker.configure(name, broker.folder / f"{name}.bib")
    broker.harvest()


def link_dblp_and_acm(broker: Broker, corpus: Path, spoil: Callable[[Row], Row]) -> Score:
    folder = corpus / "linkage/dblp-acm"
    dblp, acm = linkage.rows(folder / "DBLP2.csv", "latin-1"), map(spoil, linkage.rows(folder / "ACM.csv"))
    load(
        broker,
        dblp=linkage.bibliography(map(linkage.citation, dblp)),
        acm=linkage.bibliography(map(linkage.citation, acm)),
    )
    with broker.serve() as base:
        found = {(a, b) for a, b in linkage.links(base, "item") if a < b}
    mapping = linkage.rows(folder / "DBLP-ACM_perfectMapping.csv")
    return Score.of(found, {(f"acm:{row['idACM']}", f"dblp:{row['idDBLP']}") for row in mapping})


def test_dblp_and_acm_are_linked(broker: Broker, corpus: Path) -> None:
    score = link_dblp_and_acm(broker, corpus, lambda row: row)
    print(f"\nDBLP-ACM: {score}")
    assert score.precision >= 0.98
    assert score.f1 >= 0.97


def test_damaged_citations_are_linked(broker: Broker, corpus: Path) -> None:
    chance = random.Random(7)
    score = link_dblp_and_acm(broker, corpus, lambda row: linkage.damaged(row, chance))
    print(f"\nDBLP-ACM, with ACM damaged: {score}")
    assert score.precision >= 0.95
    assert score.recall >= 0.8


def test_affiliations_land_near_their_published_coordinates(broker: Broker, corpus: Path) -> None:
    def letters(name: str) -> str:
        return re.sub(r"\W|_", "", name)

    stated = {}
    for path in (corpus / "linkage/spatial-linkedscience").glob("*.ttl"):
        statement = r"^<([^>]*/affiliation/[^>]*)> (foaf:name|geo:lat|geo:long) (.*) \.\s*$"
        for subject, predicate, value in re.findall(statement, path.read_text(), re.MULTILINE):
            stated.setdefault(subject, {})[predicate] = value.strip('"')
    published = {
        letters(it["foaf:name"]): (float(it["geo:long"]), float(it["geo:lat"]))
        for it in stated.values()
        if len(it) == 3
    }
    broker.configure("papers", corpus / "bibtex/linkedscience-rebuilt")
    broker.harvest()
    with broker.serve() as base:
        places = linkage.positions(base)
        names = linkage.select(base, "SELECT DISTINCT ?o ?name { ?o foaf:member [] ; foaf:name ?name }")
    known = [
        (linkage.last_segment(iri), published[letters(name)])
        for iri, name in names
        if letters(name) in published
    ]
    near = sum(key in places and linkage.kilometres(places[key], point) <= 50 for key, point in known)
    print(
        f"\nWithin 50 km: {near} of {len(known)} ({near / len(known):.1%}); {len(names)} affiliations in all"
    )
    assert len(known) > 540
    assert near / len(known) >= 0.92


@pytest.mark.parametrize("split", ["train", "test"])
def test_organisations_are_linked_better_than_by_the_baseline(
    broker: Broker, corpus: Path, split: str
) -> None:
    rows = linkage.rows(corpus / "linkage/s2aff/gold_affiliation_annotations.csv")
    rows = [row for row in rows if row["split"] == split]
    entries = (
        # In BibTeX a semicolon would start another affiliation.
        (
            str(number),
            {
                "author": "Sample",
                "year": "2020",
                "affiliation": row["original_affiliation"].replace(";", ","),
            },
        )
        for number, row in enumerate(rows)
    )
    load(broker, papers=linkage.bibliography(entries))
    with broker.serve() as base:
        members = linkage.select(base, "SELECT ?o ?paper { ?m rdf:subject ?o ; prov:wasDerivedFrom ?paper }")
        found, places = linkage.closure(linkage.links(base, "organization")), linkage.positions(base)
    row_of = {linkage.last_segment(iri): rows[int(paper.rsplit("%3A", 1)[1])] for iri, paper in members}
    labels = {key: linkage.labels(row) for key, row in row_of.items()}
    true = {(a, b) for a, b in itertools.combinations(sorted(labels), 2) if labels[a] & labels[b]}
    names = {key: row["original_affiliation"] for key, row in row_of.items()}
    ours, baseline = Score.of(found, true), Score.of(linkage.baseline(names, places, 0.5), true)
    print(f"\ns2aff {split}: {ours}; baseline: {baseline}")
    assert ours.precision >= 0.95
    assert ours.f1 > baseline.f1
