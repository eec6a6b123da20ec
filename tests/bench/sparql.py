"""Checks and times SPARQL queries on the generated catalogue."""

import csv
import random
import statistics
import time
from collections import Counter
from dataclasses import dataclass

import broker
import catalogue

REQUESTS_TIMED = 50
FULL_SCANS_TIMED = 3


@dataclass(frozen=True)
class Question:
    query: str
    rows: set[tuple[str, ...]]
    """The answer, with the last segment for each IRI."""
    has_more: bool = False


def workloads(records: int) -> dict[tuple[str, int], list[Question]]:
    """By their names and their targets in milliseconds on 100,000 records."""
    rng, samples = random.Random(4), list(catalogue.samples(records))
    producers = {sample.identifier: sample.organisation for sample in samples}
    services = [sample for sample in samples if sample.serves]

    def subject(sample: catalogue.Sample) -> Question:
        query = f"SELECT ?p ?o {{ <resource/item/{sample.identifier}> ?p ?o }}"
        return Question(query, {("title", sample.title), ("abstract", sample.abstract)}, has_more=True)

    def keyword(word: str) -> Question:
        query = f'SELECT ?item {{ ?item dcat:keyword "{word}"@en }}'
        return Question(query, {(it.identifier,) for it in samples if word in it.keywords})

    def creator(name: str) -> Question:
        query = f'SELECT ?item {{ ?item dct:creator ?who . ?who foaf:name "{name}" }}'
        return Question(query, {(it.identifier,) for it in samples if it.organisation == name})

    def serving(name: str) -> Question:
        query = f"""SELECT ?service ?data {{
            ?service dcat:servesDataset ?data . ?data dct:creator ?who . ?who foaf:name "{name}" }}"""
        pairs = {(it.identifier, data) for it in services for data in it.serves if producers[data] == name}
        return Question(query, set(pairs))

    years = Counter(sample.year + 3 for sample in samples)
    grouped = Question(
        "SELECT ?day (COUNT(*) AS ?n) { ?item dct:issued ?day } GROUP BY ?day",
        {(f"{year}-02-01", str(count)) for year, count in years.items()},
    )
    some = rng.choices(samples, k=REQUESTS_TIMED)
    # On 100,000 records, each of these is a keyword of some 40 to 400.
    words = rng.sample(catalogue.vocabulary()[100:1000], REQUESTS_TIMED)
    served = [producers[it.serves[0]] for it in rng.choices(services, k=REQUESTS_TIMED)]
    return {
        ("one subject", 10): [subject(sample) for sample in some],
        ("a keyword", 50): [keyword(word) for word in words],
        ("a creator", 50): [creator(sample.organisation) for sample in some],
        ("services by the producer of their data", 200): [serving(name) for name in served],
        ("a count grouped over all records", 5000): [grouped] * FULL_SCANS_TIMED,
    }


def measure(server: broker.Server, records: int) -> None:
    for (name, target), questions in workloads(records).items():
        connection, times, sizes = server.connect(), [], []
        for question in questions:
            headers = {"Content-Type": "application/sparql-query", "Accept": "text/csv"}
            started = time.perf_counter()
            connection.request("POST", "/sparql", question.query.encode(), headers)
            reply = connection.getresponse()
            text = reply.read().decode()
            times.append((time.perf_counter() - started) * 1000)
            table = list(csv.reader(text.splitlines()))[1:]
            rows = {tuple(value.rsplit("/", 1)[-1] for value in row) for row in table}
            is_right = rows >= question.rows if question.has_more else rows == question.rows
            if reply.status != 200 or not is_right:
                raise SystemExit(f"wrong answer to {question.query}: {text[:300]}")
            sizes.append(len(table))
        print(
            f"SPARQL, {name}: median {statistics.median(times):.1f} ms, slowest {max(times):.1f} ms, "
            f"target {target} ms, {statistics.median(sizes):.0f} rows"
        )
