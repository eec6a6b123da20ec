"""Turns the linkage benchmarks into sources, and scores what reconciliation finds in them."""

import ast
import csv
import io
import itertools
import json
import math
import random
import re
import urllib.parse
import urllib.request
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

Row = dict[str, str]
Pair = tuple[str, str]
Point = tuple[float, float]


@dataclass(frozen=True)
class Score:
    precision: float
    recall: float

    @classmethod
    def of(cls, found: set[Pair], true: set[Pair]) -> "Score":
        return cls(len(found & true) / max(len(found), 1), len(found & true) / len(true))

    @property
    def f1(self) -> float:
        return 2 * self.precision * self.recall / (self.precision + self.recall or 1)

    def __str__(self) -> str:
        return f"precision {self.precision:.3f}, recall {self.recall:.3f}, F1 {self.f1:.3f}"


def rows(path: Path, encoding: str = "utf-8") -> list[Row]:
    return list(csv.DictReader(io.StringIO(path.read_text(encoding=encoding))))


def bibliography(entries: Iterable[tuple[str, Row]]) -> str:
    def entry(key: str, fields: Row) -> str:
        plain = {name: re.sub(r"[{}\\]", "", value) for name, value in fields.items() if value}
        return (
            f"@article{{{key},\n"
            + "".join(f"  {name} = {{{value}}},\n" for name, value in plain.items())
            + "}\n"
        )

    return "".join(entry(key, fields) for key, fields in entries)


def citation(row: Row) -> tuple[str, Row]:
    authors = " and ".join(re.split(r", (?!Jr\.|II)", row["authors"].strip("? ")))
    return row["id"], {"title": row["title"], "author": authors, "journal": row["venue"], "year": row["year"]}


def damaged(row: Row, chance: random.Random) -> Row:
    """A citation as a crawler finds it: initials, few authors, often no year, a cut or mistyped title."""
    names = [name.split() for name in row["authors"].split(", ") if name.strip()]
    authors = ", ".join("".join(word[0] for word in name[:-1]) + " " + name[-1] for name in names[:3])
    title = row["title"]
    if chance.random() < 0.25 and len(title) > 30:
        title = title[: chance.randint(len(title) // 2, len(title) - 1)] + " ..."
    if chance.random() < 0.25:
        at = chance.randrange(len(title))
        title = title[:at] + title[at + 1 :]
    if chance.random() < 0.1:
        title += ". In Proceedings"
    year, venue = (row[name] if chance.random() < 0.5 else "" for name in ("year", "venue"))
    return {"id": row["id"], "title": title, "authors": authors, "year": year, "venue": venue}


def select(base: str, query: str) -> list[list[str]]:
    with urllib.request.urlopen(f"{base}/sparql?" + urllib.parse.urlencode({"query": query})) as reply:
        results = json.load(reply)
    names = results["head"]["vars"]
    return [[row.get(name, {}).get("value", "") for name in names] for row in results["results"]["bindings"]]


def last_segment(iri: str) -> str:
    return urllib.parse.unquote(iri.rsplit("/", 1)[-1])


def links(base: str, kind: str) -> list[Pair]:
    found = select(base, f"SELECT ?a ?b {{ GRAPH <{base}/graph/sameas> {{ ?a owl:sameAs ?b }} }}")
    return [(last_segment(a), last_segment(b)) for a, b in found if f"/resource/{kind}/" in a]


def closure(pairs: Iterable[Pair]) -> set[Pair]:
    groups: dict[str, set[str]] = defaultdict(set)
    for a, b in pairs:
        joined = groups[a] | groups[b] | {a, b}
        groups.update(dict.fromkeys(joined, joined))
    return {(a, b) for a, group in groups.items() for b in group if a < b}


def kilometres(a: Point, b: Point) -> float:
    (x, y), (other_x, other_y) = (map(math.radians, point) for point in (a, b))
    half = (
        math.sin((y - other_y) / 2) ** 2 + math.cos(y) * math.cos(other_y) * math.sin((x - other_x) / 2) ** 2
    )
    return 12742 * math.asin(math.sqrt(half))


def positions(base: str) -> dict[str, Point]:
    found = select(base, "SELECT ?o ?x ?y { ?o geo:long ?x ; geo:lat ?y }")
    return {last_segment(organisation): (float(x), float(y)) for organisation, x, y in found}


def labels(row: Row) -> set[str]:
    return set(ast.literal_eval(row["labels"])) if row["labels"] not in ("{}", "set()") else set()


def baseline(names: dict[str, str], places: dict[str, Point], threshold: float) -> set[Pair]:
    """Keßler, Janowicz and Kauppinen's rule, on our geocodes: within 10 km, and close by Jaccard."""
    words = {key: set(re.findall(r"\w+", name.lower())) for key, name in names.items() if key in places}
    return {
        (a, b)
        for a, b in itertools.combinations(sorted(words), 2)
        if len(words[a] & words[b]) >= threshold * len(words[a] | words[b])
        and kilometres(places[a], places[b]) <= 10
    }
