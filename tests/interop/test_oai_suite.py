"""pycsw's OAI-PMH suite gets the answers that pycsw gives, or a listed other one."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
import requests
from lxml import etree

from support import prerequisites, processes
from support.broker import Broker
from support.captures import parse
from support.oai_differences import DIFFERENCES

SUITE = prerequisites.CORPUS / "cite/suites/oaipmh"
LINES = [line for listing in SUITE.glob("get/requests.txt") for line in listing.read_text().split()]
# `mode` is how pycsw tells OAI-PMH from CSW at one address.
REQUESTS = dict(line.replace("mode=oaipmh", "").split(",", 1) for line in LINES)
PYCSW_PAGE = 10


@pytest.fixture(scope="module")
def url(new_broker: Callable[[], Broker], corpus: Path) -> Iterator[str]:
    broker = new_broker()
    broker.configure("cite", corpus / "cite/records-cite")
    broker.harvest()
    with broker.serve() as base:
        yield f"{base}/oai"


def gist(reply: etree._Element) -> str:
    """The error, or what the reply lists."""
    if (error := reply.find("{*}error")) is not None:
        return str(error.get("code"))
    listed = reply.iterfind("{*}ListRecords/{*}record/{*}header/{*}identifier")
    paths = ("header/{*}identifier", "protocolVersion", "metadataPrefix", "set/{*}setSpec")
    texts = [it.text for it in listed] or [
        it.text for path in paths for it in reply.iterfind(f".//{{*}}{path}")
    ]
    return " ".join(sorted(texts))


@pytest.mark.parametrize("name", REQUESTS or ["no corpus"])
def test_the_answer_is_pycsws_or_a_listed_other(url: str, name: str) -> None:
    ours = gist(etree.fromstring(requests.get(f"{url}?{REQUESTS[name]}", timeout=processes.PATIENCE).content))
    theirs = gist(parse(SUITE / f"expected/get_{name}.xml"))

    assert theirs
    if name in DIFFERENCES:
        assert theirs != ours == DIFFERENCES[name].ours
    elif len(theirs.split()) == PYCSW_PAGE:
        assert set(theirs.split()) < set(ours.split())
        assert len(set(ours.split())) == len(list((SUITE / "../../records-cite").glob("*.xml")))
    else:
        assert ours == theirs


def test_every_difference_is_of_a_request(corpus: Path) -> None:
    assert set(DIFFERENCES) <= set(REQUESTS)
