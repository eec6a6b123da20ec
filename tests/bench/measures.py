"""The measurements that are taken of one catalogue server."""

import random
import re
import shutil
import statistics
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import broker
import catalogue
import client
import queries

REQUESTS_CHECKED = 15
CONNECTIONS = 8
IDENTIFIER = re.compile(r"<(?:dc:identifier|gmd:fileIdentifier>\s*<gco:CharacterString)>([^<]+)")
MATCHED = re.compile(r'numberOfRecordsMatched="(\d+)"')


@dataclass(frozen=True)
class Load:
    seconds: float
    """Until every record can be searched."""
    reconciling_seconds: float
    peak_megabytes: float
    again_seconds: float
    disk_megabytes: float


@dataclass(frozen=True)
class Timing:
    milliseconds: list[float]
    counts: list[int]
    """How many records each of the first requests matched."""

    @property
    def median(self) -> float:
        return statistics.median(self.milliseconds)

    def __str__(self) -> str:
        slow = statistics.quantiles(self.milliseconds, n=20)[-1]
        return f"median {self.median:.2f} ms, 95% under {slow:.2f} ms, first {self.milliseconds[0]:.0f} ms"


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 2**20


def load(binary: Path, work: Path, folder: Path, records: int) -> Load:
    shutil.rmtree(work / "data", ignore_errors=True)
    (work / "isobroker.toml").write_text(f'[[source]]\nname = "bench"\nurl = "{folder.name}"\n')
    first, again = broker.run(binary, work, "harvest"), broker.run(binary, work, "harvest")
    if f"{records} added" not in first.output or f"{records} unchanged" not in again.output:
        raise SystemExit(f"records were lost: {first.output}{again.output}")
    reconciled = re.search(r"Reconciled .* in ([\d.]+) s", first.output)
    reconciling = float(reconciled[1]) if reconciled else 0.0
    disk = megabytes(work / "data")
    return Load(first.seconds - reconciling, reconciling, first.peak_megabytes, again.seconds, disk)


def ask(port: int, questions: list[queries.Question], samples: list[queries.Scanned] | None = None) -> Timing:
    """One request at a time. With samples, the first answers are checked against a plain scan of them."""
    replies = client.exchange(port, [client.post("/csw", it.request()) for it in questions])
    counts = []
    for question, reply in zip(questions[:REQUESTS_CHECKED], replies, strict=False):
        if not (matched := MATCHED.search(text := reply.text())):
            raise SystemExit(f"no answer to {question}: {text[:2000]}")
        counts.append(int(matched[1]))
        if samples and (counts[-1], IDENTIFIER.findall(text)) != question.scan(samples):
            raise SystemExit(f"wrong answer to {question}")
    return Timing([reply.milliseconds for reply in replies], counts)


def requests_a_second(port: int, questions: Iterable[queries.Question]) -> float:
    requests = [client.post("/csw", it.request()) for it in questions]
    started = time.perf_counter()
    client.exchange(port, requests, CONNECTIONS, kept=0)
    return len(requests) / (time.perf_counter() - started)


def portal(port: int, each: int = 100) -> dict[str, Timing]:
    """Whole results pages, with their seven facets, the histogram and the map."""
    rng, words = random.Random(6), catalogue.vocabulary()

    def narrowed() -> str:
        box = ",".join(map(str, catalogue.random_box(rng, [40, 200])))
        return f"/?q={rng.choice(words[:300])}&bbox={box}&topic={rng.choice(catalogue.TOPICS)}&type=dataset"

    def three_words() -> str:
        """From the most common words to rare ones."""
        return f"/?q={'+'.join(rng.choice(words[:among]) for among in (100, 1000, 10_000))}"

    kinds = {
        "Portal, all records": [f"/?startIndex={1 + 20 * page}" for page in range(each)],
        "Portal, one of the 100 commonest words": [f"/?q={word}" for word in words[:each]],
        "Portal, a word, a box and two facets": [narrowed() for _ in range(each)],
        "Portal, three words": [three_words() for _ in range(each)],
        "Portal, three of the 100 commonest words": [
            f"/?q={'+'.join(rng.sample(words[:100], 3))}" for _ in range(each)
        ],
    }
    timings = {}
    for name, targets in kinds.items():
        replies = client.exchange(port, map(client.get, targets))
        if 'data-facet="keyword"' not in replies[0].text():
            raise SystemExit(f"{targets[0]} has no facets")
        timings[name] = Timing([reply.milliseconds for reply in replies], [])
    return timings
