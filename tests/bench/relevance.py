"""Scores searches against published judgements, beside a BM25 baseline. It needs bm25s and PyStemmer.

A collection is a folder with documents.jsonl, queries.tsv and qrels.tsv.
"""

import argparse
import json
import math
import os
import re
import statistics
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode
from xml.sax.saxutils import escape

import bm25s
import Stemmer

import broker
import client

sys.path.append(str(Path(__file__).resolve().parents[1] / "cluster"))
import nodes

DEPTH = 10
NAMESPACES = (
    'xmlns:csw="http://www.opengis.net/cat/csw/2.0.2" xmlns:dc="http://purl.org/dc/elements/1.1/" '
    'xmlns:dct="http://purl.org/dc/terms/"'
)
ELEMENTS = {
    "title": "dc:title",
    "abstract": "dct:abstract",
    "keywords": "dc:subject",
    "creator": "dc:creator",
}
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
IDENTIFIER_PREFIX = "urn:document:"

Rankings = dict[str, list[str]]
"""For each query, the first documents that it finds."""


@dataclass(frozen=True)
class Score:
    ndcg: float
    empty: float
    """The share of the queries that found nothing."""

    def __str__(self) -> str:
        return f"{self.ndcg:.3f}; {self.empty:.1%} empty"


@dataclass(frozen=True)
class Collection:
    documents: list[dict[str, Any]]
    queries: dict[str, str]
    grades: dict[str, dict[str, int]]

    @staticmethod
    def read(folder: Path) -> "Collection":
        def lines(name: str) -> list[str]:
            return [line for line in (folder / name).read_text(encoding="utf-8").split("\n") if line]

        grades: dict[str, dict[str, int]] = {}
        for query, document, grade in map(str.split, lines("qrels.tsv")):
            grades.setdefault(query, {})[document] = max(0, int(grade))
        texts = (line.split("\t", 1) for line in lines("queries.tsv"))
        queries = {query: text for query, text in texts if any(grades.get(query, {}).values())}
        return Collection([json.loads(line) for line in lines("documents.jsonl")], queries, grades)

    def score(self, rankings: Rankings) -> Score:
        """The gain is the grade, as in trec_eval."""

        def gain(grades: list[int]) -> float:
            return sum(grade / math.log2(rank + 2) for rank, grade in enumerate(grades[:DEPTH]))

        def ndcg(query: str) -> float:
            grades = self.grades[query]
            found = [grades.get(document, 0) for document in rankings[query]]
            return gain(found) / gain(sorted(grades.values(), reverse=True))

        empty = statistics.fmean(not rankings[query] for query in self.queries)
        return Score(statistics.fmean(map(ndcg, self.queries)), empty)


def texts(document: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for field in ELEMENTS:
        value = document.get(field) or []
        yield from ((field, text) for text in ([value] if isinstance(value, str) else value))


def baseline(collection: Collection) -> Rankings:
    """BM25 with the defaults of bm25s, over all fields as one text, with English stems and stop words."""

    def tokens(many: list[str]) -> Any:
        stemmer = Stemmer.Stemmer("english")
        return bm25s.tokenize(many, stopwords="en", stemmer=stemmer, return_ids=False, show_progress=False)

    index = bm25s.BM25()
    whole = [" ".join(text for _, text in texts(document)) for document in collection.documents]
    index.index(tokens(whole), show_progress=False)
    found, scores = index.retrieve(tokens(list(collection.queries.values())), k=DEPTH, show_progress=False)
    return {
        query: [collection.documents[at]["id"] for at, score in zip(*ranked, strict=True) if score > 0]
        for query, *ranked in zip(collection.queries, found, scores, strict=True)
    }


def dublin_core(document: dict[str, Any]) -> str:
    elements = [("dc:identifier", IDENTIFIER_PREFIX + document["id"])]
    elements += [(ELEMENTS[field], NOT_IN_XML.sub(" ", text)) for field, text in texts(document)]
    return (
        f"<csw:Record>{''.join(f'<{name}>{escape(text)}</{name}>' for name, text in elements)}</csw:Record>"
    )


def searched(binary: Path, collection: Collection, modes: list[str]) -> dict[str, Rankings]:
    """Loads the documents as Dublin Core records, and sends each query to the OpenSearch interface."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        records = "\n".join(map(dublin_core, collection.documents))
        listing = f"<csw:GetRecordByIdResponse {NAMESPACES}>{records}</csw:GetRecordByIdResponse>"
        (folder / "documents.xml").write_text(listing, encoding="utf-8")
        (folder / "isobroker.toml").write_text('[[source]]\nname = "judged"\nurl = "documents.xml"\n')
        if f"{len(collection.documents)} added" not in (
            output := broker.run(binary, folder, "harvest").output
        ):
            raise SystemExit(f"records were lost: {output}")
        with broker.serving(binary, folder) as server:
            return {mode: rankings(server, collection, mode) for mode in modes}


def rankings(server: broker.Server, collection: Collection, mode: str) -> Rankings:
    fixed = {"match": mode, "count": DEPTH, "format": "geojson"}
    requests = [
        client.get(f"/opensearch?{urlencode({'q': it, **fixed})}") for it in collection.queries.values()
    ]
    replies = client.exchange(server.port, requests, kept=len(requests))
    return {
        query: [
            feature["id"].removeprefix(IDENTIFIER_PREFIX) for feature in json.loads(reply.text())["features"]
        ]
        for query, reply in zip(collection.queries, replies, strict=True)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("collections", type=Path, nargs="+")
    parser.add_argument("--match", nargs="+", default=["all", "best"], help="the modes to score")
    parser.add_argument(
        "--cluster", action="store_true", help="start an OpenSearch node, and use that engine"
    )
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    scores = {}
    with ExitStack() as stack:
        if options.cluster:
            data = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            os.environ["ISOBROKER_CLUSTER_URLS"] = stack.enter_context(nodes.cluster(data, 1))[0].url
        prefix = os.environ.get("ISOBROKER_CLUSTER_PREFIX", "judged")
        for number, folder in enumerate(options.collections):
            if "ISOBROKER_CLUSTER_URLS" in os.environ:
                os.environ["ISOBROKER_CLUSTER_PREFIX"] = f"{prefix}{number}"
            collection = Collection.read(folder)
            runs = {"BM25": baseline(collection)} | searched(
                options.binary.resolve(), collection, options.match
            )
            scores[folder.name] = {name: collection.score(run) for name, run in runs.items()}
    if options.json:
        print(json.dumps(scores, default=asdict))
        return
    columns = ["BM25", *(f"match={mode}" for mode in options.match)]
    print(f"| nDCG@{DEPTH} | {' | '.join(columns)} |\n|---{'|---' * len(columns)}|")
    for name, row in scores.items():
        print(f"| {name} | {' | '.join(map(str, row.values()))} |")


if __name__ == "__main__":
    main()
