"""A served catalogue, asked as a Linked Data client would."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import requests
from pyoxigraph import Quad, RdfFormat, parse

from support.broker import Broker

DEMO = Path(__file__).parents[3] / "broker/demo"


@dataclass(frozen=True)
class Site:
    url: str
    session: requests.Session

    def get(self, address: str, accept: str = "*/*", **parameters: str) -> requests.Response:
        assert address.startswith(f"{self.url}/"), address
        reply = self.session.get(address, params=parameters, headers={"Accept": accept}, timeout=120)
        assert reply.status_code == 200, (address, parameters, reply.text[:500])
        return reply

    def dump(self) -> set[Quad]:
        return set(parse(self.get(f"{self.url}/dump.nq").content, RdfFormat.N_QUADS))

    def ask(self, query: str, answer: str) -> bytes:
        return self.get(f"{self.url}/sparql", query=query, format=answer).content

    def things(self, quads: set[Quad], kind: str) -> list[str]:
        subjects = {quad.subject.value for quad in quads if hasattr(quad.subject, "value")}
        return sorted(
            it for it in subjects if it.startswith(f"{self.url}/resource/{kind}/") and "#" not in it
        )


@contextmanager
def site(broker: Broker, sources: Mapping[str, Path]) -> Iterator[Site]:
    for name, path in sources.items():
        broker.configure(name, path)
    assert all(run.added for run in broker.harvest().values())
    (broker.folder / "isobroker.toml").write_text("")
    with broker.serve(ISOBROKER_LIMITS_SPARQL_SECONDS="100") as url, requests.Session() as session:
        session.trust_env = False
        yield Site(url, session)
