"""The model catalogue that stands behind every protocol."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

DAY = 86_400
LONG_AGO = 1_577_836_800
TICK = 60


def timestamp(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


@dataclass(frozen=True)
class Record:
    # Unique among all sources, so that identifiers never clash in the broker.
    key: str
    folder: str
    # Seconds since 1970; no two records of a catalogue have the same.
    modified: int = 0
    version: int = 1
    is_deleted: bool = False

    def __str__(self) -> str:
        return f"{self.folder}/{self.key}".lstrip("/")

    @property
    def title(self) -> str:
        return f"Sample {self.key}, version {self.version}"

    @property
    def date(self) -> str:
        return timestamp(self.modified)

    def is_in(self, folder: str) -> bool:
        return f"{self.folder}/".startswith(f"{folder}/")


def without_version(title: str) -> str:
    """What all titles of one record have in common."""
    return title.partition(",")[0]


@dataclass(frozen=True)
class Change:
    action: Literal["add", "edit", "delete", "restore"]
    record: Record

    def __str__(self) -> str:
        return f"{self.action} {self.record}"


@dataclass(frozen=True)
class View:
    """The catalogue as one reply shows it. A fault may give a server a false view."""

    records: tuple[Record, ...]
    tombstones: tuple[Record, ...]
    now: int
    last_change: int
    # Added to each total.
    excess: int = 0
    # A page has its total and its link to the next, but no records.
    is_blank: bool = False

    def find(self, key: str) -> Record | None:
        return next((record for record in self.records if record.key == key), None)

    def page(self, records: Sequence[Record], offset: int, size: int) -> Sequence[Record]:
        return () if self.is_blank else records[offset : offset + size]

    def total(self, records: Sequence[Record]) -> int:
        return len(records) + self.excess


class Catalogue:
    def __init__(self, records: Sequence[Record]) -> None:
        self._records = {
            record.key: replace(record, modified=LONG_AGO + place * DAY)
            for place, record in enumerate(records)
        }
        # Yesterday: the broker takes DCAT's `modified_since` from its own clock, so changes must be recent.
        self._now = self._last_change = (int(time.time()) // DAY - 1) * DAY

    def tick(self) -> None:
        self._now += TICK

    def apply(self, change: Change) -> None:
        self.tick()
        old = self._records.get(change.record.key, change.record)
        self._records[old.key] = replace(
            old,
            modified=self._now,
            version=old.version + (change.action == "edit"),
            is_deleted=change.action == "delete",
        )
        self._last_change = self._now

    def view(self) -> View:
        live = tuple(record for record in self._records.values() if not record.is_deleted)
        deleted = tuple(record for record in self._records.values() if record.is_deleted)
        return View(live, deleted, self._now, self._last_change)
