"""Runs many schedules side by side, as the sources of one broker."""

import asyncio
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass, field

from simulation.invariants import Held, Invariant, differences, lost
from simulation.listener import listen
from simulation.schedule import Kind, Run, Schedule
from simulation.source import Source
from support.broker import Broker

QUIET_RUNS = 3
# A total that is too high has room for a deleted record, until twenty listings have lacked that.
QUIET_RUNS_WITH_EXCESS = 10
# A larger batch is no faster for each schedule, and one harvest must end within the time limit of a command.
BATCH_SIZE = 50
MOST_RECORDS = 10_000
# Each source has a port of its own, so its requests come one by one and in an order that can be replayed.
LIMITS = f"[limits]\nhost_requests = 1\npage_size = {MOST_RECORDS}\n"


@dataclass
class Result:
    seed: int
    protocol: str
    runs: int = 0
    # The first violation of each invariant.
    violations: dict[Invariant, str] = field(default_factory=dict)
    log: list[str] = field(default_factory=list)


class _Trial:
    """Takes one source through its runs, and checks the catalogue after each."""

    def __init__(self, source: Source, origin: str) -> None:
        self.source = source
        self.result = Result(source.schedule.seed, source.server.name, log=source.log)
        self.kind = Kind.FIRST
        self.is_over = False
        self._url = origin + source.server.path
        self._held: Held = {}

    def begin(self, broker: Broker) -> None:
        source, run = self.source, self._next_run()
        source.begin(run)
        self.kind = run.kind
        broker.configure(
            source.name,
            self._url,
            type=source.server.kind,
            page_size=source.server.page_size,
            full_every="1ms" if run.kind is Kind.DUE else "never",
            # A second attempt would come after a real pause.
            attempts=1,
            timeout="2m",
        )

    def check(self, held: Held) -> None:
        source, schedule = self.source, self.source.schedule
        self.result.runs = source.runs
        self._note(Invariant.KEPT, lost(schedule, source.throughout(), self._held, held))
        self._held = held
        quiet_runs = source.runs - len(schedule.runs)
        if quiet_runs > 0:
            problems = differences(schedule, source.records(), held)
            allowed = QUIET_RUNS_WITH_EXCESS if schedule.excess else QUIET_RUNS
            self.is_over = not problems or quiet_runs == allowed
            if self.is_over:
                self._note(Invariant.CONVERGES, problems)

    def _next_run(self) -> Run:
        source, planned = self.source, self.source.schedule.runs
        if source.runs < len(planned):
            return planned[source.runs]
        needs_full = source.server.hides_deletions or (source.server.has_cursor and source.has_lied)
        is_first_quiet = source.runs == len(planned)
        if is_first_quiet:
            source.log.append("the source is quiet from the next run on")
        return Run(Kind.FULL if needs_full and is_first_quiet else Kind.INCREMENTAL)

    def _note(self, invariant: Invariant, problems: list[str]) -> None:
        if problems:
            self.source.log += [f"  VIOLATION of {invariant.value}: {problem}" for problem in problems]
            more = f", and {len(problems) - 1} more" if problems[1:] else ""
            summary = f"after run {self.source.runs} ({self.kind.value}): {problems[0]}{more}"
            self.result.violations.setdefault(invariant, summary)


def simulate(broker: Broker, schedules: Sequence[Schedule]) -> list[Result]:
    """The broker must have an empty catalogue, and no two schedules the same seed."""
    try:
        return asyncio.run(_simulate(broker, schedules))
    except Exception as error:
        # A crash or a hang ends the whole batch, and names no source.
        error.add_note(f"in the batch of --seeds {schedules[0].seed}:{schedules[-1].seed + 1}")
        raise


async def _simulate(broker: Broker, schedules: Sequence[Schedule]) -> list[Result]:
    async with AsyncExitStack() as stack:
        trials = [
            _Trial(source, await stack.enter_async_context(listen(source.answer)))
            for source in map(Source, schedules)
        ]
        while going := [trial for trial in trials if not trial.is_over]:
            await asyncio.to_thread(_round, broker, going)
    return [trial.result for trial in trials]


def _round(broker: Broker, trials: list[_Trial]) -> None:
    (broker.folder / "isobroker.toml").write_text(LIMITS)
    for trial in trials:
        trial.begin(broker)
    _harvest(broker, [trial.source for trial in trials if trial.kind is not Kind.FULL])
    _harvest(broker, [trial.source for trial in trials if trial.kind is Kind.FULL], "--full")
    held = _held(broker)
    for trial in trials:
        trial.check(held[trial.source.name])


def _harvest(broker: Broker, sources: list[Source], *options: str) -> None:
    if not sources:
        return
    by_name = {source.name: source for source in sources}
    # The shrink guard would block right deletions, and hide wrong ones.
    done = broker.run("harvest", "--allow-shrink", *options, *by_name, check=False)
    assert "panicked" not in done.stderr, done.stderr
    for line in (done.stdout + done.stderr).splitlines():
        # A line that names no source may concern any.
        named = [by_name[name] for name in set(re.findall(r"\bseed\d+", line)) if name in by_name]
        speaker = "broker" if named or len(sources) == 1 else "broker, of any source"
        for source in named or sources:
            source.log.append(f"  {speaker}: {line}")


def _held(broker: Broker) -> dict[str, dict[str, str]]:
    """The records of each source."""
    held: dict[str, dict[str, str]] = defaultdict(dict)
    for line in broker.run("search", "--limit", str(MOST_RECORDS)).stdout.splitlines():
        identifier, source, title = line.split(maxsplit=2)
        held[source][identifier] = title
    return held
