"""Every ISO file gives a record or a reason, and the record says what OWSLib reads in the file."""

import uuid
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pytest
from lxml import etree

from support.corpus import ISO_FOLDERS, Converted, Served, iso_files
from support.prerequisites import corpus_names
from support.reading import Reading, read


def reported(served: Served, finding: str) -> list[tuple[str, str]]:
    return [
        (f"{Path(source['location']).name}/{it['item']}", it["message"])
        for source in served.broker.sources().values()
        for it in source[finding]
    ]


@pytest.fixture(scope="module")
def warnings(served_corpus: Served) -> list[tuple[str, str]]:
    return reported(served_corpus, "warnings")


def test_every_file_gives_a_record_or_a_reason(
    served_corpus: Served, converted_corpus: Callable[[str], Converted], corpus: Path
) -> None:
    sources = served_corpus.broker.sources().values()
    rejected = dict(reported(served_corpus, "rejected"))

    assert [source["runs"][0]["outcome"] for source in sources] == ["succeeded"] * len(ISO_FOLDERS)
    assert sum(source["records"] for source in sources) + len(rejected) == len(iso_files(corpus))
    assert all(rejected.values())
    assert converted_corpus("iso19139").refused == set(rejected)


@pytest.mark.parametrize("name", corpus_names(*(f"{folder}/**/*.xml" for folder in ISO_FOLDERS)))
def test_we_read_what_owslib_reads(
    converted_corpus: Callable[[str], Converted], warnings: list[tuple[str, str]], corpus: Path, name: str
) -> None:
    converted = converted_corpus("iso19139")
    if name in converted.refused:
        # Only what is not XML may be refused.
        with pytest.raises(etree.XMLSyntaxError):
            etree.parse(corpus / name)
        return
    theirs, ours = read(corpus / name), read(converted.written[name])
    warned = " ".join(message for item, message in warnings if item == name)

    if not theirs.identifier:
        assert "no identifier" in warned
        theirs = replace(theirs, identifier=str(uuid.UUID(ours.identifier)))
    if "west and east swapped" in warned:
        theirs = with_small_gaps_swapped(theirs)
    if "ambiguous or malformed" in warned and not all(map(all, theirs.periods)):
        # The broker keeps the legible start of a date such as `1995-01-01TUnknown`, and says so.
        # Only the periods that are written properly have another reading to agree with.
        assert set(filter(all, theirs.periods)) <= ours.periods
        theirs = replace(theirs, periods=ours.periods)
    assert ours == theirs


def with_small_gaps_swapped(reading: Reading) -> Reading:
    """West 12, east -17 is a slip for the Greenland Sea, not a band around the globe that omits it."""
    boxes = ((e, s, w, n) if 0 < w - e <= 30 else (w, s, e, n) for w, s, e, n in reading.boxes)
    return replace(reading, boxes=frozenset(boxes))
