"""The replay server keeps the broker away from the hosts that captures name."""

from pathlib import Path

import requests
from lxml import etree

from support.replay import Replay, Reply

ADDRESSES = """//*[local-name()='Get' or local-name()='Post']/@*[local-name()='href']
    | //*[local-name()='baseURL' or local-name()='resumptionToken']/text() | //a/@href"""


def test_no_captured_address_leads_elsewhere(replay: Replay, corpus: Path) -> None:
    url = replay.mount("/", lambda request: Reply((corpus / request.path[1:]).read_bytes()))
    addresses = []
    for path in [*corpus.glob("csw/*/*.xml"), *corpus.glob("oai/**/*.xml"), *corpus.glob("waf/*/*.html")]:
        served = requests.get(url + path.relative_to(corpus).as_posix()).content.lstrip()
        parser = etree.HTMLParser() if path.suffix == ".html" else etree.XMLParser(recover=True)
        if (root := etree.fromstring(served, parser)) is not None:
            addresses += [it.strip() for it in root.xpath(ADDRESSES) if it.strip().startswith(("http", "//"))]

    assert addresses
    assert [address for address in addresses if not address.startswith(replay.url)] == []
