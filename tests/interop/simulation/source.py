"""One source that plays its schedule."""

from collections import deque
from dataclasses import dataclass, replace
from random import Random

from simulation.catalogue import Catalogue, Change, Record
from simulation.messages import Reply, Request
from simulation.schedule import Outbreak, Reach, Run, Schedule
from simulation.server import Exchange, Fault


@dataclass(frozen=True)
class _Started:
    outbreak: Outbreak
    position: int
    resource: str

    def reaches(self, position: int, resource: str) -> bool:
        if self.outbreak.reach is Reach.WHILE:
            return position < self.position + self.outbreak.length
        return self.outbreak.reach is Reach.RESOURCE and resource == self.resource


class Source:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.server = schedule.server
        self.name = f"seed{schedule.seed}"
        self.runs = 0
        self.has_lied = False
        self.log = [*schedule.described(), "what happened:"]
        self._catalogue = Catalogue(schedule.records)
        self._position = 0
        self._never_absent: set[str] = set()
        self._changes: deque[tuple[int, Change]] = deque()
        self._waiting: list[Outbreak] = []
        self._started: list[_Started] = []

    def records(self) -> tuple[Record, ...]:
        return self._catalogue.view().records

    def throughout(self) -> list[Record]:
        """The records that have been upstream ever since this run began."""
        return [record for record in self.records() if record.key in self._never_absent]

    def begin(self, run: Run) -> None:
        # What the last run ended too soon for, so that the catalogue's history depends on the seed alone.
        for change in [*(change for _, change in self._changes), *run.before]:
            self._apply(change)
        self._catalogue.tick()
        self._never_absent = {record.key for record in self.records()}
        self.runs += 1
        self.log.append(f"run {self.runs} ({run.kind.value})")
        self._position, self._changes = 0, deque(run.during)
        self._waiting, self._started = list(run.outbreaks), []

    def answer(self, request: Request) -> Reply:
        while self._changes and self._changes[0][0] <= self._position:
            self._apply(self._changes.popleft()[1])
        view = replace(self._catalogue.view(), excess=self.schedule.excess)
        random = Random(f"{self.schedule.seed} {self.runs} {self._position}")
        exchange = Exchange(self.server, request, view, self.server.answer(request, view), random)
        fault, reply = self._lasting(exchange) or self._transient(exchange) or (None, exchange.reply)
        outcome = f"FAULT: {fault.name}" if fault else reply.status
        asked = f"{request.method} {request.target} {' '.join(request.body.split())}".strip()
        self.log.append(f"  {self._position}: {asked} -> {outcome}")
        self._position += 1
        return reply

    def _apply(self, change: Change) -> None:
        self._catalogue.apply(change)
        if change.action == "delete":
            self._never_absent.discard(change.record.key)
        self.log.append(f"  upstream: {change}")

    def _lasting(self, exchange: Exchange) -> tuple[Fault, Reply] | None:
        broken = self.schedule.broken
        if broken and self.runs > broken.from_run and f"/{broken.folder}/" in f"{exchange.request.path}/":
            return _spoilt(broken.fault, exchange)
        return None

    def _transient(self, exchange: Exchange) -> tuple[Fault, Reply] | None:
        resource = self.server.resource(exchange.request)
        # The earliest comes first, so that no other fault breaks a spell of 404s in two.
        for started in self._started:
            if started.reaches(self._position, resource) and (
                spoilt := _spoilt(started.outbreak.fault, exchange)
            ):
                return spoilt
        for outbreak in self._waiting:
            if outbreak.position <= self._position and (spoilt := _spoilt(outbreak.fault, exchange)):
                self._waiting.remove(outbreak)
                self._started.append(_Started(outbreak, self._position, resource))
                # A 404 moves no cursor on.
                self.has_lied |= outbreak.fault.is_lie and spoilt[1].status == 200
                return spoilt
        return None


def _spoilt(fault: Fault, exchange: Exchange) -> tuple[Fault, Reply] | None:
    reply = fault.spoil(exchange)
    return None if reply is None else (fault, reply)
