"""A source behind TLS with a certificate from a private authority."""

import functools
import ssl
import subprocess
from http.server import SimpleHTTPRequestHandler
from pathlib import Path

from support import processes
from support.broker import Broker, Run
from support.prerequisites import PROJECT, program


def certificate(folder: Path, name: str, *options: str) -> Path:
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", f"{name}.key"]
    command = [
        program("openssl"),
        "req",
        "-x509",
        *key,
        "-out",
        f"{name}.pem",
        "-subj",
        f"/CN={name}",
        *options,
    ]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / f"{name}.pem"


def test_only_the_source_that_names_the_authority_trusts_it(broker: Broker) -> None:
    authority, other = certificate(broker.folder, "authority"), certificate(broker.folder, "other")
    extensions = ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"]
    own = certificate(broker.folder, "server", "-CA", "authority.pem", "-CAkey", "authority.key", *extensions)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(own, own.with_suffix(".key"))
    files = functools.partial(SimpleHTTPRequestHandler, directory=PROJECT / "broker/demo/iso19139")
    with processes.in_thread(files, tls) as url:
        broker.configure("trusting", f"{url}/", ca_file=authority.name)
        broker.configure("mistaken", f"{url}/", ca_file=other.name)
        broker.configure("plain", f"{url}/")
        broker.configure("empty", f"{url}/", ca_file="authority.key")
        runs = broker.harvest()
    assert runs.pop("trusting") == Run(added=3)
    assert set(runs.values()) == {Run(outcome="failed")}
    errors = {name: source["runs"][0]["error"] for name, source in broker.sources().items()}
    assert "certificate" in errors["plain"]
    assert "certificate" in errors["mistaken"]
    assert "holds no certificate" in errors["empty"]
