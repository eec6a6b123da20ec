"""The two invariants. Records are told by their titles, so the broker may choose identifiers as it likes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from enum import Enum

from simulation.catalogue import Record, without_version
from simulation.schedule import Schedule

# Titles by identifier.
Held = Mapping[str, str]


class Invariant(Enum):
    KEPT = "invariant 1 (a live record is kept)"
    CONVERGES = "invariant 2 (the catalogue comes to equal a quiet source)"


def lost(schedule: Schedule, throughout: Iterable[Record], before: Held, after: Held) -> list[str]:
    """What a run took away, of the records that were upstream throughout it."""
    server = schedule.server
    best = {without_version(record.title): server.best_identifier(record) for record in throughout}
    best |= dict.fromkeys(server.own_titles)
    kept = {(identifier, without_version(title)) for identifier, title in after.items()}
    problems = []
    for identifier, title in before.items():
        name = without_version(title)
        # A record that first came in a poorer format may move to the identifier of the richest, never back.
        if name in best and not {(identifier, name), (best[name], name)} & kept:
            now = [other for other, its_name in kept if its_name == name]
            problems.append(f"{identifier} became {min(now)}" if now else f"{identifier} was deleted")
    return sorted(problems)


def differences(schedule: Schedule, upstream: Iterable[Record], held: Held) -> list[str]:
    """How the catalogue differs from the source, but for what is in a broken folder."""
    unknowable = set()
    if schedule.broken:
        unknowable = {without_version(it.title) for it in _all(schedule) if it.is_in(schedule.broken.folder)}

    def counted(titles: Iterable[str]) -> Counter[str]:
        return Counter(title for title in titles if without_version(title) not in unknowable)

    wanted = counted([*(record.title for record in upstream), *schedule.server.own_titles])
    found = counted(held.values())
    return [
        *(f"lacks `{title}`" for title in sorted(wanted - found)),
        *(f"still holds `{title}`" for title in sorted(found - wanted)),
    ]


def _all(schedule: Schedule) -> Iterable[Record]:
    """Every record that the source has at some time."""
    yield from schedule.records
    for run in schedule.runs:
        yield from (change.record for change in run.before)
        yield from (change.record for _, change in run.during)
