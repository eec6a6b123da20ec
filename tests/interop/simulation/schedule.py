"""All that will happen to one source, drawn from a seed before the first run."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from random import Random

from simulation import faults
from simulation.catalogue import Change, Record
from simulation.server import Fault, Server

EVENTFUL_RUNS = 4
FEWEST_RECORDS = 4


class Kind(Enum):
    FIRST = "first"
    INCREMENTAL = "incremental"
    FULL = "--full"
    DUE = "full_every is due"


class Reach(Enum):
    ONCE = "once"
    WHILE = "for a while"
    RESOURCE = "for this resource, to the end of the run"


@dataclass(frozen=True)
class Outbreak:
    """A fault, from the first request at or after `position` to which it applies."""

    position: int
    fault: Fault
    reach: Reach
    # In requests, if the reach is a while.
    length: int

    def __str__(self) -> str:
        reach = f"for {self.length} requests" if self.reach is Reach.WHILE else self.reach.value
        lie = " (a lie)" if self.fault.is_lie else ""
        return f"from request {self.position}: {self.fault.name}{lie}, {reach}"


@dataclass(frozen=True)
class Run:
    kind: Kind
    before: tuple[Change, ...] = ()
    # Each comes before the request with that number, or else after the run.
    during: tuple[tuple[int, Change], ...] = ()
    outbreaks: tuple[Outbreak, ...] = ()


@dataclass(frozen=True)
class BrokenFolder:
    folder: str
    fault: Fault
    from_run: int


@dataclass(frozen=True)
class Schedule:
    seed: int
    server: Server
    records: tuple[Record, ...]
    runs: tuple[Run, ...]
    # The lasting faults, which stay when the source is quiet.
    excess: int = 0
    broken: BrokenFolder | None = None

    def described(self) -> Iterator[str]:
        yield f"{self.server.name}: {self.server.traits}"
        yield "records: " + " ".join(map(str, self.records))
        if self.excess:
            yield "lasting: each total is one too high"
        if broken := self.broken:
            yield f"lasting: from run {broken.from_run + 1}, {broken.folder} answers {broken.fault.name}"
        for number, run in enumerate(self.runs, 1):
            yield f"plan of run {number} ({run.kind.value})"
            yield from (f"  before the run: {change}" for change in run.before)
            yield from (f"  before request {position}: {change}" for position, change in run.during)
            yield from (f"  {outbreak}" for outbreak in run.outbreaks)


def draw(seed: int, protocol: type[Server], calm: bool = False) -> Schedule:
    """A calm schedule has no faults, and changes only between runs."""
    random = Random(seed)
    server = protocol(random)
    author = _Author(seed, server, random, calm)
    records = tuple(author.add().record for _ in range(random.randint(6, 22)))
    later = random.choices([Kind.INCREMENTAL, Kind.FULL, Kind.DUE], [2, 1, 1], k=EVENTFUL_RUNS - 1)
    runs = tuple(author.run(kind) for kind in [Kind.FIRST, *later])
    if calm:
        return Schedule(seed, server, records, runs)
    excess = int(server.has_total and random.random() < 0.15)
    broken = None
    if len(server.folders) > 1 and random.random() < 0.2:
        folder = random.choice(server.folders[1:])
        # A client needs one record that it can reach, to tell "gone" from a server that has lost everything.
        if not all(record.is_in(folder) for record in author.live):
            broken = BrokenFolder(folder, random.choice(faults.LASTING), random.randrange(3))
    return Schedule(seed, server, records, runs, excess, broken)


class _Author:
    """Draws events in the order in which they happen, so that each change names a live record."""

    def __init__(self, seed: int, server: Server, random: Random, calm: bool) -> None:
        self._server, self._random, self._calm = server, random, calm
        self._keys = (f"s{seed}-r{number}" for number in random.sample(range(100, 1000), 100))
        self.live: list[Record] = []
        self._deleted: list[Record] = []

    def add(self) -> Change:
        self.live.append(Record(next(self._keys), self._random.choice(self._server.folders)))
        return Change("add", self.live[-1])

    def run(self, kind: Kind) -> Run:
        random = self._random
        count = 0 if kind is Kind.FIRST else random.choice([0, 1, 2, 3, 5])
        before = tuple(self._change() for _ in range(count))
        # Half of the first runs go well, so that later runs have much to lose.
        if self._calm or (kind is Kind.FIRST and random.random() < 0.5):
            return Run(kind, before)
        positions = sorted(self._position() for _ in range(random.choice([0, 0, 1, 1, 2, 3])))
        during = tuple((position, self._change()) for position in positions)
        outbreaks: list[Outbreak] = []
        for _ in range(random.choice([0, 1, 1, 1, 2, 3])):
            outbreaks.append(self._outbreak(may_lie=not any(it.fault.is_lie for it in outbreaks)))
        return Run(kind, before, during, tuple(outbreaks))

    def _change(self) -> Change:
        chance, record = self._random.random(), self._random.choice(self.live)
        if chance < 0.08 and self._deleted:
            self.live.append(self._deleted.pop())
            return Change("restore", self.live[-1])
        if chance < 0.25:
            return self.add()
        if chance < 0.6 or len(self.live) <= FEWEST_RECORDS:
            return Change("edit", record)
        self.live.remove(record)
        self._deleted.append(record)
        return Change("delete", record)

    def _position(self) -> int:
        """Most fall in the first listing; the rest in the lookups and listings that may follow."""
        listings = self._random.choice([1, 1, 3])
        return self._random.randrange(listings * self._server.requests(len(self.live)))

    def _outbreak(self, may_lie: bool) -> Outbreak:
        random = self._random
        known = faults.TRANSIENT + 2 * self._server.own_faults
        fault = random.choice([fault for fault in known if may_lie or not fault.is_lie])
        if fault is faults.NOT_FOUND:
            # A spell of 404s is one lie: no request in the middle of it has a true answer.
            reach = random.choice([Reach.ONCE, Reach.WHILE])
        else:
            reach = Reach.ONCE if fault.is_lie else random.choice(list(Reach))
        return Outbreak(self._position(), fault, reach, random.choice([2, 3, 5, 10, 1000]))
