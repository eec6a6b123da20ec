"""Three OpenSearch nodes and two brokers, which die, pause or are cut off in a harvest."""

import random
import re
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from nodes import Node, cut_off
from sickle import Sickle

from support import opensearch, processes
from support.broker import Broker, last_run

PAGE, PAGES = 25, 40
EXPECTED = [f"urn:sample:{number:04}" for number in range(PAGE * PAGES)]
TOKEN = {"Authorization": "Bearer sample"}
DUBLIN_CORE = (
    'xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/"'
)


@dataclass
class Repository:
    """An OAI-PMH source of sample data, which holds back the pages from `open_until` on."""

    open_until: int
    asked: list[int] = field(default_factory=list)

    def answer(self, query: dict[str, list[str]]) -> str:
        match query["verb"][0]:
            case "Identify":
                return "<Identify><protocolVersion>2.0</protocolVersion></Identify>"
            case "ListMetadataFormats":
                prefix = "<metadataFormat><metadataPrefix>oai_dc</metadataPrefix></metadataFormat>"
                return f"<ListMetadataFormats>{prefix}</ListMetadataFormats>"
        self.asked.append(page := int(query.get("resumptionToken", ["0"])[0]))
        processes.wait_for("the test", lambda: page < self.open_until, pause=0.02)
        records = "".join(
            f"<record><header><identifier>{it}</identifier><datestamp>2020-01-01</datestamp></header>"
            f"<metadata><oai_dc:dc {DUBLIN_CORE}><dc:identifier>{it}</dc:identifier>"
            f"<dc:title>Sample {it[-4:]}</dc:title></oai_dc:dc></metadata></record>"
            for it in EXPECTED[page * PAGE :][:PAGE]
        )
        token = page + 1 if page + 1 < PAGES else ""
        return f"<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>"

    @contextmanager
    def served(self) -> Iterator[str]:
        repository = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                content = repository.answer(parse_qs(urlsplit(self.path).query))
                root = '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
                self.send_response(200)
                self.end_headers()
                self.wfile.write(
                    f"{root}<responseDate>2020-01-02T00:00:00Z</responseDate>{content}</OAI-PMH>".encode()
                )

            def log_message(self, *_: object) -> None:
                pass

        with processes.in_thread(Handler) as url:
            try:
                yield url
            finally:
                self.open_until = PAGES


@dataclass
class Pair:
    """Two brokers on one catalogue. The first is harvesting."""

    urls: list[str]
    servers: list[subprocess.Popen[bytes]]
    brokers: list[Broker]
    repository: Repository

    def source(self, by: int = 1) -> dict:
        return requests.get(f"{self.urls[by]}/admin/sources/sample", headers=TOKEN).json()

    def wait_for_records(self, count: int) -> None:
        processes.wait_for("the records", lambda: self.source()["records"] >= count, pause=0.05)

    def assert_whole(self) -> None:
        processes.wait_for("the end", lambda: self.source()["runs"][0]["outcome"] == "succeeded")
        listed = Sickle(f"{self.urls[1]}/oai").ListIdentifiers(metadataPrefix="oai_dc")
        assert sorted(header.identifier for header in listed if not header.deleted) == EXPECTED
        found = self.brokers[1].run("search", "--limit", "5000", "sample").stdout
        assert sorted(line.split()[0] for line in found.splitlines()) == EXPECTED
        assert self.source()["records"] == len(EXPECTED)
        assert "clash" not in self.brokers[1].run("status").stdout


@pytest.fixture(scope="module")
def cluster(tmp_path_factory: pytest.TempPathFactory) -> Iterator[list[Node]]:
    with opensearch.cluster(tmp_path_factory.mktemp("three"), 3) as started:
        yield started


@pytest.fixture
def three(cluster: list[Node]) -> list[Node]:
    """With those running again that an earlier test has killed."""
    for node in cluster:
        if not node.process:
            node.start()
    for node in cluster:
        node.wait_for_cluster(3)
    return cluster


