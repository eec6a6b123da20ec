"""Loads one generated catalogue into the embedded engine and into an OpenSearch cluster, and times both.

It needs Java 17 and Maven.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import broker
import catalogue
import measures
import queries

sys.path.append(str(Path(__file__).resolve().parents[1] / "cluster"))
import nodes

REQUESTS_TIMED = 100
JAVA_OPTIONS = ("-Xms2g", "-Xmx2g", "-XX:+UseParallelGC")


def figures(
    binary: Path, work: Path, records: int, samples: list[queries.Scanned]
) -> Iterator[tuple[str, str]]:
    load = measures.load(binary, work, work / f"iso-{records}", records)
    yield "Load from a folder, until searchable", f"{records / load.seconds:,.0f} records/s"
    yield "Then reconciling", f"{load.reconciling_seconds:.1f} s"
    yield "Harvest with nothing changed", f"{load.again_seconds:.1f} s"
    with broker.serving(binary, work) as server:
        for questions in queries.workloads(records, REQUESTS_TIMED, 8).values():
            measures.requests_a_second(server.port, questions)
        for name, questions in queries.workloads(records, REQUESTS_TIMED).items():
            yield name, f"{measures.ask(server.port, questions, samples).median:.1f} ms"
        rate = measures.requests_a_second(server.port, queries.workloads(records, 1000, 7)[queries.COMBINED])
        yield f"The third query from {measures.CONNECTIONS} connections", f"{rate:,.0f} requests/s"
        for name, timing in measures.portal(server.port).items():
            yield name, f"{timing.median:.1f} ms"
        yield "The broker, resident", f"{server.resident_megabytes():.0f} MB"
    yield "Disk", f"{load.disk_megabytes:.0f} MB"


def megabytes_of_indexes(node: nodes.Node) -> dict[str, float]:
    indexes = node.ask("/_cat/indices?format=json&bytes=b")
    return {index["index"].split("-")[1]: int(index["pri.store.size"]) / 2**20 for index in indexes}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="isobroker, built with --profile dist")
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--nodes", type=int, default=1)
    parser.add_argument("--work", type=Path, default=broker.WORK)
    options = parser.parse_args()
    binary, records, work = options.binary.resolve(), options.records, options.work.resolve()
    catalogue.write(work / f"iso-{records}", records)
    samples = queries.scanned(records)
    embedded = dict(figures(binary, work, records, samples))
    with (
        tempfile.TemporaryDirectory(dir=work) as folder,
        nodes.cluster(Path(folder), options.nodes, JAVA_OPTIONS) as started,
    ):
        os.environ["ISOBROKER_CLUSTER_URLS"] = ",".join(node.url for node in started)
        clustered = dict(figures(binary, work, records, samples))
        unmerged = sum(megabytes_of_indexes(started[0]).values())
        # What was deleted is kept for recovery until a flush, and the next renewal of the shards' leases.
        started[0].ask("/_flush", "POST")
        time.sleep(65)
        for step in ("/_flush?force=true", "/_forcemerge?max_num_segments=1", "/_refresh", "/_flush"):
            started[0].ask(step, "POST")
        sizes, clustered["Disk"] = megabytes_of_indexes(started[0]), f"{unmerged:.0f} MB"
    print(f"| {records:,} records | Embedded | Cluster of {options.nodes} |\n|---|---|---|")
    for name, figure in embedded.items():
        print(f"| {name} | {figure} | {clustered[name]} |")
    print("\nThe answers of both equal a plain scan. Once merged, one copy of each index takes:", end=" ")
    print(", ".join(f"{name} {size:.0f} MB" for name, size in sorted(sizes.items())))


if __name__ == "__main__":
    main()
