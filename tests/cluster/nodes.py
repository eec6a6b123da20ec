"""Real OpenSearch nodes on loopback, for the tests and the benchmark. It needs Java 17 and Maven."""

import fcntl
import hashlib
import json
import os
import shutil
import socket
import subprocess
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
CACHE = Path(os.environ.get("ISOBROKER_CI_CACHE", "/var/tmp/isobroker-ci"))
PROGRAMS = ("java", "javac", "mvn")
QUICK_TO_START = ("-Xmx768m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")
PATIENCE = 300


def class_path() -> str:
    """Fetches the jars and compiles the launcher, unless that has been done."""
    sources = [HERE / "pom.xml", HERE / "TestNode.java"]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:12]
    built = CACHE / f"opensearch-{digest}"
    built.mkdir(parents=True, exist_ok=True)
    with (built / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (built / "TestNode.class").exists():
            for source in sources:
                shutil.copy(source, built)
            fetch = [
                "mvn",
                "--quiet",
                "--batch-mode",
                "dependency:copy-dependencies",
                "-DoutputDirectory=lib",
            ]
            subprocess.run(fetch, cwd=built, check=True)
            subprocess.run(["javac", "-proc:none", "-cp", "lib/*", "TestNode.java"], cwd=built, check=True)
    return f"{built}:{built}/lib/*"


@dataclass
class Node:
    url: str
    command: list[str]
    folder: Path
    process: subprocess.Popen[bytes] | None = field(default=None)

    def start(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / "node.log").open("ab") as log:
            self.process = subprocess.Popen(self.command, stdin=subprocess.PIPE, stdout=log, stderr=log)

    def kill(self) -> None:
        if self.process:
            self.process.kill()
            self.process.communicate()
        self.process = None

    def ask(self, path: str, method: str = "GET", body: object = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(
            self.url + path, data, {"Content-Type": "application/json"}, method=method
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            request, timeout=PATIENCE
        ) as reply:
            return json.load(reply)

    def wait_for_cluster(self, nodes: int, status: str = "green") -> None:
        deadline = time.monotonic() + PATIENCE
        while self.process and self.process.poll() is None and time.monotonic() < deadline:
            try:
                self.ask(f"/_cluster/health?wait_for_nodes={nodes}&wait_for_status={status}")
                return
            except OSError:
                time.sleep(0.3)
        raise RuntimeError(f"the cluster did not form:\n{(self.folder / 'node.log').read_text()[-3000:]}")


def _free_ports(count: int) -> list[int]:
    """Below the range that the system hands out, since a node takes seconds to bind its own."""
    ports: list[int] = []
    for port in range(20_000 + int.from_bytes(os.urandom(2)) % 10_000, 32_000):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) != 0:
                ports.append(port)
        if len(ports) == count:
            break
    return ports


def cut_off(lone: Node, others: list[Node]) -> None:
    """Restarts the others where the lone node cannot find them. It still answers reads."""
    ports = _free_ports(len(others))
    seeds = ",".join(f"127.0.0.1:{port}" for port in ports)
    for node in others:
        node.kill()
    for node, port in zip(others, ports, strict=True):
        kept = [it for it in node.command if not it.startswith(("transport.port=", "discovery.seed_hosts="))]
        node.command = [*kept, f"transport.port={port}", f"discovery.seed_hosts={seeds}"]
        node.start()
    others[0].wait_for_cluster(len(others), "yellow")
    if lone.ask("/_cluster/health?local=true")["discovered_cluster_manager"]:
        raise RuntimeError("the node has not been cut off")


@contextmanager
def cluster(folder: Path, count: int, java_options: Sequence[str] = QUICK_TO_START) -> Iterator[list[Node]]:
    ports, java, nodes = _free_ports(count * 2), ["java", *java_options, "-cp", class_path(), "TestNode"], []
    for number, (http, transport) in enumerate(zip(ports[:count], ports[count:], strict=True)):
        settings = {
            "path.home": folder / f"node{number}",
            "node.name": f"node{number}",
            "cluster.name": f"test-{ports[0]}",
            "network.host": "127.0.0.1",
            "http.port": http,
            "transport.port": transport,
            "discovery.seed_hosts": ",".join(f"127.0.0.1:{port}" for port in ports[count:]),
            "cluster.initial_cluster_manager_nodes": ",".join(f"node{it}" for it in range(count)),
            "cluster.routing.allocation.disk.threshold_enabled": "false",
        }
        command = [*java, *(f"{name}={value}" for name, value in settings.items())]
        nodes.append(Node(f"http://127.0.0.1:{http}", command, folder / f"node{number}"))
    with ExitStack() as running:
        for node in nodes:
            running.callback(node.kill)
            node.start()
        for node in nodes:
            node.wait_for_cluster(count)
        yield nodes
