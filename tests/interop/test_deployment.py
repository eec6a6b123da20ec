"""The examples in deploy/, as far as they can run without a container engine or an init system."""

import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import quote, urljoin

import requests
import yaml
from owslib.csw import CatalogueServiceWeb
from sickle import Sickle

from support import nginx, processes
from support.broker import Broker
from support.prerequisites import PROJECT, program

DEPLOY = PROJECT / "deploy"
AWKWARD = "https://example.org/id/a b//c"


def harvested_sources(url: str) -> int:
    metrics = requests.get(f"{url}/metrics").text
    return len(re.findall(r"^isobroker_source_last_success_seconds\S* [1-9]", metrics, re.MULTILINE))


def test_nginx_serves_every_interface_under_a_path(broker: Broker, tmp_path: Path) -> None:
    record = f"<csw:Record><dc:identifier>{AWKWARD}</dc:identifier><dc:title>Awkward</dc:title></csw:Record>"
    (tmp_path / "one.xml").write_text(record)
    port = processes.free_port()
    base = f"http://127.0.0.1:{port}/broker"
    with broker.serve("--demo", tmp_path / "one.xml", "--base-url", base) as direct:
        # Each folder of the demo is a source. Two counts can be compared only when all are harvested.
        sources = len(list((PROJECT / "broker/demo").iterdir())) + 1
        processes.wait_for("the harvests", lambda: harvested_sources(direct) == sources)
        example = (DEPLOY / "nginx.conf").read_text().replace("http://127.0.0.1:8080", direct)
        with nginx.serve(tmp_path, example, port):
            page = f"{base}/resource/item/{quote(AWKWARD, safe='')}"
            processes.wait_for("the record", lambda: requests.get(page).ok)
            assert "Awkward" in requests.get(page, headers={"Accept": "text/html"}).text

            catalogue = CatalogueServiceWeb(f"{base}/csw")
            catalogue.getrecords2(maxrecords=100)
            assert catalogue.get_operation_by_name("GetRecords").methods[0]["url"] == f"{base}/csw"
            harvested = list(Sickle(f"{base}/oai").ListIdentifiers(metadataPrefix="oai_dc"))
            assert len(harvested) == len(catalogue.records) > 10

            front = requests.get(base).text
            links = {urljoin(base, it) for it in re.findall(r'(?:href|src|action)="([^"#]+)', front)}
            # The footer credits the source of the places.
            links.discard("https://www.geonames.org/")
            assert len(links) > 10
            for link in links:
                assert link.startswith(base)
                assert requests.get(link.replace("&amp;", "&")).ok, link
            assert [requests.get(f"{base}{path}").status_code for path in ("/metrics", "//metrics")] == [
                403
            ] * 2


def test_systemd_accepts_the_unit_and_finds_it_hardened(binary: Path, tmp_path: Path) -> None:
    analyze, unit = program("systemd-analyze"), tmp_path / "isobroker.service"
    text = (DEPLOY / unit.name).read_text().replace("/usr/local/bin/isobroker", str(binary))
    unit.write_text(text.replace("/bin/kill", shutil.which("true")))
    verified = subprocess.run([analyze, "verify", unit], capture_output=True, text=True)
    assert (verified.returncode, verified.stderr) == (0, "")
    # Exposure from 0 to 100; a unit with no protection has 96.
    subprocess.run([analyze, "security", "--offline=true", "--threshold=20", unit], check=True)


def test_the_container_does_not_run_as_root() -> None:
    service = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["isobroker"]
    steps = (DEPLOY / service["build"]["context"] / service["build"]["dockerfile"]).read_text()
    assert re.findall(r"^USER (\S+)", steps, re.M) == ["10001"]
    assert "user" not in service


def test_the_configs_of_the_cluster_examples_are_valid(broker: Broker) -> None:
    compose = yaml.safe_load((DEPLOY / "cluster/compose.yaml").read_text())
    for_compose = (DEPLOY / "cluster/isobroker.toml").read_text()
    assert set(re.findall(r"//([\w-]+):9200", for_compose)) < set(compose["services"])
    manifests = {
        it["kind"]: it for it in yaml.safe_load_all((DEPLOY / "cluster/kubernetes.yaml").read_text())
    }
    for config in (for_compose, manifests["ConfigMap"]["data"]["isobroker.toml"]):
        (broker.folder / "isobroker.toml").write_text(config)
        # It reads the config, and reaches for none of the addresses in it.
        broker.run("convert", PROJECT / "broker/demo/bibtex/papers.bib", "--to", "bibtex")
