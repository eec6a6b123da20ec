"""Brokers whose catalogue is in a real OpenSearch cluster."""

import dataclasses
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import nodes

from support import prerequisites
from support.broker import Broker


@contextmanager
def cluster(folder: Path, count: int) -> Iterator[list[nodes.Node]]:
    for name in nodes.PROGRAMS:
        prerequisites.program(name)
    with nodes.cluster(folder, count) as started:
        yield started


def new_prefix() -> str:
    return f"t{uuid.uuid4().hex}"


def on(urls: Sequence[str], broker: Broker, prefix: str = "", **settings: object) -> Broker:
    """The same broker with `[cluster]` set by variables, and by default a catalogue of its own."""
    table = {"urls": ",".join(urls), "prefix": prefix or new_prefix(), "shards": 2, **settings}
    variables = {f"ISOBROKER_CLUSTER_{key.upper()}": str(value) for key, value in table.items()}
    return dataclasses.replace(broker, variables=variables)
