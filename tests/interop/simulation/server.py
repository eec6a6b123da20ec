"""What the servers of all protocols have in common."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from email.utils import formatdate
from random import Random
from typing import ClassVar, TypeVar

from simulation.catalogue import Record, View
from simulation.messages import Reply, Request

T = TypeVar("T")

# In an order by date, an edit moves a record to one end of the list.
ORDERS: dict[str, Callable[[Record], int]] = {
    "identifier": lambda record: int(record.key.rpartition("r")[2]),
    "oldest first": lambda record: record.modified,
    "newest first": lambda record: -record.modified,
}
VALIDATORS = ("none", "ETag", "Last-Modified", "ETag and Last-Modified")


@dataclass(frozen=True)
class Exchange:
    """A request with its right answer, for a fault to spoil."""

    server: "Server"
    request: Request
    view: View
    reply: Reply
    random: Random


@dataclass(frozen=True)
class Fault:
    name: str
    # None if the fault does not apply to this request; it then waits for one to which it does.
    spoil: Callable[[Exchange], Reply | None]
    # No client can tell the reply from a true one. A run has at most one such fault.
    is_lie: bool = False


class Server(ABC):
    """One protocol's face on the catalogue. It has no state but the traits that it draws at the start."""

    # For `--protocol` and reports.
    name: ClassVar[str]
    # The source's `type`, and the path of its `url`.
    kind: ClassVar[str]
    path: ClassVar[str]
    own_faults: ClassVar[tuple[Fault, ...]] = ()
    # Of the records that the broker makes of the service itself.
    own_titles: ClassVar[tuple[str, ...]] = ()

    # Subfolders, collections or catalogues; the top is "". Each is a part of its requests' paths.
    folders: tuple[str, ...] = ("",)
    has_total = False
    # Only a full run can see a deletion.
    hides_deletions = False
    # Later runs ask only for what is new, so only a full run finds what a lie has hidden.
    has_cursor = False

    def __init__(self, random: Random) -> None:
        self._random = random
        self.traits: dict[str, object] = {}
        self.page_size = self.choose("page size", 3, 4, 5, 7)
        self.rank = ORDERS[self.choose("order", *ORDERS)]

    def choose(self, trait: str, *options: T) -> T:
        self.traits[trait] = chosen = self._random.choice(options)
        return chosen

    def ordered(self, records: Iterable[Record]) -> list[Record]:
        return sorted(records, key=self.rank)

    @abstractmethod
    def answer(self, request: Request, view: View) -> Reply: ...

    @abstractmethod
    def requests(self, records: int) -> int:
        """About how many requests one listing takes, so that events can be spread over it."""

    def resource(self, request: Request) -> str:
        """The same for all requests that a fault of one resource would hit."""
        return request.target + request.body

    def looks_whole(self, start: str) -> bool:
        """Whether a body that is cut after this start would pass for a whole one."""
        return False

    def best_identifier(self, record: Record) -> str | None:
        """The identifier in the richest format, if a poorer format gives another."""
        return None


def with_validators(request: Request, reply: Reply, validators: str, modified: int) -> Reply:
    """The reply of a file server, which is 304 if the client's copy is current."""
    known = {
        "ETag": f'"{zlib.crc32(reply.body.encode()):x}"',
        "Last-Modified": formatdate(modified, usegmt=True),
    }
    headers = {name: value for name, value in known.items() if name in validators}
    for condition, name in (("if-none-match", "ETag"), ("if-modified-since", "Last-Modified")):
        if condition in request.headers:
            if request.headers[condition] == headers.get(name):
                return Reply(status=304, headers=headers)
            break
    return replace(reply, headers=headers)
