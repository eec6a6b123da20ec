"""A real pycsw, changed through its own CSW transactions."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import requests
from lxml import etree

from support import prerequisites, processes

CONFIG = """
[server]
home={folder}
url=http://127.0.0.1:{port}/csw
mimetype=application/xml; charset=UTF-8
encoding=UTF-8
language=en-US
maxrecords=10
profiles=apiso
[manager]
transactions=true
allowed_ips=127.0.0.1
[metadata:main]
identification_title=Peer
identification_keywords=test
identification_keywords_type=theme
provider_name=Peer
contact_email=peer@example.org
[repository]
database=sqlite:///{folder}/records.db
table=records
[metadata:inspire]
enabled=false
"""


@dataclass(frozen=True)
class Pycsw:
    url: str

    @property
    def oai_url(self) -> str:
        return f"{self.url}?mode=oaipmh"

    def insert(self, *records: bytes) -> None:
        self._transact("Insert", "".join(map(_element, records)), "totalInserted", len(records))

    def update(self, record: bytes) -> None:
        self._transact("Update", _element(record), "totalUpdated", 1)

    def delete(self, identifier: str) -> None:
        constraint = f"""<csw:Constraint version="1.1.0"><Filter xmlns="http://www.opengis.net/ogc">
            <PropertyIsEqualTo><PropertyName>dc:identifier</PropertyName><Literal>{identifier}</Literal>
            </PropertyIsEqualTo></Filter></csw:Constraint>"""
        self._transact("Delete", constraint, "totalDeleted", 1)

    def _transact(self, action: str, content: str, counter: str, expected: int) -> None:
        body = f"""<csw:Transaction xmlns:csw="http://www.opengis.net/cat/csw/2.0.2"
            service="CSW" version="2.0.2"><csw:{action}>{content}</csw:{action}></csw:Transaction>"""
        reply = requests.post(self.url, data=body.encode(), timeout=processes.PATIENCE)
        assert etree.fromstring(reply.content).findtext(f".//{{*}}{counter}") == str(expected), reply.text


@contextmanager
def serve(folder: Path) -> Iterator[Pycsw]:
    """Starts an empty catalogue that gives ten records a page."""
    tools = prerequisites.existing(prerequisites.CACHE / "pycsw/bin/pycsw-admin.py").parent
    port = processes.free_port()
    config = folder / "peer.cfg"
    config.write_text(CONFIG.format(folder=folder, port=port))
    subprocess.run([tools / "pycsw-admin.py", "-c", "setup_db", "-f", config], check=True)
    command = [str(tools / "gunicorn"), "--bind", f"127.0.0.1:{port}", "pycsw.wsgi:application"]
    # gunicorn keeps a control socket in the home folder.
    env = {**os.environ, "PYCSW_CONFIG": str(config), "HOME": str(folder)}
    with processes.server(command, port, folder, env) as (url, _):
        yield Pycsw(f"{url}/csw")


def _element(document: bytes) -> str:
    return str(etree.tostring(etree.fromstring(document), encoding="unicode"))
