"""Sickle, Perl's HTTP::OAI and another broker harvest the OAI-PMH interface."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import requests
from lxml import etree
from sickle import Sickle

from support import prerequisites, processes
from support.broker import Broker
from support.records import iso_record, titles
from support.schemas import CERIF, CSW_ISO, OAI_DC, OPENAIRE, Schemas

PREFIXES = ["oai_dc", "iso19139", "csw-record", "cerif", "oai_cerif_openaire", "dcat"]
ODD = ["a b/é", "50%", "x&y=<z>+#1", "10.5072/a(b)", "http://example.org/a b", "oai:isobroker:x", "urn:x:%41"]
PLAIN = [f"urn:sample:{number}" for number in range(5)]
SMALL_PAGES = "[limits]\npage_size = 2\n"
PERL = """
my ($url, %arguments) = @ARGV;
$arguments{onRecord} = sub { print $_[0]->identifier, " ", $_[0]->status || "live", "\\n" };
my $reply = HTTP::OAI::Harvester->new(baseURL => $url)->ListRecords(%arguments);
die $reply->message if $reply->is_error;
"""
Harvester = Callable[..., dict[str, bool]]


def by_sickle(url: str, method: str = "GET", **arguments: str) -> dict[str, bool]:
    """Whether each record is deleted."""
    records = Sickle(url, http_method=method, timeout=processes.PATIENCE).ListRecords(**arguments)
    listed = [(record.header.identifier, record.deleted) for record in records]
    assert len(listed) == len(dict(listed))
    return dict(listed)


def by_sickle_post(url: str, **arguments: str) -> dict[str, bool]:
    return by_sickle(url, "POST", **arguments)


def by_perl(url: str, **arguments: str) -> dict[str, bool]:
    perl = [prerequisites.program("perl"), "-MHTTP::OAI", "-e"]
    if subprocess.run([*perl, "1"], capture_output=True).returncode:
        prerequisites.missing("libhttp-oai-perl")
    command = [*perl, PERL, url, *(word for pair in arguments.items() for word in pair)]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=processes.PATIENCE, env={"PATH": os.environ["PATH"]}
    )
    assert done.returncode == 0, done.stderr
    return {name: status == "deleted" for name, status in map(str.split, done.stdout.splitlines())}


def ask(url: str, **arguments: str) -> etree._Element:
    return etree.fromstring(requests.get(url, arguments, timeout=processes.PATIENCE).content)


def pages(url: str, verb: str, **arguments: str) -> Iterator[etree._Element]:
    while True:
        yield (page := ask(url, verb=verb, **arguments))
        if not (token := page.findtext("{*}*/{*}resumptionToken")):
            return
        arguments = {"resumptionToken": token}


def identifiers(page: etree._Element) -> list[str]:
    return [it.text for it in page.iterfind(".//{*}header/{*}identifier")]


def stock(broker: Broker, **sources: list[str]) -> Broker:
    (broker.folder / "isobroker.toml").write_text(SMALL_PAGES)
    for source, names in sources.items():
        (broker.folder / source).mkdir()
        broker.configure(source, source)
        for number, name in enumerate(names):
            escaped = name.replace("&", "&amp;").replace("<", "&lt;")
            (broker.folder / source / f"{number}.xml").write_bytes(iso_record(escaped, f"{source} {number}"))
    broker.harvest()
    return broker


@pytest.fixture(scope="module")
def url(new_broker: Callable[[], Broker]) -> Iterator[str]:
    with stock(new_broker(), plain=PLAIN, odd=ODD).serve() as base:
        yield f"{base}/oai"


@pytest.mark.parametrize("harvest", [by_sickle, by_sickle_post, by_perl])
def test_a_client_harvests_whole_and_then_what_changed(broker: Broker, harvest: Harvester) -> None:
    folder = stock(broker, plain=PLAIN).folder / "plain"
    with broker.serve() as base:
        url = f"{base}/oai"
        for prefix in PREFIXES:
            assert harvest(url, metadataPrefix=prefix) == dict.fromkeys(PLAIN, False)
        time.sleep(1)  # The granularity of datestamps.
        since = {"metadataPrefix": "oai_dc", "from": ask(url, verb="Identify").findtext("{*}responseDate")}
        (folder / "0.xml").unlink()
        # Its own date is long before `from`.
        (folder / "1.xml").write_bytes(iso_record(PLAIN[1], "Edited", "2020-01-02T00:00:00Z"))
        (folder / "new.xml").write_bytes(iso_record("urn:sample:new", "New"))
        broker.harvest()
        changed = {PLAIN[0]: True, PLAIN[1]: False, "urn:sample:new": False}
        assert harvest(url, **since) == changed
    with broker.serve() as base:
        assert harvest(f"{base}/oai", **since) == changed
        gone = ask(f"{base}/oai", verb="GetRecord", identifier=PLAIN[0], metadataPrefix="oai_dc")
        assert gone.find(".//{*}header").get("status") == "deleted"
        assert gone.find(".//{*}metadata") is None


def test_a_token_survives_a_restart_and_the_last_is_empty(broker: Broker) -> None:
    with stock(broker, plain=PLAIN, odd=ODD).serve() as base:
        first = ask(f"{base}/oai", verb="ListIdentifiers", metadataPrefix="oai_dc", set="plain")
    with broker.serve() as base:
        token = first.findtext(".//{*}resumptionToken")
        rest = list(pages(f"{base}/oai", "ListIdentifiers", resumptionToken=token))
    assert sorted(name for page in [first, *rest] for name in identifiers(page)) == PLAIN
    assert rest[-1].findtext(".//{*}resumptionToken") == ""


def test_from_misses_nothing_while_a_harvest_runs(broker: Broker) -> None:
    folder = stock(broker, plain=PLAIN).folder
    config = folder / "isobroker.toml"
    config.write_text(config.read_text().replace(SMALL_PAGES, ""))
    added = [f"urn:sample:more:{number}" for number in range(3000)]
    seen: set[str] = set()
    with broker.serve() as base, ThreadPoolExecutor() as pool:
        for number, name in enumerate(added):
            (folder / f"plain/more-{number}.xml").write_bytes(iso_record(name, "More"))
        harvest, since, finished = pool.submit(broker.harvest), "2000-01-01T00:00:00Z", False
        while not finished:
            finished = harvest.done()
            listed = list(pages(f"{base}/oai", "ListIdentifiers", metadataPrefix="oai_dc", **{"from": since}))
            seen.update(name for page in listed for name in identifiers(page))
            since = listed[0].findtext("{*}responseDate")
    assert seen == {*PLAIN, *added}


def test_sets_are_the_sources_and_odd_identifiers_are_addressable(url: str) -> None:
    assert [it.setSpec for it in Sickle(url).ListSets()] == ["odd", "plain"]
    names = by_sickle(url, metadataPrefix="oai_dc", set="odd")
    records = [Sickle(url).GetRecord(identifier=name, metadataPrefix="iso19139") for name in names]
    assert sorted(it.xml.findtext(".//{*}fileIdentifier/*") for it in records) == sorted(ODD)


@pytest.mark.parametrize("method", ["GET", "POST"])
@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=odd", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&resumptionToken=x", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-02-30", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2021-01-01&until=2020-01-01", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-01&until=2021-01-01T00:00:00Z", "badArgument"),
        ("verb=ListRecords&resumptionToken=%01%22", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=x", "badResumptionToken"),
        ("verb=ListRecords&metadataPrefix=marc", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=invalid%22id%25", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=urn:none", "idDoesNotExist"),
        ("verb=ListRecords&metadataPrefix=oai_dc&set=none", "noRecordsMatch"),
        ("verb=ListRecords&metadataPrefix=oai_dc&until=2000-01-01", "noRecordsMatch"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=9999-12-31", "noRecordsMatch"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=0001-01-01&until=9999-12-31", None),
        ("verb=ListIdentifiers&metadataPrefix=dcat&set=odd", None),
        ("verb=Identify", None),
        ("verb=ListSets", None),
        ("verb=ListMetadataFormats", None),
    ],
)
def test_each_reply_is_valid_and_has_its_code(
    url: str, schemas: Schemas, method: str, query: str, code: str | None
) -> None:
    form = {"data": query, "headers": {"Content-Type": "application/x-www-form-urlencoded"}}
    reply = requests.request(
        method, url, timeout=processes.PATIENCE, **(form if method == "POST" else {"params": query})
    )
    root = etree.fromstring(reply.content)
    assert (reply.status_code, schemas.faults(OAI_DC, reply.content)) == (200, [])
    assert [it.get("code") for it in root.iterfind("{*}error")] == ([code] if code else [])
    assert bool(root.find("{*}request").attrib) == (code not in ("badVerb", "badArgument"))


def test_an_empty_catalogue_has_no_sets(broker: Broker) -> None:
    with broker.serve() as base:
        assert ask(f"{base}/oai", verb="ListSets").find("{*}error").get("code") == "noSetHierarchy"


def test_provenance_names_the_repository(broker: Broker, url: str) -> None:
    broker.configure("peer", url, format="oai_dc")
    broker.harvest()
    with broker.serve() as base:
        for prefix, altered in [("oai_dc", "false"), ("cerif", "true")]:
            reply = ask(f"{base}/oai", verb="GetRecord", identifier=PLAIN[0], metadataPrefix=prefix)
            origin = reply.find(".//{*}about/{*}provenance/{*}originDescription")
            assert [origin.get("altered"), origin[0].text, origin[1].text] == [altered, url, PLAIN[0]]


@pytest.mark.parametrize("prefix", PREFIXES)
def test_a_broker_harvests_a_broker(new_broker: Callable[[], Broker], prefix: str) -> None:
    first, second = stock(new_broker(), plain=PLAIN, odd=ODD), new_broker()
    with first.serve() as base:
        second.configure("peer", f"{base}/oai", format=prefix)
        run = second.harvest()["peer"]
        assert (run.added, run.failed, run.outcome) == (len(PLAIN + ODD), 0, "succeeded")
        (first.folder / "odd/0.xml").unlink()
        first.harvest()
        run = second.harvest()["peer"]
    assert (run.added, run.updated, run.deleted) == (0, 0, 1)
    ours, theirs = (sorted(titles(it.export("csw-record")).values()) for it in (first, second))
    assert ours == theirs


@pytest.fixture(scope="module")
def corpus_url(new_broker: Callable[[], Broker], corpus: Path) -> Iterator[str]:
    broker = new_broker()
    broker.configure("oai", corpus / "oai", type="waf")
    broker.harvest()
    with broker.serve() as base:
        yield f"{base}/oai"


@pytest.mark.parametrize(
    ("prefix", "schema"),
    [
        ("oai_dc", None),
        ("iso19139", CSW_ISO),
        ("csw-record", CSW_ISO),
        ("cerif", CERIF),
        ("oai_cerif_openaire", OPENAIRE),
    ],
)
def test_the_corpus_is_served_valid(
    corpus_url: str, schemas: Schemas, tmp_path: Path, prefix: str, schema: str | None
) -> None:
    """No one schema has all namespaces, so other formats are validated apart from their envelope."""
    for number, page in enumerate(pages(corpus_url, "ListRecords", metadataPrefix=prefix)):
        if schema is None:
            (tmp_path / f"{number}.xml").write_bytes(etree.tostring(page))
            continue
        for place, record in enumerate(page.iterfind("{*}ListRecords/{*}record")):
            # An original is served as it came, valid or not.
            if record.find("{*}about//{*}originDescription").get("altered") == "true":
                (tmp_path / f"{number}-{place}.xml").write_bytes(etree.tostring(record.find("{*}metadata/*")))
    assert schemas.faults_in_files(schema or OAI_DC, list(tmp_path.iterdir())) == []
