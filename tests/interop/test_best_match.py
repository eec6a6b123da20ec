"""Best-match search on real multilingual records and on judged queries, with both engines."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest
import requests

from support import opensearch, prerequisites, processes
from support.broker import Broker

GROUNDWATER_IN_GERMAN = "Kartenwerk der Grundwassermessstellen (Region Dresden)"
DRESDEN = "13.57,50.97,13.97,51.18"
# A little below the figures in docs/search.md.
FLOORS = {"acordar": 0.535, "cacm": 0.52, "cranfield": 0.40}


@pytest.fixture(scope="module", params=["embedded", "cluster"])
def on_engine(request: pytest.FixtureRequest, new_broker: Callable[[], Broker]) -> Callable[[], Broker]:
    if request.param == "embedded":
        return new_broker
    return lambda: opensearch.on([request.getfixturevalue("search_node")], new_broker())


@pytest.fixture(scope="module")
def harvested(on_engine: Callable[[], Broker], corpus: Path) -> Broker:
    broker = on_engine()
    broker.configure("iso", corpus / "iso")
    broker.harvest()
    return broker


@pytest.fixture(scope="module")
def base(harvested: Broker) -> Iterator[str]:
    with harvested.serve("--config", os.devnull, "--data-dir", "data") as url:
        yield url


def search(base: str, text: str = "", **parameters: Any) -> Any:
    parameters = {"q": text, "match": "best", "format": "geojson", "count": 100, **parameters}
    reply = requests.get(f"{base}/opensearch", params=parameters, timeout=processes.PATIENCE)
    assert reply.status_code == 200, reply.text
    return reply.json()


def titles(found: Any) -> list[str]:
    return [feature["properties"]["title"] for feature in found["features"]]


def identifiers(found: Any) -> set[str]:
    return {feature["id"] for feature in found["features"]}


def test_a_word_is_found_in_every_compound(base: str) -> None:
    listing = requests.get(f"{base}/ogcapi/collections/all/items?limit=1000", timeout=processes.PATIENCE)
    having = {
        feature["id"]
        for feature in listing.json()["features"]
        if "wasser" in str([feature["properties"].get(it) for it in ("title", "description")]).lower()
    }
    assert len(having) >= 10
    assert having <= identifiers(search(base, "Wasser"))
    assert not having <= identifiers(search(base, "Wasser", match="all"))


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Lärm Eisenbahn", "Lärmbelastung durch Eisenbahnverkehr Nacht"),
        ("Eisenbahnlärm", "Lärmbelastung durch Eisenbahnverkehr Nacht"),
        ("grondwater meetnet", "Grondwatermeetnetten"),
        ("salama havainnot", "Salamahavainnot"),
        ("Which datasets are there about world mineral statistics?", "World Mineral Statistics Dataset"),
        ("https://doi.org/10.5067/obbhq5w22hme", "SMAP L3 Radiometer Global Daily 36 km"),
        ("doi:10.60623/82TRLEUE", "Cloncurry METAL"),
        ("BGS (2012): World Mineral Statistics Dataset. Nottingham, SMAP Radar.", "World Mineral Statistics"),
        ("cadastre Rennes", "Cadastre 2018 en Bretagne"),
        ("Peltokasvien sivuvirrat 2015", "Peltokasvien sivuvirrat 2015"),
    ],
)
def test_the_record_that_is_meant_comes_first(base: str, text: str, first: str) -> None:
    assert titles(search(base, text))[0].startswith(first)


def test_forms_of_a_french_word_find_the_same_records(base: str) -> None:
    masculine, feminine, plain = (
        identifiers(search(base, it)) for it in ("réalisés", "réalisées", "realises")
    )
    assert len(masculine) >= 5
    assert masculine == feminine <= plain


def test_a_typo_is_corrected_from_the_catalogue(base: str) -> None:
    typed = search(base, "Gewässerschutzkrate")
    assert (titles(typed)[0], typed["correctedQuery"]) == ("Gewässerschutzkarte", "gewasserschutzkarte")


def test_operators(base: str) -> None:
    radar, radiometer, smap = (
        identifiers(search(base, it, match="all")) for it in ("radar", "radiometer", "smap")
    )
    assert radar | radiometer <= identifiers(search(base, "radar OR radiometer"))
    assert radiometer <= identifiers(search(base, "radiom*"))
    assert set() < identifiers(search(base, "smap -radar")) == smap - radar < smap


def test_a_year_matches_periods(base: str) -> None:
    covering = identifiers(search(base, "temperature", match="all", start="1993", end="1993"))
    assert covering - identifiers(search(base, "temperature 1993", match="all"))
    found = search(base, "temperature 1993")
    assert covering <= {feature["id"] for feature in found["features"][: found["numberComplete"]]}


def test_the_catalogue_teaches_translations(base: str) -> None:
    assert GROUNDWATER_IN_GERMAN in titles(search(base, "groundwater"))
    assert GROUNDWATER_IN_GERMAN not in titles(search(base, "groundwater", match="all"))


def test_gemet_translates(harvested: Broker, corpus: Path, base: str) -> None:
    files = [str(corpus / f"thesauri/gemet-{language}.rdf") for language in ("en", "de")]
    (harvested.folder / "gemet.toml").write_text(f"[reconcile]\nthesauri = {json.dumps(files)}\n")
    found = harvested.run("search", "--config", "gemet.toml", "--best", "--limit", "2", "land consolidation")
    assert found.stdout.count("FlurbG") == 2
    assert "FlurbG" not in "".join(titles(search(base, "land consolidation", count=2)))


def test_the_data_of_a_country_comes_before_that_of_the_world(base: str) -> None:
    found = search(base, bbox=DRESDEN, count=10)
    widths = [feature["bbox"][2] - feature["bbox"][0] for feature in found["features"]]
    assert len(widths) == 10
    assert all(0 < width < 15 for width in widths)


@pytest.mark.parametrize(
    ("place", "understood"),
    [
        ("North Sea", "North Sea (sea)"),
        ("Bavaria", "Bavaria (region), Germany"),
        ("Bayern", "Bavaria (region), Germany"),
        ("Alps", "Alps (natural)"),
        ("Mediterranean", "Mediterranean Sea (sea)"),
        ("Europe", "Europe (continent)"),
    ],
)
def test_a_place_is_understood(base: str, place: str, understood: str) -> None:
    found = search(base, place=place, count=1)
    assert found["numberMatched"] > 0
    assert found["places"][0]["name"] == understood


def test_a_page_lists_similar_records(base: str) -> None:
    page = requests.get(f"{base}/page/item/L2_SM_A", timeout=processes.PATIENCE).text
    similar = re.findall(r"<a [^>]*>([^<]+)", page.partition('id="similar"')[2].partition("</section>")[0])
    assert len(similar) == 5
    assert all("SMAP" in title for title in similar[:3])


def test_judged_searches_score_above_the_baseline(on_engine: Callable[[], Broker], corpus: Path) -> None:
    broker = on_engine()
    script = prerequisites.PROJECT / "tests/bench/relevance.py"
    folders = [corpus / "relevance" / name for name in FLOORS]
    # The cluster is slow, so it is scored on one collection.
    folders = folders[:1] if broker.variables else folders
    command = [sys.executable, script, broker.binary, *folders, "--match", "best", "--json"]
    done = subprocess.run(command, env=os.environ | broker.variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    scores = json.loads(done.stdout)
    for folder in folders:
        ours, baseline = scores[folder.name]["best"], scores[folder.name]["BM25"]
        assert ours["ndcg"] > max(FLOORS[folder.name], baseline["ndcg"]), scores
        assert ours["empty"] < 0.02, scores
