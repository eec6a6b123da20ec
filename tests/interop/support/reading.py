"""OWSLib's reading of an ISO record.

Where OWSLib and the broker rightly differ, a rule here says why, and is applied to every file.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from lxml import etree
from owslib import iso, iso3

from support.captures import local_name

GMD = "http://www.isotc211.org/2005/gmd"
GCO = "http://www.isotc211.org/2005/gco"
SRV = "http://www.isotc211.org/2005/srv"

DRAFT_NAMESPACES = ("{http://schemas.opengis.net/iso19", "{http://metadata.dgiwg.org/smXML}")
DRAFT_NAMES = {
    "approximateLatitude": "Decimal",
    "approximateLongitude": "Decimal",
    "CSW_ServiceIdentification": "MD_ServiceIdentification",
}
BASIC_TYPES = ("CharacterString", "Date", "DateTime", "Decimal")

Box = tuple[float, float, float, float]

# Other vocabularies' names for ISO 19139's three kinds of date: HNAP, ScienceBase, ACDD, ISO 19115-1.
DATE_KINDS = {
    "creation": ("ri_366",),
    "publication": ("ri_367", "publication date", "issued"),
    "revision": ("ri_368", "lastupdate", "lastrevision"),
}


@dataclass(frozen=True)
class Reading:
    identifier: str
    title: str
    modified: str | None
    dates: frozenset[tuple[str, str]]
    boxes: frozenset[Box]
    periods: frozenset[tuple[str | None, str | None]]


def parse(path: Path) -> etree._Element:
    """The record in a file, even an ill-formed one, which OWSLib would refuse whole."""
    content = path.read_bytes().lstrip()
    parser = etree.XMLParser(recover=True, remove_comments=True, remove_pis=True)
    if re.match(rb"""<\?xml[^>]*encoding=["']utf-8""", content, re.IGNORECASE):
        try:
            content.decode()
        except UnicodeDecodeError:
            content = content.decode("cp1252").encode()
    root = etree.fromstring(content, parser)
    # A DS_Series holds its record inside.
    return next(it for it in root.iter("*") if local_name(it).endswith(("MD_Metadata", "MI_Metadata")))


def read(path: Path) -> Reading:
    root = parse(path)
    _put_in_owslibs_terms(root)
    reader = iso3 if "/19115/-3/" in root.tag else iso
    record = reader.MD_Metadata(root)
    scope = (record.namespaces,) if reader is iso3 else ()
    # OWSLib keeps one box and one period of each block; the broker keeps all.
    extents = root.findall("{*}identificationInfo/*/{*}extent")
    boxes = (it for extent in extents for it in extent.iter("{*}EX_GeographicBoundingBox"))
    dates = root.iterfind("{*}identificationInfo/*/{*}citation/{*}CI_Citation/{*}date/{*}CI_Date")
    stamps = [_event(reader.CI_Date(*scope, it)) for it in root.iterfind("{*}dateInfo/{*}CI_Date")]
    # In ISO 19115-3 OWSLib takes the first dateInfo, mostly the creation. A date stamp is the last change.
    revised = [date for date, kind in stamps if date and kind == "revision"]
    events = (_event(reader.CI_Date(*scope, it)) for it in dates)
    return Reading(
        identifier=_one_line(record.identifier),
        title=next(filter(None, (_one_line(block.title) for block in record.identification)), ""),
        modified=max(revised, default=_date(record.datestamp)),
        dates=frozenset((date, kind) for date, kind in events if date),
        boxes=frozenset(filter(None, (_box(reader.EX_GeographicBoundingBox(*scope, it)) for it in boxes))),
        periods=frozenset(filter(any, (_period(it) for extent in extents for it in _times(extent)))),
    )


def _put_in_owslibs_terms(root: etree._Element) -> None:
    is_draft = root.tag.startswith(DRAFT_NAMESPACES)
    for element in list(root.iter("*")):
        # The draft of ISO 19139 had the same elements in other namespaces, or in none.
        if element.tag.startswith(DRAFT_NAMESPACES) or (is_draft and not element.tag.startswith("{")):
            name = DRAFT_NAMES.get(local_name(element), local_name(element))
            element.tag = f"{{{GCO if name in BASIC_TYPES else GMD}}}{name}"
        # A national profile's class names the ISO class that it extends.
        if base := element.get(f"{{{GCO}}}isoType"):
            name = base.rpartition(":")[2].removesuffix("_Type")
            element.tag = f"{{{SRV if name.startswith('SV_') else GMD}}}{name}"
        # An Anchor is a CharacterString with a link.
        if element.tag == "{http://www.isotc211.org/2005/gmx}Anchor":
            element.tag = f"{{{GCO}}}CharacterString"
        # Stray markup around a number, or a word after it, does not hide it.
        if local_name(element) == "Decimal":
            element.text = re.sub(r" [a-z]+$", "", "".join(element.itertext()).strip())
        # A template's placeholder left in the attribute: the element's text has the code.
        if element.get("codeListValue", "").startswith("$"):
            element.set("codeListValue", element.text or "")
        # The schema allows one citation. A second one describes something else.
        if local_name(element) == "citation":
            del element[1:]


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def _event(dated: Any) -> tuple[str | None, str]:
    kind = (dated.type or "").rpartition("#CI_DateTypeCode_")[2].lower()
    return _date(dated.date), next((name for name, others in DATE_KINDS.items() if kind in others), kind)


def _date(written: str | None) -> str | None:
    """One spelling of a date that OWSLib hands on as text; `None` for words such as `Unknown`."""
    written = _one_line(written)
    if re.match(r"\d{4}-\d\d-\d\d[T ]\d", written):
        with suppress(ValueError):
            # The model counts in milliseconds.
            return datetime.fromisoformat(written).isoformat(timespec="milliseconds")
    # A day has no use for a zone, and a month or day of 00 is not known.
    parts = re.fullmatch(r"(?!0000)(\d{4})(?:-?(0\d|1[0-2])(?:-?([0-3]\d))?)?(?:Z|[+-]\d\d:\d\d)?", written)
    return "-".join(part for part in parts.groups() if part and part != "00") if parts else None


def _times(extent: etree._Element) -> list[etree._Element]:
    return list(extent.iterfind("*/{*}temporalElement/*/{*}extent/*"))


def _period(time: etree._Element) -> tuple[str | None, str | None]:
    """Read here, since OWSLib knows neither instants nor ends given as instants."""
    start, end = (
        _date(
            time.findtext(f"{{*}}{side}Position")
            or time.findtext(f"{{*}}{side}/*/{{*}}timePosition")
            or time.findtext("{*}timePosition")
        )
        for side in ("begin", "end")
    )
    # A period cannot end before it starts. A coarser end, such as the start's own year, does not.
    return (end, start) if start and end and end < start and not start.startswith(end) else (start, end)


def _box(read: Any) -> Box | None:
    """The box on Earth that the numbers mean, if any."""
    try:
        west, south, east, north = (float(getattr(read, edge)) for edge in ("minx", "miny", "maxx", "maxy"))
    except (AttributeError, TypeError, ValueError):
        return None
    if max(abs(south), abs(north)) > 91:
        return None
    south, north = sorted(max(-90.0, min(90.0, latitude)) for latitude in (south, north))
    if east - west >= 360:
        return (-180, south, 180, north)
    west, east = (round((it + 180) % 360 - 180, 9) if abs(it) > 180 else it for it in (west, east))
    return (west, south, east, north)
