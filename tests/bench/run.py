"""Loads a generated catalogue, and checks and times queries of it."""

import argparse
import time
from pathlib import Path

import broker
import capacity
import catalogue
import harvests
import measures
import queries
import sparql

REQUESTS_TIMED = 300
EXTRAS = {"sparql": sparql.measure, "capacity": capacity.measure, "harvests": harvests.of_us}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="isobroker, built with --profile dist")
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--work", type=Path, default=broker.WORK)
    parser.add_argument(
        "--also", nargs="*", choices=[*EXTRAS, "remote"], default=[], help="further measurements"
    )
    parser.add_argument("--loaded", action="store_true", help="use the data of an earlier run")
    options = parser.parse_args()
    binary, records, folder = (
        options.binary.resolve(),
        options.records,
        options.work / f"iso-{options.records}",
    )
    catalogue.write(folder, records)
    if not options.loaded:
        load = measures.load(binary, options.work, folder, records)
        print(f"Load: {load.seconds:.1f} s, {records / load.seconds:.0f} records/s", end=", ")
        print(f"then {load.reconciling_seconds:.1f} s to reconcile; {load.peak_megabytes:.0f} MB at peak")
        print(f"Harvest with nothing changed: {load.again_seconds:.1f} s\nDisk: {load.disk_megabytes:.0f} MB")
    samples, workloads = queries.scanned(records), queries.workloads(records, REQUESTS_TIMED)
    started = time.perf_counter()
    with broker.serving(binary, options.work) as server:
        measures.ask(server.port, workloads[queries.COMBINED][-1:])
        print(f"From the start to the first answer: {time.perf_counter() - started:.2f} s")
        for name, questions in workloads.items():
            print(f"{name}: {measures.ask(server.port, questions, samples)}")
        rate = measures.requests_a_second(server.port, queries.workloads(records, 3000, 7)[queries.COMBINED])
        print(f"The third from {measures.CONNECTIONS} connections: {rate:.0f} requests/s")
        print(f"Resident while serving: {server.resident_megabytes():.0f} MB")
        for name, timing in measures.portal(server.port).items():
            print(f"{name}: {timing}")
        print(f"Resident after the portal: {server.resident_megabytes():.0f} MB")
        for name in options.also:
            if name == "remote":
                harvests.of_slow_csw(binary, server, records)
            else:
                EXTRAS[name](server, records)


if __name__ == "__main__":
    main()
