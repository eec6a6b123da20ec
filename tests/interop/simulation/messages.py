"""HTTP requests and replies, as the simulated servers see them."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import parse_qsl, unquote

JSON = "application/json"


@dataclass(frozen=True)
class Request:
    method: str
    target: str
    # Names are in lower case.
    headers: dict[str, str]
    body: str = ""

    @cached_property
    def path(self) -> str:
        return unquote(self.target.partition("?")[0])

    @cached_property
    def query(self) -> dict[str, str]:
        """Names are in lower case."""
        return {name.lower(): value for name, value in parse_qsl(self.target.partition("?")[2])}

    @property
    def origin(self) -> str:
        return f"http://{self.headers['host']}"


@dataclass(frozen=True)
class Reply:
    body: str = ""
    media_type: str = "application/xml"
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    # The connection closes after this much of the body.
    cut_at: int | None = None
    has_length: bool = True
    # The connection closes before the status line.
    is_dropped: bool = False


def as_json(document: object, media_type: str = JSON) -> Reply:
    return Reply(json.dumps(document), media_type)


def error(status: int) -> Reply:
    return Reply(f"Sample error {status}\n", "text/plain", status)
