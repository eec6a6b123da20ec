"""The command line: `python -m simulation --seeds 0:10000`."""

import argparse
import os
import shlex
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from simulation import protocols, report, schedule
from simulation.lockstep import BATCH_SIZE, Result, simulate
from support.broker import Broker

PROJECT = Path(__file__).resolve().parents[3]
BUILT = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target")) / "debug/isobroker"


def seeds(text: str) -> range:
    first, colon, end = text.partition(":")
    chosen = range(int(first), int(end) if colon else int(first) + 1)
    if not chosen or chosen.start < 0:
        raise ValueError(text)
    return chosen


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m simulation", description="Harvests sources that change and fail by seeded schedules."
    )
    add = parser.add_argument
    add("--seeds", type=seeds, default="0:300", help="one seed, or FIRST:END without END (default: 0:300)")
    add("--binary", type=Path, default=os.environ.get("ISOBROKER_BIN") or BUILT, help="default: %(default)s")
    add("--protocol", choices=protocols.BY_NAME, help="for all seeds; by default they take turns")
    add("--calm", action="store_true", help="no faults, and changes only between runs")
    add("--verbose", action="store_true", help="print the schedule, the requests and the broker's output")
    add("--jobs", type=int, default=2, help="brokers at a time (default: 2)")
    options = parser.parse_args()
    if not options.binary.is_file():
        parser.error(f"{options.binary} does not exist; name the broker with --binary")
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    return options


def run_batch(options: argparse.Namespace, batch: range) -> list[Result]:
    chosen = protocols.BY_NAME.get(options.protocol)
    schedules = [schedule.draw(seed, chosen or protocols.of_seed(seed), options.calm) for seed in batch]
    with tempfile.TemporaryDirectory(prefix="isobroker-simulation-") as folder:
        return simulate(Broker(options.binary.resolve(), Path(folder)), schedules)


def main() -> int:
    options = arguments()
    batches = [options.seeds[at : at + BATCH_SIZE] for at in range(0, len(options.seeds), BATCH_SIZE)]
    to_replay = shlex.join(["--binary", str(options.binary), *(["--calm"] if options.calm else [])])
    results = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for batch in pool.map(partial(run_batch, options), batches):
            for result in batch:
                if options.verbose:
                    print(f"== seed {result.seed}", *result.log, sep="\n")
                if result.violations:
                    print(report.failure(result, to_replay), flush=True)
                result.log.clear()
            results += batch
            print(f"{len(results)} of {len(options.seeds)} schedules done", file=sys.stderr)
    print(report.table(results))
    return int(any(result.violations for result in results))


if __name__ == "__main__":
    sys.exit(main())
