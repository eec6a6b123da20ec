"""The cluster engine on one real OpenSearch node."""

import dataclasses
import os
import re
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest
import requests

from support import certificates, nginx, opensearch, processes
from support.broker import Broker, Run
from support.corpus import ISO_FOLDERS
from support.prerequisites import PROJECT, program

DEMO = PROJECT / "broker/demo"
# The others are of accessors, or of the data folder.
INTERFACES = [
    *("admin::", "best_match::", "csw_discovery::", "csw_profiler::", "csw_publication::", "dcat_profiler::"),
    *("linked_data::", "ogc_api::", "opensearch::", "portal::", "reconcile::", "sparql::"),
]


def cargo_test(url: str, *arguments: str) -> int:
    command = [program("cargo"), "test", "--workspace", "--locked", *arguments]
    environment = {**os.environ, "ISOBROKER_TEST_CLUSTER": url}
    done = subprocess.run(command, cwd=PROJECT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-8000:] + done.stderr[-2000:]
    return sum(map(int, re.findall(r"(\d+) passed", done.stdout)))


def test_the_contract_of_both_engines(search_node: str) -> None:
    assert cargo_test(search_node, "--lib", "--", "--ignored", "storage::") >= 18


def test_the_end_to_end_tests_of_the_interfaces(search_node: str) -> None:
    assert cargo_test(search_node, "--test", "e2e", "--", "--skip", "the_file_of_links", *INTERFACES) >= 60


def pages(url: str) -> list[str]:
    """What several interfaces say of the whole catalogue, without the time of asking."""
    links = "SELECT * { GRAPH <BASE/graph/sameas> { ?s ?p ?o } } ORDER BY ?s ?p ?o".replace(
        "BASE", "http://b.example"
    )
    paths = [
        "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc&set=source2",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc&set=source1",
        "/data.json",
        "/dump.nq",
        "/opensearch?bbox=170,-60,30,60&start=2000&sort=title&count=50&format=bibtex",
        "/csw?service=CSW&version=2.0.2&request=GetDomain&propertyName=dc:subject",
        "/directory/person",
        f"/sparql?query={links}",
    ]
    replies = [requests.get(url + path, timeout=processes.PATIENCE) for path in paths]
    assert [reply.status_code for reply in replies] == [200] * len(paths)
    texts = [re.sub(r"<responseDate>[^<]+", "", reply.text) for reply in replies]
    return ["\n".join(sorted(text.splitlines())) for text in texts]


def test_the_corpus_moves_in_and_back_unchanged(broker: Broker, corpus: Path, search_node: str) -> None:
    def served(by: Broker, *options: str) -> list[str]:
        with by.serve("--config", os.devnull, "--base-url", "http://b.example", *options) as url:
            return pages(url)

    shutil.copytree(DEMO, broker.folder / "demo")
    for number, folder in enumerate(
        [corpus / ISO_FOLDERS[0], corpus / "bibtex/linkedscience-rebuilt", "demo"]
    ):
        broker.configure(f"source{number}", folder)
    broker.harvest()
    (broker.folder / "demo/iso19139/pacific-chlorophyll.xml").unlink()
    assert broker.harvest()["source2"].deleted == 1
    before, status = served(broker, "--data-dir", "data"), broker.sources()
    assert 'status="deleted"' in before[0]
    assert "sameAs" in before[-1]

    clustered = opensearch.on([search_node], broker)
    assert "Moved" in clustered.run("move", "--to", "cluster").stdout
    assert (served(clustered), clustered.sources()) == (before, status)
    assert "already has a catalogue" in clustered.run("move", "--to", "cluster", check=False).stderr
    assert "has a catalogue already" in clustered.run("move", "--to", "embedded", check=False).stderr

    shutil.rmtree(broker.folder / "data")
    clustered.run("move", "--to", "embedded")
    assert (served(broker, "--data-dir", "data"), broker.sources()) == (before, status)
    for each in (broker, clustered):
        assert {(run.added, run.updated, run.deleted) for run in each.harvest().values()} == {(0, 0, 0)}


def test_a_backup_restores_on_either_engine(new_broker: Callable[[], Broker], search_node: str) -> None:
    first = opensearch.on([search_node], new_broker())
    assert "no catalogue" in first.run("backup", "copy", check=False).stderr
    first.configure("demo", DEMO)
    first.run("harvest")
    first.run("reindex")
    first.run("backup", "copy")
    assert sorted(path.name for path in first.folder.iterdir()) == ["copy", "isobroker.toml"]
    for other in (new_broker(), opensearch.on([search_node], new_broker())):
        other.run("restore", first.folder / "copy")
        assert other.export("iso19139") == first.export("iso19139")
    assert "Removed `demo`" in first.run("remove", "demo").stdout
    assert (first.sources(), first.run("search").stdout) == ({}, "")


def test_a_balancer_with_tls_credentials_and_a_limit_on_requests(
    broker: Broker, search_node: str, tmp_path: Path
) -> None:
    authority, port = certificates.certificate(tmp_path, "authority"), processes.free_port()
    own = certificates.for_loopback(authority)
    (tmp_path / "users").write_text("sample:{PLAIN}right-secret\n")
    site = f"""listen 127.0.0.1:{port} ssl;
        ssl_certificate {own}; ssl_certificate_key {own.with_suffix(".key")};
        client_max_body_size 40k;
        auth_basic search; auth_basic_user_file users; location /engine/ {{ proxy_pass {search_node}/; }}"""
    broker.configure("demo", DEMO / "iso19139")

    def harvest(password: str, **settings: object) -> subprocess.CompletedProcess[str]:
        settings |= {"username": "sample", "password_env": "SECRET", "timeout": "2s"}
        it = opensearch.on([f"https://127.0.0.1:{port}/engine"], broker, **settings)
        done = dataclasses.replace(it, variables={**it.variables, "SECRET": password}).run(
            "harvest", check=False
        )
        assert "-secret" not in done.stdout + done.stderr
        return done

    with nginx.serve(tmp_path, site):
        assert "3 added" in harvest("right-secret", ca_file=authority).stdout
        assert "401" in harvest("wrong-secret", ca_file=authority).stderr
        assert "certificate" in harvest("right-secret").stderr


@pytest.fixture
def silent_url() -> str:
    return f"http://127.0.0.1:{processes.free_port()}"


def test_any_one_url_is_enough(broker: Broker, search_node: str, silent_url: str) -> None:
    broker.configure("demo", DEMO / "iso19139")
    assert opensearch.on([silent_url, search_node], broker).harvest() == {"demo": Run(added=3)}
    failed = opensearch.on([silent_url], broker, timeout="1s").run("harvest", check=False)
    assert f"does not answer at {silent_url}" in failed.stderr
