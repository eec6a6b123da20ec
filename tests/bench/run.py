"""Loads a generated catalogue, checks and times CSW and SPARQL queries on it, and runs the capacity test."""

import argparse
import re
import shutil
import statistics
import time
from pathlib import Path

import broker
import capacity
import catalogue
import queries
import sparql

REQUESTS_TIMED = 300
REQUESTS_CHECKED = 15
IDENTIFIER = re.compile(r"<(?:dc:identifier|gmd:fileIdentifier><gco:CharacterString)>([^<]+)")


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 2**20


def measure_load(binary: Path, work: Path, folder: Path, records: int) -> None:
    shutil.rmtree(work / "data", ignore_errors=True)
    (work / "isobroker.toml").write_text(f'[[source]]\nname = "bench"\nurl = "{folder.name}"\n')
    load = broker.run(binary, work, "harvest")
    again = broker.run(binary, work, "harvest")
    if f"{records} added" not in load.output or f"{records} unchanged" not in again.output:
        raise SystemExit(f"records were lost: {load.output}{again.output}")
    reconciled = re.search(r"Reconciled .* in ([\d.]+) s", load.output)
    reconciling = float(reconciled[1]) if reconciled else 0.0
    searchable = load.seconds - reconciling
    print(f"Input: {records} records of {megabytes(folder) * 1024 / records:.1f} KB")
    print(
        f"Load: {searchable:.1f} s, {records / searchable:.0f} records/s, "
        f"then {reconciling:.1f} s to reconcile; "
        f"{load.peak_megabytes:.0f} MB at peak"
    )
    print(f"Harvest with nothing changed: {again.seconds:.1f} s")
    print(f"Disk: {megabytes(work / 'data'):.0f} MB")


def measure_queries(server: broker.Server, records: int) -> None:
    samples = [(sample, sample.words()) for sample in catalogue.samples(records)]
    for name, questions in queries.workloads(records, REQUESTS_TIMED).items():
        connection, times, replies = server.connect(), [], []
        for question in questions:
            body = question.request()
            started = time.perf_counter()
            connection.request("POST", "/csw", body, {"Content-Type": "application/xml"})
            replies.append(connection.getresponse().read())
            times.append((time.perf_counter() - started) * 1000)
        for question, reply in zip(questions[:REQUESTS_CHECKED], map(bytes.decode, replies), strict=False):
            count, identifiers = question.scan(samples)
            if f'numberOfRecordsMatched="{count}"' not in reply or IDENTIFIER.findall(reply) != identifiers:
                raise SystemExit(f"wrong answer to {question}")
        slow = statistics.quantiles(times, n=20)[-1]
        print(
            f"{name}: median {statistics.median(times):.2f} ms, 95% under {slow:.2f} ms, "
            f"first {times[0]:.0f} ms"
        )
    print(f"Resident while serving: {server.resident_megabytes():.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build of isobroker")
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--work", type=Path, default=broker.WORK)
    options = parser.parse_args()
    binary, folder = options.binary.resolve(), options.work / f"iso-{options.records}"
    catalogue.write(folder, options.records)
    measure_load(binary, options.work, folder, options.records)
    with broker.serving(binary, options.work) as server:
        measure_queries(server, options.records)
        sparql.measure(server, options.records)
        capacity.measure(server, options.records)


if __name__ == "__main__":
    main()