@pytest.fixture
def pair(three: list[Node], new_broker: Callable[[], Broker]) -> Iterator[Pair]:
    prefix, pair = opensearch.new_prefix(), Pair([], [], [], Repository(open_until=8))
    with ExitStack() as running:
        source = running.enter_context(pair.repository.served())
        for _ in range(2):
            broker = opensearch.on([node.url for node in three], new_broker(), prefix, shards=3, lease="6s")
            broker.configure("sample", source, type="oai-pmh", every="1h", timeout="5m")
            url, server = running.enter_context(broker.process(ISOBROKER_ADMIN_TOKEN="sample"))
            pair.urls, pair.servers, pair.brokers = (
                [*pair.urls, url],
                [*pair.servers, server],
                [*pair.brokers, broker],
            )
            processes.wait_for("the harvest", lambda: pair.repository.asked)
        pair.wait_for_records(8 * PAGE)
        three[0].wait_for_cluster(3)
        yield pair
    assert all(
        path.name in ("isobroker.toml", "server.log") for it in pair.brokers for path in it.folder.iterdir()
    )


@contextmanager
def asked_all_the_while(url: str) -> Iterator[None]:
    """Fails if any request does."""
    is_over, replies = threading.Event(), []
    paths = ["/opensearch?q=sample", "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc", "/?q=sample"]

    def ask() -> None:
        while not is_over.wait(0.1):
            replies.append(requests.get(url + paths[len(replies) % len(paths)], timeout=processes.PATIENCE))

    asking = threading.Thread(target=ask)
    asking.start()
    try:
        yield
    finally:
        was_asking = asking.is_alive()
        is_over.set()
        asking.join()
    assert was_asking
    assert [reply.text for reply in replies if not reply.ok] == []
    print(f"{len(replies)} requests were answered meanwhile")


def test_a_node_dies_and_then_the_harvesting_broker(three: list[Node], pair: Pair) -> None:
    manager = three[int(three[0].ask("/_cat/cluster_manager?format=json")[0]["node"].removeprefix("node"))]
    with asked_all_the_while(pair.urls[1]):
        assert pair.source()["progress"] is not None
        pair.repository.open_until = 20
        processes.wait_for("more pages", lambda: max(pair.repository.asked) >= 14, pause=0.005)
        manager.kill()
        pair.wait_for_records(20 * PAGE)
        assert [run["outcome"] for run in pair.source()["runs"]] == ["running"]

        pair.repository.open_until = 32
        processes.wait_for("more pages", lambda: max(pair.repository.asked) >= 32, pause=0.005)
        pair.servers[0].kill()
        before = len(pair.repository.asked)
        pair.repository.open_until = PAGES
        pair.assert_whole()
    assert pair.repository.asked[:before] == list(range(33))
    assert 20 <= pair.repository.asked[before] <= 32
    assert [run["outcome"] for run in pair.source()["runs"]] == ["succeeded", "interrupted"]


def test_a_broker_that_wakes_from_a_pause_changes_nothing(pair: Pair) -> None:
    pair.servers[0].send_signal(signal.SIGSTOP)
    pair.repository.open_until = PAGES
    pair.assert_whole()
    before = pair.source()["runs"]
    pair.servers[0].send_signal(signal.SIGCONT)
    log = pair.brokers[0].folder / "server.log"
    processes.wait_for("the refusal", lambda: "another broker has taken" in log.read_text())
    pair.assert_whole()
    assert pair.source(by=0)["runs"] == before

    # Each page of a list comes from the other broker.
    query, identifiers = "metadataPrefix=oai_dc", []
    while query:
        page = requests.get(f"{pair.urls[len(identifiers) // 100 % 2]}/oai?verb=ListRecords&{query}").text
        identifiers += re.findall(r"<header><identifier>([^<]+)", page)
        query = "".join(f"resumptionToken={it}" for it in re.findall(r"<resumptionToken[^>]*>([^<]+)<", page))
    assert sorted(identifiers) == EXPECTED


