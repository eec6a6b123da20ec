"""A source behind TLS with a certificate from a private authority."""

import functools
import ssl
from http.server import SimpleHTTPRequestHandler

from support import processes
from support.broker import Broker, Run
from support.certificates import certificate, for_loopback
from support.prerequisites import PROJECT


def test_only_the_source_that_names_the_authority_trusts_it(broker: Broker) -> None:
    authority, other = certificate(broker.folder, "authority"), certificate(broker.folder, "other")
    own = for_loopback(authority)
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
