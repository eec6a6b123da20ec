"""Every file of the OAI-PMH corpus gives its records or a reason, and they say what lxml reads in it."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

import pytest
from lxml import etree

from support.broker import Broker
from support.captures import parse
from support.prerequisites import CORPUS, corpus_names

FILES = corpus_names("oai/**/*.xml")


def holding(path: str) -> list[str]:
    if not CORPUS.exists():
        return FILES
    return [name for name in FILES if parse(CORPUS / name).xpath(f"//*[local-name()='{path}']")]


def texts(elements: Iterable[etree._Element]) -> list[str]:
    return [text for it in elements if (text := " ".join("".join(it.itertext()).split()))]


def converted(broker: Broker, element: etree._Element, to: str) -> str:
    (broker.folder / "record.xml").write_bytes(etree.tostring(element, with_tail=False))
    return broker.run("convert", "record.xml", "--to", to).stdout


def reduced(broker: Broker, element: etree._Element) -> etree._Element:
    return etree.fromstring(converted(broker, element, "oai-dc").encode())


@pytest.mark.parametrize("name", FILES)
def test_every_file_gives_its_records_or_a_reason(broker: Broker, corpus: Path, name: str) -> None:
    root = parse(corpus / name)
    records = [it for it in root.iter("{*}record") if it.find("{*}header") is not None]
    live = [it for it in records if it.find("{*}header").get("status") != "deleted"]

    done = broker.run("convert", corpus / name, "--to", "geojson", check=False)

    output = json.loads(done.stdout or '{"features": []}')
    features = output.get("features", [output])
    reasons = [line for line in done.stderr.splitlines() if name in line and not line.startswith("warning")]
    assert features or reasons or (not live and "no record was found" in done.stderr)
    if live:
        assert len(features) + len(reasons) == len(live)
    named = ".//*[local-name()='title' or @tag='245' or @tag='111']"
    untitled = [it for it in live if not texts(it.xpath(named))]
    assert done.stderr.count("record has no title") <= len(untitled)


@pytest.mark.parametrize("name", holding("publicationYear"))
def test_datacite_says_what_lxml_reads(broker: Broker, corpus: Path, name: str) -> None:
    resources = list(parse(corpus / name).iter("{*}resource"))
    assert resources
    for theirs in resources:
        ours = etree.fromstring(converted(broker, theirs, "iso19139").encode())
        cerif = " ".join(etree.fromstring(converted(broker, theirs, "cerif").encode()).itertext())
        cerif = " ".join(cerif.split())
        citation = ours.find("{*}identificationInfo/*/{*}citation/*")
        main = [it for it in theirs.iterfind("{*}titles/{*}title") if not it.get("titleType")]
        assert citation.findtext("{*}title/*") == texts(main)[0]
        authors = [
            it
            for it in ours.iter("{*}CI_ResponsibleParty")
            if it.find("{*}role/*").get("codeListValue") == "author"
        ]
        names = [
            texts([*it.iterfind("{*}individualName"), *it.iterfind("{*}organisationName")])[0]
            for it in authors
        ]
        creators = texts(theirs.iterfind("{*}creators/*/{*}creatorName"))
        assert list(dict.fromkeys(names)) == list(dict.fromkeys(creators))
        people = " ".join(texts(theirs.iterfind("*/*/{*}nameIdentifier[@nameIdentifierScheme='ORCID']")))
        facts = re.findall(r"(?:\d{4}-){3}\d{3}[\dX]", people)
        facts += texts(theirs.iter("{*}funderName", "{*}awardNumber"))
        assert [fact for fact in facts if fact not in cerif] == []
        everything = cerif + " ".join(" ".join(ours.itertext()).split())
        related = [
            re.sub(r"^(doi:|https?://(dx\.)?doi.org/)", "", it)
            for it in texts(theirs.iter("{*}relatedIdentifier"))
        ]
        assert [it for it in related if it.lower() not in everything.lower()] == []
        assert set(texts(theirs.iter("{*}geoLocationPlace"))) <= set(
            texts(ours.iterfind(".//{*}geographicIdentifier//{*}code"))
        )
        for edge, point in [
            ("westBoundLongitude", "pointLongitude"),
            ("northBoundLatitude", "pointLatitude"),
        ]:
            stated = texts(
                [*theirs.iter(f"{{*}}{edge}"), *theirs.iterfind(f".//{{*}}geoLocationPoint/{{*}}{point}")]
            )
            assert {float(it.split("=")[-1]) for it in stated} <= set(
                map(float, texts(ours.iter(f"{{*}}{edge}")))
            )


@pytest.mark.parametrize("name", holding("mods"))
def test_mods_says_what_lxml_reads(broker: Broker, corpus: Path, name: str) -> None:
    for theirs in parse(corpus / name).iter("{*}mods"):
        ours = reduced(broker, theirs)
        assert texts(theirs.iterfind("{*}titleInfo/{*}title"))[0] in ours.findtext("{*}title")
        names = " ".join(texts(ours.iter("{*}creator", "{*}contributor")))
        assert all(part in names for part in texts(theirs.iterfind("{*}name/{*}namePart[1]")))
        assert set(texts(theirs.iterfind("{*}subject/{*}topic"))) <= set(texts(ours.iter("{*}subject")))


@pytest.mark.parametrize("name", holding("datafield"))
def test_marc_says_what_lxml_reads(broker: Broker, corpus: Path, name: str) -> None:
    for theirs in {field.getparent() for field in parse(corpus / name).iter("{*}datafield")}:
        ours = reduced(broker, theirs)
        for tags, terms in [(["245"], ["title"]), (["100", "700"], ["creator", "contributor"])]:
            stated = [it for tag in tags for it in texts(theirs.iterfind(f"*[@tag='{tag}']/*[@code='a']"))]
            read = " ".join(texts(ours.iter(*(f"{{*}}{term}" for term in terms))))
            assert [it for it in stated if it.rstrip(" /:;,.=") not in read] == []
