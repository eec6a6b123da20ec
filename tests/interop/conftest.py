"""The fixtures that every topic may use."""

import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

from support import nginx as nginx_server
from support import opensearch, prerequisites
from support import pycsw as pycsw_server
from support import replay as replay_server
from support.broker import Broker
from support.corpus import ISO_FOLDERS, Converted, Served, convert
from support.schemas import Schemas


@pytest.fixture(scope="session")
def binary(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A copy, so that a build during the run does not change what is tested."""
    built = Path(os.environ.get("ISOBROKER_BIN") or prerequisites.TARGET / "debug/isobroker")
    return Path(shutil.copy(prerequisites.existing(built), tmp_path_factory.mktemp("bin")))


@pytest.fixture(scope="session")
def new_broker(binary: Path, tmp_path_factory: pytest.TempPathFactory) -> Callable[[], Broker]:
    """Makes brokers with empty folders, for fixtures that outlive one test."""
    return lambda: Broker(binary, tmp_path_factory.mktemp("broker"))


@pytest.fixture
def broker(new_broker: Callable[[], Broker]) -> Broker:
    return new_broker()


@pytest.fixture(scope="session")
def corpus() -> Path:
    return prerequisites.existing(prerequisites.CORPUS)


@pytest.fixture(scope="session")
def schemas() -> Schemas:
    return Schemas(prerequisites.program("xmllint"), prerequisites.existing(prerequisites.SHARED / "schemas"))


@pytest.fixture(scope="session")
def served_corpus(new_broker: Callable[[], Broker], corpus: Path) -> Iterator[Served]:
    """A server that has harvested the ISO corpus. Tests only read from it."""
    broker = new_broker()
    with broker.serve(*(corpus / folder for folder in ISO_FOLDERS)) as url:
        broker.wait_for_harvests(len(ISO_FOLDERS))
        yield Served(broker, url)


@pytest.fixture(scope="session")
def converted_corpus(new_broker: Callable[[], Broker], corpus: Path) -> Callable[[str], Converted]:
    """The ISO corpus, written from the model in the format asked for."""
    done: dict[str, Converted] = {}

    def converted(to: str) -> Converted:
        if to not in done:
            done[to] = convert(new_broker(), corpus, to)
        return done[to]

    return converted


@pytest.fixture(scope="session")
def search_node(tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    """The URL of an OpenSearch cluster of one node."""
    with opensearch.cluster(tmp_path_factory.mktemp("opensearch"), 1) as started:
        yield started[0].url


@pytest.fixture
def pycsw(tmp_path_factory: pytest.TempPathFactory) -> Iterator[pycsw_server.Pycsw]:
    with pycsw_server.serve(tmp_path_factory.mktemp("pycsw")) as peer:
        yield peer


@pytest.fixture
def nginx(tmp_path_factory: pytest.TempPathFactory) -> Iterator[nginx_server.Nginx]:
    with nginx_server.serve(tmp_path_factory.mktemp("nginx")) as peer:
        yield peer


@pytest.fixture
def replay() -> Iterator[replay_server.Replay]:
    with replay_server.serve() as server:
        yield server
