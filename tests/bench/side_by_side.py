"""Loads one generated catalogue into isobroker and into pycsw, asks both the same, and prints the ratios.

It needs PostgreSQL with PostGIS installed, and installs pycsw in the work folder.
"""

import argparse
from pathlib import Path

import broker
import catalogue
import measures
import queries
import rival

REQUESTS_TIMED = 150
REQUESTS_AT_ONCE = 400


def row(work: str, theirs: float, ours: float, unit: str) -> None:
    ratio = ours / theirs if unit.endswith("/s") else theirs / ours
    shown = [f"{figure:,.{2 if figure < 10 else 0}f} {unit}" for figure in (theirs, ours)]
    print(f"| {work} | {shown[0]} | {shown[1]} | {ratio:.{1 if ratio < 10 else 0}f}x |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="isobroker, built with --profile dist")
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--work", type=Path, default=broker.WORK)
    options = parser.parse_args()
    binary, records, work = options.binary.resolve(), options.records, options.work.resolve()
    catalogue.write(folder := work / f"iso-{records}", records)
    samples, workloads = queries.scanned(records), queries.workloads(records, REQUESTS_TIMED)
    at_once = queries.workloads(records, REQUESTS_AT_ONCE, 7)[queries.COMBINED]
    with rival.empty(work) as pycsw:
        size = measures.megabytes(folder) * 1024 / records
        print(f"{records:,} records of {size:.1f} KB; {rival.CORES} cores; {pycsw.versions()}\n")
        print("| Work | pycsw | isobroker | Ratio |\n|---|---|---|---|")
        load, their_seconds = measures.load(binary, work, folder, records), pycsw.load(folder)
        if (held := int(pycsw.sql("SELECT count(*) FROM records"))) != records:
            raise SystemExit(f"pycsw holds {held} records")
        row(
            "Load from a folder, until searchable",
            records / their_seconds,
            records / load.seconds,
            "records/s",
        )
        with pycsw.serving() as (port, first_process), broker.serving(binary, work) as server:
            # Every worker loads its modules, and both warm their caches, on other questions.
            for questions in queries.workloads(records, 50, 8).values():
                for each in (port, server.port):
                    measures.requests_a_second(each, questions)
            found = {}
            for name, questions in workloads.items():
                theirs, ours = measures.ask(port, questions), measures.ask(server.port, questions, samples)
                row(name, theirs.median, ours.median, "ms")
                found[name] = f"{sum(theirs.counts) / sum(ours.counts):.0%}"
            their_rate, our_rate = (measures.requests_a_second(each, at_once) for each in (port, server.port))
            row(
                f"The third query from {measures.CONNECTIONS} connections", their_rate, our_rate, "requests/s"
            )
            workers = Path(f"/proc/{first_process}/task/{first_process}/children").read_text().split()
            their_memory = sum(broker.Server(int(pid), port).resident_megabytes() for pid in workers)
            row("Resident while serving, without PostgreSQL", their_memory, server.resident_megabytes(), "MB")
        row("Disk", pycsw.disk_megabytes(), load.disk_megabytes, "MB")
    print(f"\nisobroker's answers equal a plain scan. pycsw's counts, as a share of those: {found}")
    print(f"After loading, isobroker reconciled for {load.reconciling_seconds:.1f} s.")


if __name__ == "__main__":
    main()
