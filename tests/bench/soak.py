"""Sends mixed queries during repeated full harvests, and fails on a failed request or on growing memory."""

import argparse
import collections
import dataclasses
import itertools
import os
import random
import shutil
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import quote

import broker
import catalogue
import queries

CLIENTS = 4
SHARE_EDITED = 0.05
GROWTH_ALLOWED = 1.1


def ask(
    server: broker.Server, samples: list[catalogue.Sample], seed: int, end: float
) -> collections.Counter[int]:
    chance, connection, statuses = random.Random(seed), server.connect(), collections.Counter[int]()
    questions = list(itertools.chain(*queries.workloads(len(samples), 500, seed).values()))
    while time.monotonic() < end:
        sample = chance.choice(samples)
        word, box = sample.keywords[0], ",".join(map(str, sample.box))
        described = f"DESCRIBE <http://127.0.0.1:{server.port}/resource/item/{sample.identifier}>"
        paths = [
            f"/opensearch?q={word}&bbox={box}",
            f"/opensearch?q={word}&format=cerif&sort=title",
            f"/?q={word}",
            f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={sample.identifier}",
            f"/data.ttl?page={chance.randint(1, 50)}&page_size=10",
            f"/page/item/{sample.identifier}",
            f"/sparql?query={quote(described)}",
        ]
        if chance.random() < 0.5:
            connection.request("POST", "/csw", chance.choice(questions).request())
        else:
            connection.request("GET", chance.choice(paths))
        reply = connection.getresponse()
        is_exception = b"ExceptionReport" in reply.read()[:500]
        statuses[0 if is_exception else reply.status] += 1
    return statuses


def harvest(binary: Path, work: Path, samples: list[catalogue.Sample], end: float) -> int:
    chance, rounds = random.Random(5), 0
    while time.monotonic() < end:
        rounds += 1
        for number in chance.sample(range(len(samples)), int(len(samples) * SHARE_EDITED)):
            edited = dataclasses.replace(samples[number], lineage=f"Edited in round {rounds}")
            path = catalogue.path_of(work / "records", number, edited)
            # It is a link to the benchmark's own file.
            path.unlink()
            path.write_text(catalogue.to_iso(edited))
        broker.run(binary, work, "harvest", "--full")
    return rounds


def medians_of_fifths(sizes: list[float]) -> list[float]:
    return [statistics.median(sizes[at * len(sizes) // 5 : (at + 1) * len(sizes) // 5]) for at in range(5)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="isobroker, built with --profile dist")
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--work", type=Path, default=broker.WORK)
    options = parser.parse_args()
    binary, source, work = (
        options.binary.resolve(),
        options.work / f"iso-{options.records}",
        options.work / "soak",
    )
    catalogue.write(source, options.records)
    shutil.rmtree(work, ignore_errors=True)
    shutil.copytree(source, work / "records", copy_function=os.link)
    (work / "isobroker.toml").write_text('[[source]]\nname = "soak"\nurl = "records"\n')
    broker.run(binary, work, "harvest")
    samples = list(catalogue.samples(options.records))
    with broker.serving(binary, work) as server, ThreadPoolExecutor(CLIENTS + 1) as pool:
        end, sizes, heaps = time.monotonic() + options.minutes * 60, [], []
        harvests = pool.submit(harvest, binary, work, samples, end)
        clients = [pool.submit(ask, server, samples, seed, end) for seed in range(CLIENTS)]
        while time.monotonic() < end:
            time.sleep(1)
            sizes.append(server.resident_megabytes())
            heaps.append(server.heap_megabytes())
        statuses = sum((client.result() for client in clients), collections.Counter[int]())
        failed = statuses.total() - statuses[200]
        print(f"{harvests.result()} harvests, {statuses.total()} requests, {failed} failed")
    fifths = medians_of_fifths(sizes)
    for name, medians in (("Resident", fifths), ("Of that not mapped from files", medians_of_fifths(heaps))):
        print(f"{name}, the median of each fifth:", ", ".join(f"{size:.0f} MB" for size in medians))
    shutil.rmtree(work)
    # In the first fifth the index is still being loaded.
    if set(statuses) != {200} or fifths[-1] > fifths[1] * GROWTH_ALLOWED:
        raise SystemExit(f"failed: {dict(statuses)}")


if __name__ == "__main__":
    main()
