"""OWSLib searches the served corpus, and gets what a plain scan of the files gets."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
import requests
from lxml import etree
from owslib import fes
from owslib.csw import CatalogueServiceWeb
from owslib.ows import ExceptionReport

from support.corpus import Converted, Served
from support.reading import GMD, Box, Reading, parse, read

CSW = "http://www.opengis.net/cat/csw/2.0.2"
CRS84 = "urn:ogc:def:crs:OGC:1.3:CRS84"
BOXES = {"alps": (5, 44, 16, 48), "tasmania": (143, -44, 149, -39), "across-180": (170, -30, -170, 10)}

Files = dict[Path, Reading]
both_schemas = pytest.mark.parametrize("schema", [CSW, GMD], ids=["dc", "iso"])


@pytest.fixture(scope="module")
def every_file(converted_corpus: Callable[[str], Converted], corpus: Path) -> Files:
    return {corpus / name: read(corpus / name) for name in converted_corpus("iso19139").written}


@pytest.fixture(scope="module")
def files(every_file: Files) -> Files:
    """The files that alone hold their identifier, so that a result can be traced to its file."""
    holders = Counter(it.identifier for it in every_file.values())
    return {path: it for path, it in every_file.items() if it.identifier and holders[it.identifier] == 1}


@pytest.fixture
def client(served_corpus: Served) -> CatalogueServiceWeb:
    return CatalogueServiceWeb(served_corpus.csw, timeout=300)


def search(client: CatalogueServiceWeb, schema: str, *constraints: Any, **options: Any) -> list[str]:
    client.getrecords2(list(constraints), outputschema=schema, maxrecords=1000, **options)
    assert client.results["matches"] == client.results["returned"] == len(client.records)
    return list(client.records)


def where(files: Files, test: Callable[[Reading], object] = bool) -> set[str]:
    return {it.identifier for it in files.values() if test(it)}


def fold(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def overlaps(a: Box, b: Box) -> bool:
    def spans(box: Box) -> list[tuple[float, float]]:
        return [(box[0], box[2])] if box[0] <= box[2] else [(box[0], 180), (-180, box[2])]

    return a[1] <= b[3] and b[1] <= a[3] and any(p <= s and r <= q for p, q in spans(a) for r, s in spans(b))


def without_polygons(files: Files) -> Files:
    """A polygon is searched in place of its box, which a plain scan cannot follow."""
    return {path: it for path, it in files.items() if b"EX_BoundingPolygon" not in path.read_bytes()}


@both_schemas
@pytest.mark.parametrize("text", ["sea ice", "TEMPERATURE", "energie"])
def test_title_like(client: CatalogueServiceWeb, files: Files, schema: str, text: str) -> None:
    # A title is found in each of its languages.
    translations = "{*}identificationInfo/*/{*}citation/*/{*}title//{*}LocalisedCharacterString"
    expected = where(files, lambda it: fold(text) in fold(it.title)) | {
        it.identifier
        for path, it in files.items()
        if any(fold(text) in fold(title.text or "") for title in parse(path).iterfind(translations))
    }

    found = search(client, schema, fes.PropertyIsLike("dc:title", f"%{text}%"))

    assert set(found) & where(files) == expected != set()


@both_schemas
@pytest.mark.parametrize("word", ["salinity", "Gewässer"])
def test_any_text(client: CatalogueServiceWeb, files: Files, schema: str, word: str) -> None:
    def holding(path_in_record: str) -> set[str]:
        pattern = re.compile(rf"(?<![^\W_]){fold(word)}(?![^\W_])")
        texts = {it.identifier: parse(path).xpath(path_in_record) for path, it in files.items()}
        return {identifier for identifier, text in texts.items() if pattern.search(fold(" ".join(text)))}

    described = holding(
        "*[local-name()='identificationInfo'][1]/*/*[local-name()='abstract']//text()"
        " | .//*[local-name()='descriptiveKeywords']/*/*[local-name()='keyword']//text()"
    )

    found = set(search(client, schema, fes.PropertyIsEqualTo("csw:AnyText", word))) & where(files)

    # AnyText is the text of the model, which is more than these elements and less than the file.
    assert set() < described <= found <= holding(".//text() | .//@*")


@both_schemas
@pytest.mark.parametrize("crs", [None, "urn:ogc:def:crs:EPSG::4326", CRS84])
@pytest.mark.parametrize("place", BOXES)
def test_box(client: CatalogueServiceWeb, files: Files, schema: str, crs: str | None, place: str) -> None:
    west, south, east, north = box = BOXES[place]
    # The broker takes a narrow gap between east and west for a slip; see test_corpus_reading.
    plain = {
        path: it
        for path, it in without_polygons(files).items()
        if not any(0 < w - e <= 30 for w, _, e, _ in it.boxes)
    }
    expected = where(plain, lambda it: any(overlaps(box, other) for other in it.boxes))

    found = search(
        client, schema, fes.BBox(box if crs == CRS84 else (south, west, north, east), crs), esn="brief"
    )

    assert set(found) & where(plain) == expected != set()


@both_schemas
def test_text_and_box(client: CatalogueServiceWeb, files: Files, schema: str) -> None:
    plain, box = without_polygons(files), BOXES["tasmania"]
    expected = where(plain, lambda it: "sea" in fold(it.title) and any(overlaps(box, b) for b in it.boxes))

    found = search(client, schema, [fes.PropertyIsLike("dc:title", "%sea%"), fes.BBox(box, CRS84)])

    assert set(found) & where(plain) == expected != set()


@both_schemas
@pytest.mark.parametrize("order", ["ASC", "DESC"])
def test_sorting_by_title(client: CatalogueServiceWeb, files: Files, schema: str, order: str) -> None:
    titles = {it.identifier: fold(it.title) for it in files.values() if it.title}

    found = search(client, schema, sortby=fes.SortBy([fes.SortProperty("dc:title", order)]), esn="brief")

    # Python's sort is stable, so the identifier breaks ties.
    expected = sorted(sorted(titles), key=titles.get, reverse=order == "DESC")
    assert [identifier for identifier in found if identifier in titles] == expected


@both_schemas
def test_paging_gives_each_record_once(client: CatalogueServiceWeb, every_file: Files, schema: str) -> None:
    stated = where(every_file, lambda it: it.identifier)
    total = len(stated) + sum(not it.identifier for it in every_file.values())

    found: list[str] = []
    for position in range(1, total + 1, 97):
        # Not full: from a page that has both roots, OWSLib takes gmd:MD_Metadata and drops gmi:MI_Metadata.
        client.getrecords2(outputschema=schema, esn="summary", startposition=position, maxrecords=97)
        found += client.records
        assert client.results["matches"] == total
        assert client.results["nextrecord"] == (position + 97 if position + 97 <= total else 0)

    assert len(found) == len(set(found)) == total
    assert stated <= set(found)


@both_schemas
def test_get_record_by_id(client: CatalogueServiceWeb, files: Files, schema: str) -> None:
    awkward = [it for it in files.values() if re.search(r"[^\w.:-]", it.identifier, re.ASCII)]
    assert awkward
    for wanted in [*awkward, *list(files.values())[::50]]:
        client.getrecordbyid([wanted.identifier], outputschema=schema, esn="summary")

        assert list(client.records) == [wanted.identifier]
        record = client.records[wanted.identifier]
        assert (record.title if schema == CSW else record.identification[0].title) == wanted.title


def test_a_wrong_query_raises_owslibs_exception(client: CatalogueServiceWeb) -> None:
    with pytest.raises(ExceptionReport, match="dc:nothing"):
        client.getrecords2([fes.PropertyIsEqualTo("dc:nothing", "x")])


def test_a_full_iso_record_is_served_as_it_came(served_corpus: Served, files: Files) -> None:
    def canonical(record: etree._Element) -> bytes:
        return etree.tostring(record, method="c14n", exclusive=True)

    arguments = {"request": "GetRecordById", "elementSetName": "full", "outputSchema": GMD}
    compared, changed = 0, []
    for path, reading in files.items():
        try:
            original = etree.fromstring(path.read_bytes())
        except etree.XMLSyntaxError:
            continue
        # Clients would not know any other root as ISO 19139, so those are renamed or converted.
        if original.tag in (f"{{{GMD}}}MD_Metadata", "{http://www.isotc211.org/2005/gmi}MI_Metadata"):
            query = {"service": "CSW", "version": "2.0.2", "id": reading.identifier, **arguments}
            served = etree.fromstring(requests.get(served_corpus.csw, query).content)
            compared += 1
            if list(map(canonical, served)) != [canonical(original)]:
                changed.append(path.name)

    assert compared > len(files) / 2
    assert changed == []