def test_one_broker_cancels_the_harvest_of_another_and_takes_over_from_one_that_stops(pair: Pair) -> None:
    harvest = [f"{url}/admin/sources/sample/harvest" for url in pair.urls]
    assert requests.post(harvest[1], headers=TOKEN).status_code == 409
    assert requests.delete(harvest[1], headers=TOKEN).ok
    assert [run["outcome"] for run in pair.source()["runs"]] == ["interrupted"]

    processes.wait_for("the start", lambda: requests.post(harvest[0], headers=TOKEN).ok)
    processes.wait_for("the page", lambda: pair.repository.asked.count(8) == 2)
    pair.servers[0].terminate()
    pair.servers[0].wait()
    pair.repository.open_until = PAGES
    pair.assert_whole()
    assert pair.repository.asked.count(0) == 1


def test_a_reply_from_some_shards_is_an_error(three: list[Node], broker: Broker) -> None:
    (broker.folder / "papers.bib").write_text(
        "".join(f"@misc{{k{it}, title = {{Sample}}}}\n" for it in range(30))
    )
    prefix = opensearch.new_prefix()
    broker = opensearch.on([node.url for node in three], broker, prefix, shards=3, replicas=0, timeout="3s")
    broker.configure("papers", "papers.bib", every="1h")
    opensearch.on([three[0].url], broker, prefix, shards=3, replicas=0).run("harvest")
    holders = {
        index: {shard["node"] for shard in three[0].ask(f"/_cat/shards/{prefix}-{index}?format=json")}
        for index in ("records", "control")
    }
    victim = three[int(min(holders["records"] - holders["control"]).removeprefix("node"))]
    with broker.serve() as url:
        assert requests.get(f"{url}/opensearch").headers["x-total-count"] == "30"
        victim.kill()
        for path in ("/opensearch", "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc", "/readyz"):
            assert requests.get(url + path).status_code >= 500, path


@contextmanager
def balancer(healthy: Node, lone: Node) -> Iterator[tuple[str, list[int]]]:
    """Sends half of the reads by id to the lone node. Yields its URL, and the statuses of those."""
    rng, statuses = random.Random(1), []

    class Handler(BaseHTTPRequestHandler):
        def forward(self) -> None:
            node = lone if "_mget" in self.path and rng.random() < 0.5 else healthy
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            headers = {"Content-Type": "application/json"}
            reply = requests.request(self.command, node.url + self.path, data=body, headers=headers)
            statuses.extend([reply.status_code] * (node is lone))
            self.send_response(reply.status_code)
            self.end_headers()
            self.wfile.write(reply.content)

        do_GET = do_POST = do_PUT = do_DELETE = forward

        def log_message(self, *_: object) -> None:
            pass

    with processes.in_thread(Handler) as url:
        yield url, statuses


# The last test, as it leaves the cluster in two.
def test_what_a_cut_off_node_answers_is_not_written_back(
    three: list[Node], new_broker: Callable[[], Broker]
) -> None:
    lone, *others = three
    embedded, own, prefix = new_broker(), new_broker(), opensearch.new_prefix()
    direct = opensearch.on([others[0].url], own, prefix, shards=1, replicas=2)
    for broker in (embedded, own):
        broker.configure("papers", "papers.bib")

    def harvest(edition: int, through: Broker) -> None:
        keys = range(edition * 3, edition * 3 + 30)
        entries = "".join(f"@misc{{k{it}, title = {{Sample {it} {edition * (it % 2)}}}}}\n" for it in keys)
        for broker in (embedded, through):
            (broker.folder / "papers.bib").write_text(entries)
            broker.run("harvest")
        assert last_run(direct.sources()["papers"]) == last_run(embedded.sources()["papers"])
        assert len(direct.sources()["papers"]["runs"]) == edition + 1
        assert direct.export("bibtex") == embedded.export("bibtex")

    lone.ask("/_all", "DELETE")
    # The lone node gets every primary, and the others the replicas.
    only_there = "cluster.routing.allocation.require._name"
    lone.ask("/_cluster/settings", "PUT", {"transient": {only_there: "node0"}})
    harvest(0, direct)
    lone.ask("/_cluster/settings", "PUT", {"transient": {only_there: None}})
    lone.wait_for_cluster(3)
    cut_off(lone, others)
    harvest(1, direct)
    with balancer(others[0], lone) as (url, statuses):
        for edition in range(2, 5):
            harvest(edition, opensearch.on([url], own, prefix))
    assert statuses.count(200) > 10
